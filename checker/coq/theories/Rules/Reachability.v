(** Facts about reachability that all the proof rules use. *)

From Bvass Require Export Result Terms.
From Bvass Require Loop.

(** [total] is a sum of one point for each of [items], which [R] relates to it. *)
Fixpoint summed {A} (R : A -> point -> Prop) (items : list A) (total : point) : Prop :=
  match items with
  | [] => forall c, total c = 0
  | a :: rest => exists x others, R a x /\ summed R rest others /\ forall c, total c = x c + others c
  end.

Lemma summed_points {A} (R : A -> point -> Prop) items : forall total,
  summed R items total <->
  exists xs, Forall2 R items xs /\ forall c, total c = sum_of (fun x => x c) xs.
Proof.
  induction items as [|a items IH]; intros total; cbn; split.
  - now exists [].
  - intros (xs & each & sum); inversion each; now subst.
  - intros (x & others & first & (xs & each & sum)%IH & whole).
    exists (x :: xs); split; [auto|]. intros c; simplify; now rewrite whole, sum.
  - intros (xs & each & sum); inversion each as [|? x ? rest]; subst.
    exists x, (fun c => sum_of (fun x => x c) rest); rewrite IH; eauto.
Qed.

Lemma summed_weaken {A B} (R : A -> point -> Prop) (S : B -> point -> Prop) these those :
  Forall2 (fun a b => forall x, R a x -> S b x) these those ->
  forall total, summed R these total -> summed S those total.
Proof.
  induction 1; cbn; [easy|]. intros total (x1 & others & first & rest & whole); exists x1, others; auto.
Qed.

Lemma summed_ext {A} (R : A -> point -> Prop) items x y :
  summed R items x -> (forall c, y c = x c) -> summed R items y.
Proof.
  intros (xs & each & sum)%summed_points equal; apply summed_points; exists xs; split; [easy|].
  intros c; now rewrite equal.
Qed.

Lemma summed_app {A} (R : A -> point -> Prop) these those total :
  summed R (these ++ those) total <->
  exists x y, summed R these x /\ summed R those y /\ forall c, total c = x c + y c.
Proof.
  setoid_rewrite summed_points; split.
  - intros (all & (xs & ys & first & second & ->)%Forall2_app_inv_l & sum).
    exists (fun c => sum_of (fun x => x c) xs), (fun c => sum_of (fun x => x c) ys).
    repeat split; eauto. intros c; now rewrite sum, sum_of_app.
  - intros (x & y & (xs & first & sum_x) & (ys & second & sum_y) & whole).
    exists (xs ++ ys); split; [now apply Forall2_app|]. intros c; now rewrite whole, sum_of_app, sum_x, sum_y.
Qed.

Lemma summed_mono {A} (R S : A -> point -> Prop) items total :
  (forall a x, R a x -> S a x) -> summed R items total -> summed S items total.
Proof. intros implies; apply summed_weaken; induction items; constructor; auto. Qed.

Definition change (r : rule) : vector := normal (displacement r).

Lemma entry_change r c : entry (change r) c = entry (displacement r) c.
Proof. apply entry_normal. Qed.

(** The counters that the rule lowers. *)
Definition needs (r : rule) : list Z :=
  let amounts := rows_of_vector (change r) in
  Loop.filter (fun c => constant (row amounts c) <? 0) (indices (change r)).

Lemma in_needs r c : In c (needs r) <-> entry (change r) c < 0.
Proof.
  unfold needs; simplify; rewrite filter_In; simplify; split; [lia|].
  intros lowered; split; [apply in_indices|]; lia.
Qed.

(** [r] makes the natural point [y] from points of its inputs that have the property [I]. *)
Definition makes (I : state -> point -> Prop) (r : rule) (y : point) : Prop :=
  natural y /\ exists total, summed I (inputs r) total /\ forall c, y c = entry (change r) c + total c.

Section Reachability.
Variable m : model.

Lemma fire r y : In r (rules m) -> makes (reachable m) r y -> reachable m (output r) y.
Proof.
  intros listed (nat_y & total & (xs & each & sum)%summed_points & whole).
  apply Fire with xs; auto. intros c; now rewrite whole, sum, entry_change.
Qed.

Lemma reachable_natural q x : reachable m q x -> natural x.
Proof. now destruct 1. Qed.

Lemma reachable_ext q x y : reachable m q x -> (forall c, y c = x c) -> reachable m q y.
Proof.
  intros [r xs z listed each sum nat_z] equal.
  apply Fire with xs; auto; intros c; now rewrite equal.
Qed.

(** Each rule leads from what is reachable and in [I] into [I]. *)
Definition closed (I : state -> point -> Prop) : Prop :=
  forall r, In r (rules m) ->
  forall y, makes (fun q x => reachable m q x /\ I q x) r y -> I (output r) y.

Lemma closed_invariant I : closed I -> forall q x, reachable m q x -> I q x.
Proof.
  intros is_closed; fix IH 3; intros q x [r xs y listed each sum nat_y].
  apply is_closed; [easy|]. split; [easy|].
  exists (fun c => sum_of (fun x => x c) xs); split; [|intros c; now rewrite entry_change].
  apply summed_points; exists xs; split; [|easy].
  clear sum; induction each as [|p z ps zs reached]; constructor; [|assumption].
  split; [assumption|exact (IH _ _ reached)].
Qed.

(** Displacements leave alone what is not a counter of the model. *)
Definition keeps_dimension : Prop :=
  forall r c, In r (rules m) -> ~ 0 <= c < size (counters m) -> entry (displacement r) c = 0.

Lemma reachable_dimension q x c :
  keeps_dimension -> reachable m q x -> ~ 0 <= c < size (counters m) -> x c = 0.
Proof.
  intros keeps reached outside; revert q x reached; apply closed_invariant.
  intros r listed y (_ & total & (xs & each & sum)%summed_points & ->).
  rewrite entry_change, keeps, sum, sum_of_zero; auto.
  intros x input; now destruct (Forall2_in_right _ _ _ _ each input) as (q & _ & _ & zero).
Qed.
End Reachability.

(** * The states of a model, in order of first mention *)

Definition mentions (m : model) : list state :=
  Loop.flat_map (fun r => Loop.app (inputs r) [output r]) (rules m).

Fixpoint without_repeats (seen : table state unit) (done names : list state) : list state :=
  match names with
  | [] => Loop.rev done
  | q :: rest =>
      if has seen q then without_repeats seen done rest
      else without_repeats (set seen q tt) (q :: done) rest
  end.

Definition states_of (m : model) : list state := without_repeats Empty [] (mentions m).

Lemma without_repeats_complete q names : forall seen done,
  (has seen q = true -> In q done) -> In q done \/ In q names -> In q (without_repeats seen done names).
Proof.
  induction names as [|p names IH]; intros seen done kept listed; cbn in *.
  - simplify; rewrite <- in_rev; tauto.
  - destruct (has seen p) eqn:met; apply IH; rewrite ?has_set; cbn; intuition (subst; auto).
Qed.

Lemma reachable_state m q x : reachable m q x -> In q (states_of m).
Proof.
  intros [r xs y listed _ _ _]; apply without_repeats_complete; [easy|right].
  unfold mentions; simplify; apply in_flat_map; exists r; simplify; auto with datatypes.
Qed.
