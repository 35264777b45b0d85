(** Invariants of sets: their closure, and that they are disjoint from a target. *)

From Bvass Require Export Cases Pairs.
From Bvass Require Loop.

Fixpoint is_shorter {A} (these those : list A) : bool :=
  match these, those with
  | _, [] => false
  | [], _ => true
  | _ :: these, _ :: those => is_shorter these those
  end.

Section Sets.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.

Definition in_sets (sets : list region) (q : state) (x : point) : Prop :=
  exists s, In s sets /\ region_state s = q /\ within s x.

(** * The sets that a rule may take

    A net has many markings and many transitions, and nearly all their images are blocked. So the
    sets are listed under each counter that they may have above 0. *)

Definition supplied (s : region) : list Z :=
  support (Loop.map positive_part (base s :: vectors (periods s))).

Lemma supplied_complete s x c : within s x -> 0 < x c -> In c (supplied s).
Proof.
  intros (y & spanned & ->) positive; unfold supplied, vectors; simplify.
  destruct (support_cases (map positive_part (base s :: map period (periods s))) c) as [|zero]; [easy|].
  assert (low : forall v, In v (base s :: map period (periods s)) -> entry v c <= 0).
  { intros v none%(in_map positive_part)%zero; pose proof (positive_part_above v c); lia. }
  enough (entry (base s) c <= 0 /\ y c <= 0) by lia.
  split; [|apply (sums_sign (map period (periods s)))]; auto with datatypes.
Qed.

Definition suppliers := table (Z * state) (list region).

Definition suppliers_of (sets : list region) : suppliers :=
  fold_left (fun index s => fold_left (fun index c => join_group (c, region_state s) s index) (supplied s) index)
            sets Empty.

Lemma suppliers_complete sets s c :
  In s sets -> In c (supplied s) -> In s (group (suppliers_of sets) (c, region_state s)).
Proof.
  intros listed supplies; set (P (index : suppliers) := In s (group index (c, region_state s))).
  assert (keeps : forall key other index, P index -> P (join_group key other index))
    by (intros; apply in_join_group; auto).
  apply (fold_establishes P _ _ _ _ listed); [|intros; apply fold_keeps; auto].
  intros index; apply (fold_establishes P _ _ _ _ supplies); [|auto]. intros; apply in_join_group; auto.
Qed.

(** The shortest of the lists that the single input of [r], in state [q], must come from. *)
Definition candidates (by_state : table state (list region)) (index : suppliers) (r : rule) (q : state) :=
  fold_left (fun best c => let others := group index (c, q) in if is_shorter others best then others else best)
            (needs r) (group by_state q).

Lemma candidates_complete sets r s x :
  In s sets -> within s x -> (forall c, 0 <= entry (change r) c + x c) ->
  In s (candidates (group_by region_state sets) (suppliers_of sets) r (region_state s)).
Proof.
  intros listed inside enough; unfold candidates; pose proof (fun c => proj1 (in_needs r c)) as lowered.
  induction (needs r) as [|c cs IH] using rev_ind; [now apply in_group|].
  rewrite fold_left_app; cbn; destruct (is_shorter _ _); [|auto with datatypes].
  apply suppliers_complete, (supplied_complete _ x); auto.
  specialize (lowered c (in_elt c cs [])); specialize (enough c); lia.
Qed.

(** * Closure *)

Section Images.
Variables (known : region -> bool) (by_state : table state (list region)) (index : suppliers).

Fixpoint choices_known (states : list state) (partial : region) : bool :=
  match states with
  | [] => known partial
  | q :: rest => forallb (fun s => choices_known rest (join partial s)) (group by_state q)
  end.

Definition images_known (r : rule) : bool :=
  let start := origin r in
  match inputs r with
  | [q] => forallb (fun s => known (join start s)) (candidates by_state index r q)
  | [p; q] =>
      if forallb is_small_set (group by_state p) && forallb is_small_set (group by_state q)
      then pairs_known known r (group by_state p) (group by_state q)
      else choices_known [p; q] start
  | states => choices_known states start
  end.
