(** Strategies: transitions that never disable each other, so that firing them is confluent, and a marking
    has at most one normal form. *)

From Bvass Require Export Certificate Result Terms.
From Bvass Require Loop.

Record transition := { preset : vector; outcome : vector }.

(** [x] is at least [g], wherever [g] is positive. *)
Definition suffices (g : vector) (x : point) : Prop := forall c, 0 < entry g c -> entry g c <= x c.

(** [u] lowers no counter that [t] needs. *)
Definition spares (u t : transition) : Prop := forall c, 0 < entry (preset t) c -> 0 <= entry (outcome u) c.

Definition conflict_free (chosen : list transition) : Prop :=
  forall t u, In t chosen -> In u chosen -> t = u \/ spares t u /\ spares u t.

Section Confluence.
Variable chosen : list transition.

Inductive takes_to : point -> point -> Prop :=
| Takes_nothing x y : (forall c, y c = x c) -> takes_to x y
| Takes_first t x x' y :
    In t chosen -> suffices (preset t) x -> (forall c, x' c = x c + entry (outcome t) c) -> takes_to x' y -> takes_to x y.

Definition at_rest (x : point) : Prop := forall t, In t chosen -> ~ suffices (preset t) x.

Definition harmless (d : point) : Prop := forall t c, In t chosen -> 0 < entry (preset t) c -> 0 <= d c.

Lemma takes_shifted d x y : takes_to x y -> harmless d ->
  forall x' y', (forall c, x' c = x c + d c) -> (forall c, y' c = y c + d c) -> takes_to x' y'.
Proof.
  intros taken spared; induction taken as [x y equal|t x next y listed enabled fired _ IH]; intros x' y' start finish.
  - constructor; intros c; now rewrite start, finish, equal.
  - apply Takes_first with t (fun c => next c + d c); auto; intros c; rewrite start; [|rewrite fired; lia].
    specialize (spared t c listed); specialize (enabled c); lia.
Qed.

Lemma takes_ext x y x' y' : takes_to x y -> (forall c, x' c = x c) -> (forall c, y' c = y c) -> takes_to x' y'.
Proof.
  intros taken start finish; apply (takes_shifted (fun _ => 0) _ _ taken); [easy|..]; intros c; now rewrite Z.add_0_r.
Qed.

Lemma takes_trans x y z : takes_to x y -> takes_to y z -> takes_to x z.
Proof. induction 1; eauto using takes_ext, Takes_first. Qed.

Lemma takes_keeps x y c : takes_to x y -> (forall t, In t chosen -> 0 <= entry (outcome t) c) -> x c <= y c.
Proof.
  intros taken raises; induction taken as [x y ->|t x x' y listed%raises _ fired _ IH]; [|rewrite fired in IH]; lia.
Qed.

(** A transition that is enabled in the first and the last round is enabled in all. *)
Lemma takes_rounds t k : In t chosen -> 0 <= k -> forall x y,
  suffices (preset t) x -> suffices (preset t) (fun c => x c + k * entry (outcome t) c) ->
  (forall c, y c = x c + (k + 1) * entry (outcome t) c) -> takes_to x y.
Proof.
  intros listed nat_k; pattern k; apply natlike_ind; [| |exact nat_k]; clear k nat_k.
  - intros x y first _ whole; apply Takes_first with t y; auto using Takes_nothing. intros c; rewrite whole; lia.
  - intros k nat_k IH x y first last whole; apply Takes_first with t (fun c => x c + entry (outcome t) c); auto.
    apply IH; intros c; specialize (first c); specialize (last c); specialize (whole c); cbv beta in *; [|lia..].
    destruct (Z_le_gt_dec 0 (entry (outcome t) c)); nia.
Qed.

Hypothesis free : conflict_free chosen.

Lemma fired_first t x s : In t chosen -> takes_to x s -> at_rest s -> suffices (preset t) x ->
  takes_to (fun c => x c + entry (outcome t) c) s.
Proof.
  intros listed taken rests; induction taken as [x s equal|u x x' s other ready fired later IH]; intros enabled.
  { destruct (rests t listed); intros c; rewrite equal; apply enabled. }
  destruct (free t u listed other) as [->|[t_spares u_spares]]; [now apply (takes_ext _ _ _ _ later)|].
  apply Takes_first with u (fun c => x' c + entry (outcome t) c); [easy|..|apply (IH rests)]; intros c.
  - specialize (t_spares c); specialize (ready c); lia.
  - rewrite fired; lia.
  - rewrite fired; specialize (u_spares c); specialize (enabled c); lia.
Qed.

Lemma confluent x y s : takes_to x y -> takes_to x s -> at_rest s -> takes_to y s.
Proof.
  induction 1 as [x y equal|t x x' y listed enabled fired _ IH]; intros taken rests; [now apply (takes_ext _ _ _ _ taken)|].
  apply IH; [|easy]. now apply (takes_ext _ _ _ _ (fired_first _ _ _ listed taken rests enabled)).
Qed.
End Confluence.

(** * Vectors, counter by counter *)

Definition restrict (test : Z -> bool) (v : vector) : vector := Loop.filter (fun '(c, _) => test c) v.

Lemma entry_restrict test v c : entry (restrict test v) c = if test c then entry v c else 0.
Proof.
  unfold restrict; simplify; induction v as [|[i a] v IH]; cbn [filter]; [now destruct (test c)|].
  destruct (test i) eqn:kept; simplify; rewrite IH;
    destruct (Z.eqb_spec i c) as [<-|]; rewrite ?kept; destruct (test _); lia.
Qed.

(** The positive entries. Unlike [positive_part], it is known to be exact for a vector in any order. *)
Definition positives (v : vector) : vector :=
  let amounts := rows_of_vector v in
  Loop.filter (fun '(_, a) => 0 <? a) (Loop.map (fun c => (c, constant (row amounts c))) (indices v)).

Lemma in_positives v c a : In (c, a) (positives v) <-> a = entry v c /\ 0 < a.
Proof.
  unfold positives; simplify; rewrite filter_In, in_map_iff; split.
  - intros [(i & [= -> <-] & _) positive]; revert positive; simplify; lia.
  - intros [-> positive]; split; [|lia]. exists c; simplify; split; [easy|apply in_indices; lia].
Qed.

Definition raised (v : vector) : list Z := indices (positives v).
Definition lowered (v : vector) : list Z := raised (scale (-1) v).

Lemma in_raised v c : In c (raised v) <-> 0 < entry v c.
Proof.
  unfold raised, indices; simplify; rewrite in_map_iff; split.
  - now intros ([i a] & <- & [-> positive]%in_positives).
  - exists (c, entry v c); now rewrite in_positives.
Qed.

Lemma in_lowered v c : In c (lowered v) <-> entry v c < 0.
Proof. unfold lowered; rewrite in_raised; simplify; lia. Qed.

Definition has_all (wanted : vector) (x : point) : bool := forallb (fun '(c, a) => a <=? x c) wanted.

Lemma has_all_true g x : has_all (positives g) x = true <-> suffices g x.
Proof.
  unfold has_all; rewrite forallb_forall; split.
  - intros all c positive; apply Z.leb_le, (all (c, entry g c)); now apply in_positives.
  - intros enough [c a] [-> positive]%in_positives; now apply Z.leb_le, enough.
Qed.

(** * Finding the guards that a marking meets

    Each is listed under its first counter, so that a sparse marking looks at few of them. *)

Section Guards.
Context {A : Type} (guard_of : A -> vector).

Definition guard_index := table (option Z) (list (vector * A)).

Definition first_counter (wanted : vector) : option Z := option_map fst (hd_error wanted).

Definition index_guards (items : list A) : guard_index :=
  group_by (fun e => first_counter (fst e)) (Loop.map (fun a => (positives (guard_of a), a)) items).

Definition met_by (index : guard_index) (v : vector) : list A :=
  let amounts := rows_of_vector v in
  let candidates := Loop.flat_map (group index) (None :: Loop.map Some (indices v)) in
  Loop.map snd (Loop.filter (fun e => has_all (fst e) (fun c => constant (row amounts c))) candidates).

Lemma met_by_complete items a v : In a items -> suffices (guard_of a) (entry v) -> In a (met_by (index_guards items) v).
Proof.
  intros listed enough; unfold met_by, index_guards; simplify.
  apply (in_map snd _ (positives (guard_of a), a)), filter_In; split.
  - apply in_flat_map; exists (first_counter (positives (guard_of a))); split.
    + pose proof (in_positives (guard_of a)) as entries; destruct (positives _) as [|[c k] rest]; [now left|right].
      destruct (proj1 (entries c k)) as [-> positive]; [now left|].
      apply (in_map Some _ c), in_indices; specialize (enough c); lia.
    + apply in_group; split; [|easy]. now apply (in_map (fun a => (positives (guard_of a), a))).
  - apply has_all_true; intros c; simplify; apply enough.
Qed.
End Guards.

Arguments guard_index : clear implicits.

(** * Checking a strategy *)

Record strategy := {
  transitions : list transition;
  by_rule : table Z transition;
  needed : table Z unit;
  consumed : table Z unit }.

Record true_strategy (s : strategy) : Prop := {
  strategy_free : conflict_free (transitions s);
  strategy_rules number t : get (by_rule s) number = Some t -> In t (transitions s);
  strategy_needs t c : In t (transitions s) -> 0 < entry (preset t) c -> has (needed s) c = true;
  strategy_lowers t c : In t (transitions s) -> entry (outcome t) c < 0 -> has (consumed s) c = true }.

Definition insert_all (cs : list Z) (old : table Z unit) : table Z unit := Loop.fold_right (fun c t => set t c tt) old cs.

Lemma has_insert_all cs old c : has (insert_all cs old) c = true <-> In c cs \/ has old c = true.
Proof. unfold insert_all; simplify; induction cs as [|d cs IH]; cbn [fold_right In]; [|rewrite has_set, IH]; intuition. Qed.

Definition avoids (taken : table Z unit) (cs : list Z) : bool := forallb (fun c => negb (has taken c)) cs.

Lemma avoids_sound taken cs c : avoids taken cs = true -> has taken c = true -> ~ In c cs.
Proof. intros all present absent%(forallb_in _ _ _ all); cbv beta in absent; now rewrite present in absent. Qed.

Definition no_strategy : strategy := {| transitions := []; by_rule := Empty; needed := Empty; consumed := Empty |}.

Definition choose (s : strategy) (number : Z) (t : transition) : result strategy :=
  let wanted := raised (preset t) in
  let taken := lowered (outcome t) in
  check avoids (consumed s) wanted && avoids (needed s) taken
    else reject "one transition needs a counter that another lowers";
  Ok {| transitions := t :: transitions s; by_rule := set (by_rule s) number t;
        needed := insert_all wanted (needed s); consumed := insert_all taken (consumed s) |}.

Lemma choose_sound s number t :
  true_strategy s -> yields (choose s number t) (fun s' => true_strategy s' /\ transitions s' = t :: transitions s).
Proof.
  intros [free numbers needs lowers]. checked [first second]%andb_prop.
  assert (apart : forall u, In u (transitions s) -> spares t u /\ spares u t).
  { intros u listed; split; intros c positive; apply Z.nlt_ge; intros negative.
    - now apply (avoids_sound _ _ c second (needs u c listed positive)), in_lowered.
    - now apply (avoids_sound _ _ c first (lowers u c listed negative)), in_raised. }
  split; [|easy]. constructor; cbn.
  - intros u u' [<-|listed] [<-|listed']; auto. right; now apply and_comm, apart.
  - intros other u; rewrite get_set; destruct (same other number); [intros [=]|]; eauto.
  - intros u c [<-|]; rewrite has_insert_all, in_raised; eauto.
  - intros u c [<-|]; rewrite has_insert_all, in_lowered; eauto.
Qed.

(** * Firings

    The marking in hand is a table, so that a firing costs only as much as its transition is large. *)

Definition fire_rounds (s : strategy) (so_far : rows * list vector) (next : Z * Z) : result (rows * list vector) :=
  let '(amounts, summands) := so_far in
  let '(rule, k) := next in
  do t <- or_reject "the rule is not in the strategy" (get (by_rule s) rule);
  check 1 <=? k else reject "the transition fires less than once";
  let wanted := positives (preset t) in
  let outcomes := rows_of_vector (outcome t) in
  let first c := constant (row amounts c) in
  check has_all wanted first && has_all wanted (fun c => first c + (k - 1) * constant (row outcomes c))
    else reject "the transition is not enabled";
  Ok (add_column (number k, outcome t) amounts, scale k (outcome t) :: summands).

Definition fire_all (s : strategy) (start : vector) (all : firings) : result vector :=
  if is_empty all then Ok start
  else do (_, summands) <- fold_each "firing" (fire_rounds s) (rows_of_vector start, [start]) all;
       Ok (add_all summands).

Lemma fire_all_sound s start all :
  true_strategy s -> yields (fire_all s start all) (fun v => takes_to (transitions s) (entry start) (entry v)).
Proof.
  intros is_true; unfold fire_all; destruct (is_empty all); [now constructor|].
  after (fold_each_keeps _ (fun '(amounts, summands) =>
    takes_to (transitions s) (entry start) (fun c => constant (row amounts c)) /\
    forall c, constant (row amounts c) = sum_of (fun v => entry v c) summands)) as [amounts summands] [taken sum].
  - split; [constructor|]; intros c; simplify; lia.
  - intros [amounts summands] [rule k] [taken sum]. after or_reject_sound as t listed%is_true. checked positive.
    checked [first%has_all_true last%has_all_true]%andb_prop.
    assert (fired : forall c, constant (row (add_column (number k, outcome t) amounts) c)
                              = constant (row amounts c) + k * entry (outcome t) c)
      by (intros c; rewrite <- !value_at_zero, value_add_column; simplify; lia).
    split; [|intros c; rewrite fired, sum; simplify; lia].
    apply (takes_trans _ _ _ _ taken), (takes_rounds _ t (k - 1)); [easy|lia|easy|..]; intros c.
    + specialize (last c); now simplify in last.
    + rewrite fired; lia.
  - apply (takes_ext _ _ _ _ _ taken); [easy|]. intros c; now rewrite entry_add_all, sum.
Qed.
