(** The moves that end a case by placing points in safe pieces. *)

From Bvass Require Export Refutations.
From Bvass Require Loop.

(** * Points as sums *)

(** The sum of some vectors, each times a term. *)
Definition columns := list (linear * vector).

Definition point_of (sum : columns) (w : Z -> Z) : point :=
  fun c => sum_of (fun '(count, v) => value count w * entry v c) sum.

Definition columns_at (count : Z -> linear) (p : piece) : columns :=
  (number 1, piece_base p) :: Loop.map (fun '(i, g) => (count i, g)) (Loop.numbered 0 (generators p)).

Lemma point_of_columns_at count p w c :
  point_of (columns_at count p) w c = point_at p (fun i => value (count i) w) c.
Proof. rewrite <- value_terms_at; unfold point_of, columns_at, terms_at; simplify; lia. Qed.

Lemma value_columns sum w c : value (row (rows_of [] sum) c) w = point_of sum w c.
Proof. now simplify. Qed.

Lemma point_of_zero sum w c : (forall v, In v (Loop.map snd sum) -> entry v c = 0) -> point_of sum w c = 0.
Proof. simplify; intros zero; apply sum_of_zero; intros [t v] none%(in_map snd)%zero; cbn in none; lia. Qed.

Definition is_shown (s : proof_context) (t : linear) : bool := holds_in s (hashed_of t).

Lemma is_shown_sound w s t : fits w s -> is_shown s t = true -> 0 <= value t w.
Proof. intros fit; apply (holds_in_sound _ _ fit). Qed.

Definition shown_natural (s : proof_context) (sum : columns) : result unit :=
  let terms := rows_of [] sum in
  check forallb (fun c => is_shown s (row terms c)) (support (Loop.map snd sum))
    else reject "a counter of the placed point is not shown to be natural";
  Ok tt.

Lemma shown_natural_sound w s sum : fits w s -> proves (shown_natural s sum) (natural (point_of sum w)).
Proof.
  intros fit. checked each. intros c.
  destruct (support_cases (Loop.map snd sum) c) as [shown%(forallb_in _ _ _ each)|zero].
  - rewrite <- value_columns; now apply is_shown_sound with s.
  - now rewrite point_of_zero.
Qed.

(** The point of [p], whose counters are [terms], equals [sum]. *)
Definition shown_equal (s : proof_context) (p : piece) (terms : rows) (sum : columns) : result unit :=
  let others := rows_of [] sum in
  check forallb (fun c => let gap := minus (row terms c) (row others c) in
                          is_shown s gap && is_shown s (times (-1) gap))
                (support (Loop.app (Loop.map snd sum) (piece_base p :: generators p)))
    else reject "the counts do not give the same point";
  Ok tt.

Lemma shown_equal_sound w s p x sum : fits w s -> stands_for (row (terms_of p)) w x ->
  proves (shown_equal s p (terms_of p) sum) (forall c, x c = point_of sum w c).
Proof.
  intros fit at_x. checked equal. intros c; rewrite <- at_x. rewrite Loop.app_eq in equal.
  destruct (support_cases (Loop.map snd sum ++ piece_base p :: generators p) c)
    as [[low high]%(forallb_in _ _ _ equal)%andb_prop|zero].
  - apply (is_shown_sound w _ _ fit) in low, high.
    rewrite value_times in high; rewrite value_minus, value_columns in low, high; lia.
  - rewrite value_terms_of, point_at_zero, point_of_zero; auto using in_or_app.
Qed.

(** * Placing a point *)

(** The term for each count of [p], which must be in the state [q]. They meet its constraints. *)
Definition counts_in (s : proof_context) (q : state) (p : piece) (counts : list linear) : result (Z -> linear) :=
  check same (piece_state p) q else reject "the safe piece is in another state";
  check Loop.size counts =? width p else reject "there must be one count for each generator";
  check forallb (scoped (fresh s)) counts else reject "a count uses an unknown variable";
  let by_number := store_of counts in
  let count i := default (number 0) (item by_number i) in
  check forallb (fun t => is_shown s (substitute count t)) (constraints p)
    else reject "a constraint of the safe piece does not hold";
  Ok count.

Lemma counts_in_sound w s q p counts : fits w s ->
  yields (counts_in s q p counts) (fun count => piece_state p = q /\
    forall x, (forall c, x c = point_of (columns_at count p) w c) -> at_counts p (fun i => value (count i) w) x).
Proof.
  intros fit. checked same_state%same_eq. checked _. checked _. checked met. split; [easy|].
  intros x equal; apply at_counts_eq; split; [|intros c; now rewrite equal, point_of_columns_at].
  apply Forall_forall; intros t shown%(forallb_in _ _ _ met)%(is_shown_sound w _ _ fit); now simplify in shown.
Qed.

(** Checks a placement in some state, and returns its point. *)
Definition locator := proof_context -> state -> placement -> result columns.

(** At the values [w], each point that [locate] returns is [safe] if it is natural. *)
Definition locates (safe : state -> point -> Prop) (w : Z -> Z) (locate : locator) : Prop :=
  forall s q placed, fits w s ->
  yields (locate s q placed) (fun sum => forall x, natural x -> (forall c, x c = point_of sum w c) -> safe q x).

Definition among_pieces (safe : store piece) : locator := fun s q '(which, counts) =>
  do p <- fetch "there is no such safe piece" safe which;
  do count <- counts_in s q p counts;
  Ok (columns_at count p).

Lemma among_pieces_sound (is_safe : piece -> Prop) safe w : all_stored is_safe safe ->
  locates (fun q x => exists p, is_safe p /\ in_piece p q x) w (among_pieces safe).
Proof.
  intros all_safe s q [which counts] fit. after (fetch_sound is_safe) as p p_safe.
  after (counts_in_sound w) as count [in_q inside]. intros x nat_x equal; exists p; repeat split; eauto.
Qed.

(** * The moves *)

(** Checks a move that ends a case about a piece, whose counters are the given terms. *)
Definition ending := locator -> piece -> rows -> placer.

(** If the points that it places are [safe], then so is that of the piece. *)
Definition preserves (safe : state -> point -> Prop) (ends : ending) : Prop :=
  forall locate p x w s last,
  locates safe w locate -> natural x -> stands_for (row (terms_of p)) w x -> fits w s ->
  proves (ends locate p (terms_of p) s last) (safe (piece_state p) x).

Definition by_inside : ending := fun locate p terms s last =>
  match last with
  | Place which counts => do sum <- locate s (piece_state p) (which, counts); shown_equal s p terms sum
  | _ => reject "this move is only for an induction"
  end.

Lemma by_inside_sound safe : preserves safe by_inside.
Proof.
  intros locate p x w s [| | |which counts| |] located nat_x at_x fit; try easy.
  after located as sum is_safe. finally (shown_equal_sound w) as _ equal. now apply is_safe.
Qed.

(** Adds to [sum] a natural point for each of [states]. *)
Fixpoint add_inputs (locate : locator) (s : proof_context) (sum : columns) (states : list state)
    (placements : list placement) : result columns :=
  match states, placements with
  | [], [] => Ok sum
  | q :: states, placed :: placements =>
      do input <- locate s q placed;
      do _ <- shown_natural s input;
      add_inputs locate s (Loop.app input sum) states placements
  | _, _ => reject "there must be one placement for each input"
  end.

Lemma add_inputs_sound safe w locate s states : locates safe w locate -> fits w s -> forall sum placements,
  yields (add_inputs locate s sum states placements) (fun whole =>
    exists total, summed safe states total /\ forall c, point_of whole w c = point_of sum w c + total c).
Proof.
  intros located fit; induction states as [|q states IH]; intros sum [|placed placements]; try easy.
  - exists (fun _ => 0); split; [easy|lia].
  - cbn [add_inputs]. after located as input is_safe. after (shown_natural_sound w) as _ nat_input.
    finally IH as whole (others & rest & parts). exists (fun c => point_of input w c + others c); split.
    + exists (point_of input w), others; auto.
    + intros c; rewrite parts; unfold point_of; simplify; lia.
Qed.

Definition by_derivation (all_rules : store rule) : ending := fun locate p terms s last =>
  match last with
  | Derive which placements =>
      do r <- fetch "there is no such rule" all_rules which;
      check same (output r) (piece_state p) else reject "the rule leads to another state";
      do sum <- add_inputs locate s [(number 1, change r)] (inputs r) placements;
      shown_equal s p terms sum
  | _ => by_inside locate p terms s last
  end.

Lemma by_derivation_sound m all_rules : all_stored (fun r => In r (rules m)) all_rules ->
  preserves (reachable m) (by_derivation all_rules).
Proof.
  intros rules_true locate p x w s last located nat_x at_x fit.
  destruct last as [| | | |which placements|]; try now apply by_inside_sound with w.
  after (fetch_sound (fun r => In r (rules m))) as r listed. checked <-%same_eq.
  after (add_inputs_sound (reachable m) w) as sum (total & each & parts).
  finally (shown_equal_sound w) as _ equal. apply fire; [easy|]. split; [easy|]. exists total; split; [easy|].
  intros c; rewrite equal, parts; unfold point_of; simplify; lia.
Qed.
