(** Runs: what may be added to any reachable point that is large enough. *)

From Bvass Require Export Leading Pieces.
From Bvass Require Loop.

Record run := { source : state; destination : state; guard : vector; effect : vector }.

Definition is_loop (r : run) : bool := same (source r) (destination r).

Definition sequence (first second : run) : run := {|
  source := source first;
  destination := destination second;
  guard := maximum (guard first) (subtract (guard second) (effect first));
  effect := add (effect first) (effect second) |}.

Definition repeated (r : run) (k : Z) : run := {|
  source := source r;
  destination := destination r;
  guard := maximum (guard r) (subtract (guard r) (scale (k - 1) (effect r)));
  effect := scale k (effect r) |}.

(** The points that a loop leads to from [p] in [1 + n] rounds, for a new count [n]. *)
Definition iterated (p : piece) (r : run) : piece :=
  let rounds := variable (width p) in
  let terms := terms_of p in
  let guards := rows_of_vector (guard r) in
  let effects := rows_of_vector (effect r) in
  let first_round c := minus (row terms c) (row guards c) in
  let last_round c := plus (first_round c) (times (constant (row effects c)) rounds) in
  let involved := guard r :: piece_base p :: generators p in
  {| piece_state := piece_state p;
     piece_base := add (piece_base p) (effect r);
     generators := Loop.app (generators p) [effect r];
     constraints := Loop.app (constraints p) (rounds ::
                    Loop.app (Loop.map first_round (support involved))
                             (Loop.map last_round (support (effect r :: involved)))) |}.

Section Runs.
Variable m : model.

Definition true_run (r : run) : Prop :=
  natural (entry (guard r)) /\
  forall x, reachable m (source r) x -> (forall c, entry (guard r) c <= x c) ->
  leads_to m (source r) x (destination r) (fun c => x c + entry (effect r) c).

Lemma run_reaches r : true_run r ->
  forall x, reachable m (source r) x -> (forall c, entry (guard r) c <= x c) ->
  reachable m (destination r) (fun c => x c + entry (effect r) c).
Proof. intros [_ leads] x reached large; eauto using leads_reachable. Qed.

Definition true_piece (p : piece) : Prop := forall x, has_point p x -> reachable m (piece_state p) x.

Lemma sequence_true first second :
  true_run first -> true_run second -> destination first = source second ->
  true_run (sequence first second).
Proof.
  intros [nat_guard leads] [_ leads_on] meet.
  pose proof (maximum_above (guard first) (subtract (guard second) (effect first))) as above.
  setoid_rewrite entry_subtract in above.
  split; [intros c; specialize (above c); specialize (nat_guard c); cbn; lia|].
  cbn; intros x reached large. rewrite meet in leads.
  eapply leads_further; [easy|apply (leads x reached)|intros halfway; eapply leads_ext; [apply (leads_on _ halfway)|]];
    intros c; specialize (above c); specialize (large c); simplify; lia.
Qed.

(** A guard that holds in the first and the last round holds in all. *)
Lemma rounds_lead r x k :
  true_run r -> source r = destination r -> reachable m (source r) x -> 0 <= k ->
  (forall c, entry (guard r) c <= x c) ->
  (forall c, entry (guard r) c <= x c + k * entry (effect r) c) ->
  leads_to m (source r) x (source r) (fun c => x c + (k + 1) * entry (effect r) c).
Proof.
  intros [_ leads] loop reached nat_k first last; rewrite <- loop in leads.
  enough (each : forall j, 0 <= j -> j <= k + 1 ->
                 leads_to m (source r) x (source r) (fun c => x c + j * entry (effect r) c)) by (apply each; lia).
  intros j nat_j; pattern j; apply natlike_ind; [| |exact nat_j]; clear j nat_j.
  - intros _; constructor; lia.
  - intros j nat_j IH early; eapply leads_further; [easy|apply IH; lia|].
    intros halfway; eapply leads_ext; [apply (leads _ halfway)|cbv beta; lia].
    intros c; specialize (first c); specialize (last c).
    destruct (Z_le_gt_dec 0 (entry (effect r) c)); nia.
Qed.

Lemma repeated_true r k : true_run r -> source r = destination r -> 1 <= k -> true_run (repeated r k).
Proof.
  intros is_true loop positive.
  pose proof (maximum_above (guard r) (subtract (guard r) (scale (k - 1) (effect r)))) as above.
  setoid_rewrite entry_subtract in above; setoid_rewrite entry_scale in above.
  split; [intros c; specialize (above c); pose proof (proj1 is_true c); cbn; lia|].
  cbn; intros x reached large; rewrite <- loop.
  eapply leads_ext; [apply (rounds_lead r x (k - 1)); auto; [lia|..]|];
    intros c; specialize (above c); specialize (large c); simplify; lia.
Qed.

Lemma iterated_true p r :
  true_piece p -> true_run r -> source r = destination r -> piece_state p = source r ->
  true_piece (iterated p r).
Proof.
  intros start is_true loop meet y (_ & n & [met equal]%at_counts_parts).
  unfold all_met in met; cbn in met; simplify in met.
  rewrite Forall_app, Forall_cons_iff, Forall_app, !Forall_map in met.
  destruct met as (met & rounds & firsts & lasts); rewrite Forall_forall in firsts, lasts.
  simplify in rounds. set (involved := guard r :: piece_base p :: generators p) in *.
  assert (first : forall c, entry (guard r) c <= point_at p n c).
  { intros c; destruct (support_cases involved c) as [given%firsts|zero].
    - simplify in given; rewrite value_terms_of in given; lia.
    - rewrite zero, point_at_zero; cbn in *; auto with zarith. }
  assert (last : forall c, entry (guard r) c <= point_at p n c + n (width p) * entry (effect r) c).
  { intros c; destruct (support_cases (effect r :: involved) c) as [given%lasts|zero].
    - simplify in given; rewrite value_terms_of in given; lia.
    - rewrite (zero (effect r)) by now left. specialize (first c); lia. }
  assert (reached : reachable m (source r) (point_at p n)).
  { rewrite <- meet; apply start; split; [|now exists n].
    intros c; specialize (first c); pose proof (proj1 is_true c); lia. }
  cbn; rewrite meet; apply (leads_reachable _ _ _ _ _ reached).
  apply (leads_ext _ _ _ _ _ _ (rounds_lead _ _ _ is_true loop reached rounds first last)).
  intros c; rewrite equal; unfold point_at, width; cbn; simplify.
  rewrite generated_app, generated_cons; change (generated _ [] n c) with 0; lia.
Qed.
End Runs.