End Images.

Definition chosen_from (sets : list region) (q : state) (s : region) : Prop := In s sets /\ region_state s = q.

Lemma choices_known_sound known sets states chosen : Forall2 (chosen_from sets) states chosen ->
  forall partial, choices_known known (group_by region_state sets) states partial = true ->
  known (fold_left join chosen partial) = true.
Proof.
  induction 1 as [|q s states chosen listed%(in_group region_state) _ IH]; [easy|].
  intros partial all; apply IH, (forallb_in _ _ _ all listed).
Qed.

Lemma choose_sets (I : state -> point -> Prop) sets states : (forall q x, I q x -> in_sets sets q x) ->
  forall total, summed I states total ->
  exists chosen, Forall2 (chosen_from sets) states chosen /\ summed within chosen total.
Proof.
  intros inside; induction states as [|q states IH]; intros total; [now exists []|].
  intros (x & others & (s & listed & in_q & in_s)%inside & (chosen & each & rest)%IH & whole).
  exists (s :: chosen); split; [now constructor|now exists x, others].
Qed.

Lemma images_known_sound known sets r (I : state -> point -> Prop) y :
  (forall q x, I q x -> in_sets sets q x) ->
  images_known known (group_by region_state sets) (suppliers_of sets) r = true ->
  makes I r y -> in_known known r y.
Proof.
  intros inside all (nat_y & total & (chosen & each & parts)%(choose_sets _ _ _ inside) & whole).
  assert (in_image : within (set_image r chosen) y) by (apply within_set_image; eauto).
  assert (directly : known (set_image r chosen) = true -> in_known known r y)
    by (exists (set_image r chosen); auto using set_image_state).
  pose proof (fun all => directly (choices_known_sound known _ _ _ each _ all)) as in_general.
  unfold images_known in all; destruct each as [|p a ? ? from_p [|q b ? ? from_q []]]; auto.
  - destruct from_p as [listed <-], parts as (x & others & in_a & zero & parts).
    apply directly, (forallb_in _ _ a all), candidates_complete with x; auto.
    intros c; specialize (nat_y c); rewrite whole, parts, zero in nat_y; lia.
  - destruct (_ && _) eqn:small; [|auto]. apply andb_prop in small as [small_a small_b].
    apply (in_group region_state) in from_p, from_q.
    apply (pairs_known_sound _ _ _ _ a b _ all); auto.
    + now apply (forallb_in _ _ _ small_a), andb_prop in from_p.
    + now apply (forallb_in _ _ _ small_b), andb_prop in from_q.
Qed.

Definition sets_closed (m : model) (sets : list region) (cases : list case) : result unit :=
  do known <- check_cases (fun _ => false) (fun _ _ => reject "only a claim may refute") sets cases;
  let by_state := group_by region_state sets in
  let index := suppliers_of sets in
  for_each "rule"
    (fun r => check images_known known by_state index r else reject "an image is not known to be safe"; Ok tt)
    (rules m).

Lemma sets_closed_sound m sets cases : proves (sets_closed m sets cases) (closed m (in_sets sets)).
Proof.
  eapply yields_bind; [apply (check_cases_sound members_true (in_sets sets)); try easy|].
  { intros s listed x [_ inside]; now exists s. }
  intros known known_safe; apply for_each_sound; intros r _. checked all. intros y made.
  destruct (images_known_sound _ _ _ _ y (fun _ _ => @proj2 _ _) all made) as (s & is_known & <- & inside).
  apply (known_safe s is_known); split; [apply made|easy].
Qed.

(** * Disjoint from a target *)

Lemma spans_counts ps : forall least y, increasing_from least ps = true -> spans ps y ->
  Forall (Z.le least) ps /\
  exists n, natural n /\ forall c, y c = sum_of (fun p => n p * entry (period p) c) ps.
