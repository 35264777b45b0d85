(** The split model, in which no rule has more than two inputs. It reaches the same in the written states.

    Nothing is proved about how inputs are paired. Instead [split_model] expands each rule again, and
    checks that it gets the inputs back. That check never fails. *)

From Bvass Require Export Reachability.
From Bvass Require Loop.

(** The model that a certificate's steps and invariants are about. *)
Record proof_model := { working : model; sum_states : list state; is_written : state -> bool }.

Record represents (p : proof_model) (m : model) : Prop := {
  same_counters : counters (working p) = counters m;
  same_dimension : keeps_dimension m -> keeps_dimension (working p);
  same_reachable q x : reachable m q x <-> reachable (working p) q x /\ is_written p q = true }.

Definition as_written (m : model) : proof_model := {| working := m; sum_states := []; is_written _ := true |}.

Lemma as_written_represents m : represents (as_written m) m.
Proof. constructor; cbn; tauto. Qed.

(** * Pairing the inputs *)

(** A sum state, and the two states that it adds. *)
Definition partial_sum := (state * (state * state))%type.

Record pairing := { by_pair : table (state * state) state; sum_count : Z; newest_first : list partial_sum }.

(** No text of a model has a character from here on, so sum states have names of their own. *)
Definition beyond_unicode := 0x110000.

Definition state_for (p : pairing) (pair : state * state) : pairing * state :=
  match get (by_pair p) pair with
  | Some q => (p, q)
  | None =>
      let q := [beyond_unicode + sum_count p] in
      ({| by_pair := set (by_pair p) pair q; sum_count := sum_count p + 1;
          newest_first := (q, pair) :: newest_first p |}, q)
  end.

Fixpoint one_round (p : pairing) (states : list state) : pairing * list state :=
  match states with
  | a :: b :: rest =>
      let (p, q) := state_for p (a, b) in
      let (p, later) := one_round p rest in (p, q :: later)
  | _ => (p, states)
  end.

(** There are fewer rounds than inputs, so those serve as [fuel]. *)
Fixpoint all_rounds (fuel : list state) (p : pairing) (states : list state) : pairing * list state :=
  match fuel, states with
  | _ :: fuel, _ :: _ :: _ :: _ => let (p, fewer) := one_round p states in all_rounds fuel p fewer
  | _, _ => (p, states)
  end.

(** The sum states in order, and the new inputs of each rule. *)
Definition pair_up (all : list rule) : list partial_sum * (rule -> list state) :=
  let narrow p r := all_rounds (inputs r) p (inputs r) in
  let p := fold_left (fun p r => fst (narrow p r)) all {| by_pair := Empty; sum_count := 0; newest_first := [] |} in
  (Loop.rev (newest_first p), fun r => snd (narrow p r)).

(** * Expanding them again *)

Definition summands (expansions : table state (list state)) (q : state) : list state :=
  default [q] (get expansions q).

Definition expansions_of (partial : list partial_sum) : table state (list state) :=
  fold_left (fun t '(q, (a, b)) => set t q (summands t a ++ summands t b)) partial Empty.

Definition rule_of_sum (s : partial_sum) : rule :=
  let '(q, (a, b)) := s in {| label := None; inputs := [a; b]; output := q; displacement := [] |}.

Definition with_inputs (narrow : rule -> list state) (r : rule) : rule :=
  {| label := label r; inputs := narrow r; output := output r; displacement := displacement r |}.

Definition split_by (m : model) (partial : list partial_sum) (narrow : rule -> list state) : model :=
  {| counters := counters m;
     rules := Loop.app (Loop.map (with_inputs narrow) (rules m)) (Loop.map rule_of_sum partial) |}.

Definition split_model (m : model) : result proof_model :=
  let (partial, narrow) := pair_up (rules m) in
  let t := expansions_of partial in
  check forallb (fun '(q, (a, b)) => same (get t q) (Some (summands t a ++ summands t b))) partial &&
        forallb (fun r => same (flat_map (summands t) (narrow r)) (inputs r) && negb (has t (output r))) (rules m)
    else give_up "the rules cannot be split";
  Ok {| working := split_by m partial narrow; sum_states := Loop.map fst partial; is_written q := negb (has t q) |}.

(** * Both reach the same *)

Lemma summed_flat_map {A B} (R : B -> point -> Prop) (f : A -> list B) items : forall total,
  summed R (flat_map f items) total <-> summed (fun a => summed R (f a)) items total.
Proof.
  induction items as [|a items IH]; intros total; [easy|]. cbn [flat_map summed].
  rewrite summed_app; now setoid_rewrite IH.
Qed.

Lemma summed_one m q x : summed (reachable m) [q] x <-> reachable m q x.
Proof.
  split.
  - intros (y & others & reached & zero & whole); apply (reachable_ext _ _ _ _ reached).
    intros c; rewrite whole, zero; lia.
  - intros reached; exists x, (fun _ => 0); repeat split; [easy|lia].
Qed.

(** A sum of natural points is natural, so the rule of a sum state always applies. *)
Lemma sums_reached m partial : (forall s, In s partial -> In (rule_of_sum s) (rules m)) ->
  forall q x, summed (reachable m) (summands (expansions_of partial) q) x -> reachable m q x.
Proof.
  unfold expansions_of; induction partial as [|[h [a b]] partial IH] using rev_ind; intros has_rules q x.
  { apply summed_one. }
  specialize (IH (fun s listed => has_rules s (in_or_app _ _ _ (or_introl listed)))).
  rewrite fold_left_app; cbn [fold_left]; unfold summands at 1; rewrite get_set.
  destruct (same_spec q h) as [->|_]; [|apply IH]. intros (y & z & in_a%IH & in_b%IH & whole)%summed_app.
  apply (Fire m (rule_of_sum (h, (a, b))) [y; z]); [auto with datatypes|now repeat constructor|..]; intros c.
  - rewrite whole; cbn; simplify; lia.
  - rewrite whole; apply Z.add_nonneg_nonneg; eapply reachable_natural; eauto.
Qed.

Section Split.
Variables (m : model) (partial : list partial_sum) (narrow : rule -> list state).
Let t := expansions_of partial.
Let split := split_by m partial narrow.
Hypothesis sums_expand : forall q a b, In (q, (a, b)) partial -> get t q = Some (summands t a ++ summands t b).
Hypothesis rules_expand : forall r, In r (rules m) ->
  flat_map (summands t) (narrow r) = inputs r /\ get t (output r) = None.

Lemma in_split_rules r : In r (rules split) <->
  (exists old, with_inputs narrow old = r /\ In old (rules m)) \/ exists s, rule_of_sum s = r /\ In s partial.
Proof. cbn; simplify; now rewrite in_app_iff, !in_map_iff. Qed.

Lemma split_reaches_all : forall q x, reachable m q x -> reachable split q x /\ get t q = None.
Proof.
  apply closed_invariant; intros r listed y (nat_y & total & each & whole).
  destruct (rules_expand r listed) as [expanded written]; split; [|easy].
  apply (fire split (with_inputs narrow r)); [apply in_split_rules; eauto|]. split; [easy|].
  exists total; split; [|easy]. rewrite <- expanded, summed_flat_map in each; revert each.
  apply summed_mono; intros q x parts; apply (sums_reached split partial).
  - intros s also; apply in_split_rules; eauto.
  - revert parts; apply summed_mono; tauto.
Qed.

Lemma split_reaches_no_more : forall q x, reachable split q x -> summed (reachable m) (summands t q) x.
Proof.
  apply closed_invariant; intros r listed y (nat_y & total & each & whole).
  apply (summed_mono _ (fun q => summed (reachable m) (summands t q))), summed_flat_map in each; [|tauto].
  apply in_split_rules in listed as [(old & <- & listed)|([q [a b]] & <- & listed)]; unfold summands at 1; cbn in each |- *.
  - destruct (rules_expand old listed) as [expanded ->]; rewrite expanded in each.
    apply summed_one, fire; [easy|]. split; eauto.
  - rewrite (sums_expand _ _ _ listed); rewrite app_nil_r in each. apply (summed_ext _ _ _ _ each).
    intros c; now rewrite whole, entry_change.
Qed.
End Split.

Lemma split_model_sound m : yields (split_model m) (fun p => represents p m).
Proof.
  unfold split_model; destruct (pair_up (rules m)) as [partial narrow]. checked [sums_checked rules_checked]%andb_prop.
  set (t := expansions_of partial) in *.
  assert (sums_expand : forall q a b, In (q, (a, b)) partial -> get t q = Some (summands t a ++ summands t b))
    by (intros q a b equal%(forallb_in _ _ _ sums_checked); now apply same_eq).
  assert (rules_expand : forall r, In r (rules m) -> flat_map (summands t) (narrow r) = inputs r /\ get t (output r) = None).
  { intros r [equal%same_eq written]%(forallb_in _ _ _ rules_checked)%andb_prop.
    unfold has in written; now destruct (get t (output r)). }
  constructor; [easy|..]; cbn [working is_written].
  - intros keeps r c [(old & <- & listed)|([q [a b]] & <- & _)]%in_split_rules; [now apply (keeps old)|easy].
  - intros q x; unfold has; split.
    + intros [reached written]%(split_reaches_all m partial narrow rules_expand); fold t in written; now rewrite written.
    + intros [parts%(split_reaches_no_more m partial narrow sums_expand rules_expand) written].
      unfold summands in parts; fold t in parts; destruct (get t q); [easy|]. now apply summed_one.
Qed.
