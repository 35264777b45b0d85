(** Pieces: their terms, the piece of a set, and the image of pieces under a rule. *)

From Bvass Require Export Regions.
From Bvass Require Loop.

#[export] Instance piece_key : Key piece.
Proof.
  apply (key_by (fun p => (piece_state p, piece_base p, generators p, constraints p))).
  intros [] []; cbn; congruence.
Defined.

Definition width (p : piece) : Z := Loop.size (generators p).

Definition well_formed (p : piece) : bool := forallb (scoped (width p)) (constraints p).

Definition mentioned (p : piece) : list Z := support (piece_base p :: generators p).

(** The term of each counter, with [count i] for count [i]. *)
Definition terms_at (count : Z -> linear) (p : piece) : rows :=
  rows_of (piece_base p) (Loop.map (fun '(i, g) => (count i, g)) (Loop.numbered 0 (generators p))).

Definition terms_of (p : piece) : rows := terms_at variable p.

(** What the counts of a natural point meet: the constraints, and the terms of the counters. *)
Definition conditions (p : piece) : list linear :=
  Loop.app (constraints p) (Loop.map (row (terms_of p)) (mentioned p)).

Definition is_natural_number (t : linear) : bool := is_number t && (0 <=? constant t).

(** The sums of a natural point of [p] and a point of [later], whose counts come after. *)
Definition beside (p later : piece) : piece := {|
  piece_state := piece_state later;
  piece_base := add (piece_base p) (piece_base later);
  generators := Loop.app (generators p) (generators later);
  constraints := Loop.app (Loop.filter (fun t => negb (is_natural_number t)) (conditions p))
                          (Loop.map (shift (width p)) (constraints later)) |}.

Definition image (r : rule) (pieces : list piece) : piece :=
  Loop.fold_right beside
    {| piece_state := output r; piece_base := change r; generators := []; constraints := [] |} pieces.

Definition piece_of_set {tables : catalog} (r : region) : piece := {|
  piece_state := region_state r;
  piece_base := base r;
  generators := vectors (periods r);
  constraints := Loop.map (fun '(i, _) => variable i) (Loop.numbered 0 (vectors (periods r))) |}.

(** * The point at some counts *)

Definition generated (first : Z) (gs : list vector) (n : Z -> Z) (c : Z) : Z :=
  sum_of (fun '(i, g) => n i * entry g c) (numbered first gs).

Definition point_at (p : piece) (n : Z -> Z) : point :=
  fun c => entry (piece_base p) c + generated 0 (generators p) n c.

Definition all_met (ts : list linear) (n : Z -> Z) : Prop := Forall (fun t => 0 <= value t n) ts.

Definition has_point (p : piece) (x : point) : Prop := natural x /\ exists n, at_counts p n x.

Lemma at_counts_eq p n x :
  at_counts p n x <-> all_met (constraints p) n /\ forall c, x c = point_at p n c.
Proof. reflexivity. Qed.

Lemma at_counts_parts p n x :
  at_counts p n x -> all_met (constraints p) n /\ forall c, x c = point_at p n c.
Proof. easy. Qed.

Lemma generated_cons first g gs n c :
  generated first (g :: gs) n c = n first * entry g c + generated (first + 1) gs n c.
Proof. reflexivity. Qed.

Lemma generated_app gs hs n c :
  generated 0 (gs ++ hs) n c = generated 0 gs n c + generated (size gs) hs n c.
Proof. unfold generated; now rewrite numbered_app, sum_of_app. Qed.

Lemma generated_renumbered gs n n' c : forall first first',
  (forall j, 0 <= j < size gs -> n (first + j) = n' (first' + j)) ->
  generated first gs n c = generated first' gs n' c.
Proof.
  induction gs as [|g gs IH]; [easy|]. intros first first' equal; simplify in equal.
  pose proof (size_natural gs). rewrite !generated_cons, (IH _ (first' + 1)).
  - specialize (equal 0); rewrite !Z.add_0_r in equal; rewrite equal; lia.
  - intros j range; rewrite <- !Z.add_assoc; apply equal; lia.
Qed.

Lemma generated_zero gs first n c : (forall g, In g gs -> entry g c = 0) -> generated first gs n c = 0.
Proof. intros zero; apply sum_of_zero; intros [i g] [_ ->%zero]%in_numbered; lia. Qed.

Lemma value_terms_at count p c w :
  value (row (terms_at count p) c) w = point_at p (fun i => value (count i) w) c.
Proof.
  unfold terms_at, point_at; simplify; rewrite sum_of_map.
  f_equal; apply sum_of_ext; now intros [i g] _.
Qed.

Lemma value_terms_of p c n : value (row (terms_of p) c) n = point_at p n c.
Proof.
  unfold terms_of; rewrite value_terms_at; unfold point_at; f_equal.
  apply generated_renumbered; intros; apply value_variable.
Qed.

Lemma point_at_zero p n c :
  (forall v, In v (piece_base p :: generators p) -> entry v c = 0) -> point_at p n c = 0.
Proof. intros zero; unfold point_at; rewrite zero, generated_zero; auto with datatypes. Qed.

Lemma conditions_met p n :
  all_met (conditions p) n <-> all_met (constraints p) n /\ natural (point_at p n).
Proof.
  unfold conditions, all_met; simplify; rewrite Forall_app, Forall_map; apply and_iff_compat_l.
  rewrite Forall_forall; split.
  - intros each c; destruct (support_cases (piece_base p :: generators p) c) as [met%each|zero].
    + now rewrite <- value_terms_of.
    + now rewrite point_at_zero.
  - intros nat_x c _; now rewrite value_terms_of.
Qed.

Lemma has_point_conditions p x :
  has_point p x <-> exists n, all_met (conditions p) n /\ forall c, x c = point_at p n c.
Proof.
  split.
  - intros (nat_x & n & [met equal]%at_counts_parts); exists n; rewrite conditions_met.
    repeat split; auto. intros c; now rewrite <- equal.
  - intros (n & [met nat_x]%conditions_met & equal); split; [intros c; now rewrite equal|now exists n].
Qed.

(** Only its own counts matter to a well-formed piece. *)
Lemma at_counts_robust p n x : well_formed p = true -> natural x -> at_counts p n x ->
  forall w, (forall i, 0 <= i < width p -> w i = n i) ->
  all_met (conditions p) w /\ forall c, x c = point_at p w c.
Proof.
  intros formed nat_x [met equal]%at_counts_parts w agree.
  assert (same_point : forall c, x c = point_at p w c).
  { intros c; rewrite equal; unfold point_at; f_equal; apply generated_renumbered.
    intros j range; symmetry; apply agree; unfold width; now simplify. }
  rewrite conditions_met; repeat split; [|intros c; now rewrite <- same_point|easy].
  unfold all_met in *; rewrite Forall_forall in *; intros t listed.
  rewrite (value_scoped (width p) t w n); eauto using forallb_in.
Qed.

(** * Images *)

Lemma at_counts_beside p later n x :
  let later_counts i := n (width p + i) in
  at_counts (beside p later) n x <->
  all_met (conditions p) n /\ all_met (constraints later) later_counts /\
  forall c, x c = point_at p n c + point_at later later_counts c.
Proof.
  intros later_counts.
  assert (points : forall c,
    point_at (beside p later) n c = point_at p n c + point_at later later_counts c).
  { intros c; unfold point_at; cbn; simplify; rewrite generated_app.
    rewrite (generated_renumbered (generators later) n later_counts c _ 0); [lia|].
    intros; unfold later_counts, width; now simplify. }
  assert (met : all_met (constraints (beside p later)) n <->
                all_met (conditions p) n /\ all_met (constraints later) later_counts).
  { unfold all_met; cbn; simplify; rewrite Forall_app, Forall_map, !Forall_forall.
    setoid_rewrite value_shift; setoid_rewrite filter_In; apply and_iff_compat_r; split; [|intuition].
    intros each t listed; destruct (is_natural_number t) eqn:plain; [|apply each; now rewrite plain].
    apply andb_prop in plain as [->%(value_is_number _ n) sign]; lia. }
  rewrite at_counts_eq, met; setoid_rewrite points; tauto.
Qed.

Lemma image_state r pieces : piece_state (image r pieces) = output r.
Proof. unfold image; simplify; now induction pieces. Qed.

Lemma image_sound r pieces : forall n y, at_counts (image r pieces) n y ->
  exists total, summed has_point pieces total /\ forall c, y c = entry (change r) c + total c.
Proof.
  unfold image; simplify; induction pieces as [|p pieces IH]; intros n y; cbn [fold_right].
  - intros [_ equal]; now exists (fun _ => 0).
  - intros (first & others & whole)%at_counts_beside.
    edestruct IH as (total & rest & parts); [apply at_counts_eq; split; [exact others|reflexivity]|].
    exists (fun c => point_at p n c + total c); split; [|intros c; rewrite whole, parts; lia].
    exists (point_at p n), total; rewrite has_point_conditions; eauto.
Qed.

(** The first [count] values of [f], and then those of [g]. *)
Definition splice (count : Z) (f g : Z -> Z) : Z -> Z :=
  fun i => if i <? count then f i else g (i - count).

Lemma splice_first count f g i : i < count -> splice count f g i = f i.
Proof. unfold splice; destruct (Z.ltb_spec i count); lia. Qed.

Lemma splice_second count f g i : 0 <= i -> splice count f g (count + i) = g i.
Proof. unfold splice; destruct (Z.ltb_spec (count + i) count); [lia|]. intros; f_equal; lia. Qed.

Lemma image_complete r pieces : forall total y,
  summed (fun p x => well_formed p = true /\ has_point p x) pieces total ->
  (forall c, y c = entry (change r) c + total c) ->
  exists n, forall w, (forall i, 0 <= i -> w i = n i) -> at_counts (image r pieces) w y.
Proof.
  unfold image; simplify; induction pieces as [|p pieces IH]; intros total y; cbn [fold_right summed].
  - intros zero whole; exists total; split; [constructor|]. intros c; now rewrite whole, zero.
  - intros (x & others & [formed inside] & rest & parts) whole.
    destruct inside as (nat_x & n & inside); pose proof (at_counts_robust p n x formed nat_x inside) as first.
    destruct (IH others _ rest (fun _ => eq_refl)) as [n' later].
    assert (0 <= width p) by (unfold width; simplify; apply size_natural).
    exists (splice (width p) n n'); intros w agree.
    destruct (first w) as [met equal]; [intros; rewrite agree, splice_first; lia|].
    assert (shifted : forall i, 0 <= i -> w (width p + i) = n' i)
      by (intros; rewrite agree, splice_second; lia).
    apply later, at_counts_parts in shifted as [met' equal'].
    apply at_counts_beside; repeat split; auto. intros c; rewrite whole, parts, <- equal, <- equal'; lia.
Qed.

(** * The piece of a set *)

Lemma sums_counts gs : forall first y, sums gs y ->
  exists n, natural n /\ forall c, y c = generated first gs n c.
Proof.
  induction gs as [|g gs IH]; intros first y.
  - intros zero; exists (fun _ => 0); split; [easy|exact (sums_nil _ zero)].
  - intros (k & z & nat_k & (n & nat_n & rest)%(IH (first + 1)) & parts)%(sums_count _ g gs); [|easy].
    exists (update n first k); unfold update; split; [intros i; now destruct (i =? first)|].
    intros c; rewrite generated_cons, Z.eqb_refl, parts, rest; f_equal; apply generated_renumbered.
    intros j range; destruct (Z.eqb_spec (first + 1 + j) first); lia.
Qed.

Lemma counts_sums all n gs : forall first,
  (forall i g, In (i, g) (numbered first gs) -> 0 <= n i /\ In g all) -> sums all (generated first gs n).
Proof.
  induction gs as [|g gs IH]; intros first each; [now constructor|].
  destruct (each first g); [now left|].
  apply (sums_add all (fun c => n first * entry g c)); [auto using sums_times, sums_one|].
  apply IH; intros; apply each; now right.
Qed.

Lemma piece_of_set_points {tables : catalog} r x :
  (exists n, at_counts (piece_of_set r) n x) <-> within r x.
Proof.
  unfold at_counts, within, spans; cbn; unfold vectors; simplify; split.
  - intros (n & met & equal); exists (generated 0 (map period (periods r)) n); split; [|easy].
    apply counts_sums; intros i g listed; split; [|now apply in_numbered in listed].
    rewrite Forall_map, Forall_forall in met; apply met in listed; now simplify in listed.
  - intros (y & (n & nat_n & equal)%(sums_counts _ 0) & parts); exists n; split.
    + apply Forall_map, Forall_forall; intros [i g] _; now simplify.
    + intros c; now rewrite parts, equal.
Qed.