Proof.
  induction ps as [|p ps IH]; intros least y.
  - intros _ zero; split; [easy|]. exists (fun _ => 0); split; [easy|exact (sums_nil _ zero)].
  - intros [first later]%andb_prop (k & z & nat_k & spanned & parts)%(sums_count _ (period p) (map period ps)); [|easy].
    destruct (IH _ _ later spanned) as (above & n & nat_n & rest). split.
    + constructor; [lia|]. revert above; apply Forall_impl; lia.
    + exists (update n p k); unfold update; split; [intros i; now destruct (i =? p)|].
      intros c; simplify; rewrite Z.eqb_refl, parts, rest; f_equal; apply sum_of_ext.
      rewrite Forall_forall in above; intros i larger%above; destruct (Z.eqb_spec i p); lia.
Qed.

Section Disjoint.
Variable goal : condition.

(** The first variables go with the remainders, and the rest count the periods of the table. *)
Definition first_count : Z := Loop.size (remainders goal).

Definition over_regions : proof_context := opening 0 (Some first_count).

Definition region_terms (r : region) : rows :=
  rows_of (base r) (Loop.map (fun p => (variable (first_count + p), period p)) (periods r)).

Lemma region_values r x : increasing_from 0 (periods r) = true -> within r x ->
  exists w, fits w over_regions /\ stands_for (row (region_terms r)) w x /\
            carries w 0 (size (remainders goal)) (quotients_at (remainders goal) x).
Proof.
  intros distinct (y & (above & n & nat_n & counted)%(spans_counts _ _ _ distinct) & parts).
  exists (splice first_count (quotients_at (remainders goal) x) n); split; [|split].
  - apply fits_opening; intros first i [= <-] later; unfold splice; destruct (i <? _) eqn:early; [lia|easy].
  - intros c; unfold region_terms; simplify; rewrite sum_of_map, parts, counted; f_equal.
    rewrite Forall_forall in above; apply sum_of_ext; intros p nat_p%above; simplify; now rewrite splice_second.
  - intros j range; apply splice_first; unfold first_count; simplify; lia.
Qed.

Definition misses (_ : state) (x : point) : Prop := satisfies goal x = false.

Definition plainly_disjoint (r : region) : bool :=
  increasing_from 0 (periods r) && plainly_at over_regions false goal (row (region_terms r)).

Lemma plainly_disjoint_sound r : plainly_disjoint r = true -> safe misses r.
Proof.
  intros [distinct plain]%andb_prop x [_ (w & fit & at_x & carried)%(region_values _ _ distinct)].
  exact (plainly_at_sound _ _ _ _ _ _ fit at_x carried plain).
Qed.

Definition refute_region (r : region) (moves : list move) : result unit :=
  check increasing_from 0 (periods r) else reject "the periods do not increase";
  let terms := row (region_terms r) in
  let counters := Loop.map terms (support (base r :: vectors (periods r))) in
  refute nowhere (give_all (assume over_regions true goal terms) counters) moves.

Lemma refute_region_sound r moves : proves (refute_region r moves) (safe misses r).
Proof.
  checked distinct. apply proves_all; intros x [nat_x (w & fit & at_x & carried)%(region_values _ _ distinct)].
  unfold misses; destruct (satisfies goal x) eqn:met; [|now destruct (refute _ _ _)].
  apply refute_sound with w; [easy|]. apply fits_give_all; [|rewrite <- met at 1; now apply fits_assume].
  simplify; apply Forall_map, Forall_forall; intros c _; now rewrite at_x.
Qed.

Definition sets_disjoint (sets : list region) (cases : list case) : result unit :=
  do known <- check_cases plainly_disjoint refute_region [] cases;
  check forallb known sets else reject "a set is not known to be disjoint from the target";
  Ok tt.

Lemma sets_disjoint_sound sets cases : proves (sets_disjoint sets cases) (forall s, In s sets -> safe misses s).
Proof.
  after (check_cases_sound members_true misses _ _ plainly_disjoint_sound refute_region_sound [] cases)
    as known known_safe; [easy|].
  checked all. intros s listed; exact (known_safe _ (forallb_in _ _ _ all listed)).
Qed.
End Disjoint.
End Sets.
