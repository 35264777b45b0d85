(** Facts about what a configuration leads to. *)

From Bvass Require Export Reachability.

Section Leading.
Variable m : model.

Lemma leads_step r before after p x total y :
  In r (rules m) -> inputs r = before ++ p :: after -> summed (reachable m) (before ++ after) total ->
  (forall c, y c = entry (change r) c + x c + total c) -> natural y -> leads_to m p x (output r) y.
Proof.
  intros listed parts (others & each & sum)%summed_points whole nat_y.
  apply Leads_on with p x; [now constructor|]. apply Step with before after others; auto.
  intros c; now rewrite whole, sum, entry_change.
Qed.

Lemma leads_ext p x q y z : leads_to m p x q y -> (forall c, z c = y c) -> leads_to m p x q z.
Proof.
  intros [y' here|q' y' ? ? earlier [r before after others y'' listed parts each whole nat_y]] equal.
  - constructor; intros c; now rewrite equal.
  - apply (Leads_on _ _ _ _ _ _ _ earlier), Step with before after others; auto; intros c; now rewrite equal.
Qed.

Lemma leads_trans p x q y q' y' : leads_to m p x q y -> leads_to m q y q' y' -> leads_to m p x q' y'.
Proof. intros first; induction 1; eauto using leads_ext, Leads_on. Qed.

Lemma leads_reachable p x q y : reachable m p x -> leads_to m p x q y -> reachable m q y.
Proof.
  intros reached; induction 1 as [y here|q y ? ? _ IH [r before after others z listed parts each whole nat_z]].
  - exact (reachable_ext _ _ _ _ reached here).
  - apply Forall2_app_inv_l in each as (xs & ys & first & second & ->).
    apply Fire with (xs ++ y :: ys); [easy|rewrite parts; auto using Forall2_app| |easy].
    intros c; rewrite whole; simplify; lia.
Qed.

(** The second leg may use that its start is reachable. *)
Lemma leads_further p x q y q' y' :
  reachable m p x -> leads_to m p x q y -> (reachable m q y -> leads_to m q y q' y') -> leads_to m p x q' y'.
Proof. eauto using leads_trans, leads_reachable. Qed.

Lemma can_reach_here (target : state -> point -> Prop) q x : target q x -> can_reach m target q x.
Proof. exists q, x; split; [now constructor|easy]. Qed.

Lemma can_reach_after target p x q y :
  reachable m p x -> leads_to m p x q y -> (reachable m q y -> can_reach m target q y) -> can_reach m target p x.
Proof.
  intros reached first goes_on; destruct goes_on as (q' & y' & second & met); [eauto using leads_reachable|].
  exists q', y'; eauto using leads_trans.
Qed.

Lemma can_reach_weaken (s t : state -> point -> Prop) p x :
  (forall q y, s q y -> t q y) -> can_reach m s p x -> can_reach m t p x.
Proof. intros implies (q & y & leads & met); exists q, y; auto. Qed.
End Leading.
