(** The reachable set is finite just if its counters are bounded. *)

From Bvass Require Export Reachability.

Definition bounded_by (m : model) (bound : Z) : Prop := forall q x c, reachable m q x -> x c <= bound.

Lemma box_is_finite bound (cs : list Z) : exists vs : list vector, forall x : point,
  (forall c, 0 <= x c <= bound) -> (forall c, ~ In c cs -> x c = 0) ->
  exists v, In v vs /\ forall c, x c = entry v c.
Proof.
  induction cs as [|first cs [vs IH]].
  - exists [[]]; intros x _ zero; exists []; cbn; auto.
  - exists (flat_map (fun k => map (cons (first, Z.of_nat k)) vs) (seq 0 (S (Z.to_nat bound)))).
    intros x bounded zero; pose proof (bounded first) as range.
    destruct (IH (update x first 0)) as (v & listed & equal); unfold update in *.
    + intros c; destruct (c =? first); [lia|easy].
    + intros c other; destruct (Z.eqb_spec c first); [easy|]. apply zero; intros [|]; auto.
    + exists ((first, x first) :: v); split.
      * apply in_flat_map; exists (Z.to_nat (x first)); rewrite in_seq, Z2Nat.id by lia.
        split; [lia|now apply in_map].
      * intros c; simplify; rewrite <- equal, (Z.eqb_sym first); destruct (Z.eqb_spec c first) as [->|]; lia.
Qed.

Lemma bounded_finite m bound : keeps_dimension m -> bounded_by m bound -> finite m.
Proof.
  intros in_dimension bounded.
  destruct (box_is_finite bound (map fst (numbered 0 (counters m)))) as [vs box].
  exists (list_prod (states_of m) vs); intros q x reached. destruct (box x) as (v & listed & equal).
  - intros c; split; [now apply (reachable_natural m q)|now apply (bounded q)].
  - intros c outside; apply (reachable_dimension m q); auto.
    intros [n listed]%(numbered_covers _ 0); exact (outside (in_map fst _ _ listed)).
  - exists v; split; [|easy]. apply in_prod; [now apply reachable_state with x|easy].
Qed.

Lemma finite_bounded m c : finite m -> exists bound, forall q x, reachable m q x -> x c <= bound.
Proof.
  intros [all complete]; exists (sum_of (fun configuration => Z.abs (entry (snd configuration) c)) all).
  intros q x (v & listed & ->)%complete.
  apply (sum_of_summand (fun configuration => Z.abs (entry (snd configuration) c))) in listed; cbn in *; lia.
Qed.
