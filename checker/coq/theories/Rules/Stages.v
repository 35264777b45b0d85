(** Stages: each reachable configuration meets the goal, leads to an earlier stage, or lowers a rank. *)

From Bvass Require Export Invariants Steps.
From Bvass Require Loop.

(** The terms that are at least 0 where the run is usable. *)
Definition demands (rank : linear) (r : run) : list linear :=
  let guards := rows_of_vector (guard r) in
  let atoms := Loop.map (fun c => minus (variable c) (row guards c)) (indices (guard r)) in
  if is_loop r then rank :: atoms else atoms.

Definition usable (rank : linear) (r : run) (x : point) : Prop :=
  (forall c, entry (guard r) c <= x c) /\ (is_loop r = true -> 0 <= value rank x).

Definition stuck_at (goal : target) (q : state) (rank : linear) (runs : list run) : condition :=
  let unusable := Loop.map (fun r => Not (all_of (Loop.map Atom (demands rank r)))) runs in
  if is_about (target_state goal) q
  then {| remainders := remainders (target_condition goal);
          body := all_of (Not (body (target_condition goal)) :: unusable) |}
  else {| remainders := []; body := all_of unusable |}.

Lemma demands_met count rank r v x : natural x -> has_counters v x ->
  forallb (scoped count) (demands rank r) = true ->
  truth (is_met v) (all_of (Loop.map Atom (demands rank r))) = true -> usable rank r x.
Proof.
  intros nat_x agree all_scoped all; rewrite truth_all_of in all; simplify in all.
  assert (met : forall t, In t (demands rank r) -> 0 <= value t x).
  { intros t listed; rewrite <- (value_scoped count t v x (forallb_in _ _ _ all_scoped listed))
      by (intros; now apply agree).
    now apply Z.leb_le, (forallb_in _ _ (Atom t) all), in_map. }
  unfold demands in met; split; [|intros loop; rewrite loop in met; auto with datatypes].
  intros c; destruct (Z.eq_dec (entry (guard r) c) 0) as [->|listed%in_indices]; [easy|].
  apply (in_map (fun c => minus (variable c) (row (rows_of_vector (guard r)) c))) in listed.
  specialize (met (minus (variable c) (row (rows_of_vector (guard r)) c))); simplify in met.
  destruct (is_loop r); cbn [In] in met; intuition lia.
Qed.

Lemma not_stuck count goal q rank runs x : natural x ->
  forallb (fun r => forallb (scoped count) (demands rank r)) runs = true ->
  satisfies (stuck_at goal q rank runs) x <> true -> hits goal q x \/ exists r, In r runs /\ usable rank r x.
Proof.
  intros nat_x all_scoped; unfold stuck_at; set (unusable := Loop.map _ runs).
  assert (some_run : forall rs, forallb (truth (is_met (variables_at rs x))) unusable <> true ->
                     exists r, In r runs /\ usable rank r x).
  { intros rs; subst unusable; rewrite Loop.map_eq; induction runs as [|r runs IH]; [easy|].
    apply andb_prop in all_scoped as [first others]; cbn [map forallb truth].
    destruct (truth _ (all_of _)) eqn:met.
    - exists r; split; [now left|]. exact (demands_met _ _ _ _ _ nat_x (variables_have_counters _ _) first met).
    - intros (r' & listed & ready)%(IH others); eauto with datatypes. }
  destruct (is_about _ q) eqn:about; unfold satisfies; cbn [body remainders]; rewrite truth_all_of.
  2: right; now apply (some_run []).
  cbn [forallb truth]; destruct (truth _ (body _)) eqn:met;
    [|right; now apply (some_run (remainders (target_condition goal)))].
  left; split; [now apply is_about_true|easy].
Qed.

Section Stages.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.
Variables (m : model) (words : dictionary) (states : list state).
Hypothesis known : knows (counter_words words) (counters m).
Hypothesis in_dimension : keeps_dimension m.
Hypothesis all_states : forall q x, reachable m q x -> In q states.
Variables (facts : store fact) (established : store invariant).
Hypothesis facts_true : all_stored (true_fact m) facts.
Hypothesis invariants_true : all_stored (true_invariant m) established.
Variable goal : target.

Definition settled (q : state) : Prop := forall x, reachable m q x -> can_reach m (hits goal) q x.

Definition makes_progress (q : state) (rank : linear) (r : run) : Prop :=
  true_run m r /\ source r = q /\
  (settled (destination r) \/ is_loop r = true /\ value rank (entry (effect r)) < constant rank).

Lemma stage_settles q rank :
  (forall x, reachable m q x -> hits goal q x \/ exists r, makes_progress q rank r /\ usable rank r x) -> settled q.
Proof.
  intros cases x; induction x as [x IH] using (induction_ltof1 _ (fun x => Z.to_nat (value rank x + 1))).
  intros reached; destruct (cases x reached) as [met|(r & ([_ leads] & <- & progress) & large & ranked)].
  { now apply can_reach_here. }
  apply (can_reach_after _ _ _ _ _ _ reached (leads x reached large)).
  destruct progress as [earlier|[loop lowers]]; [apply earlier|].
  specialize (ranked loop); apply same_eq in loop as <-. apply IH; unfold ltof.
  rewrite (value_ext _ _ (fun c => x c + 1 * entry (effect r) c)), value_along; lia.
Qed.

Definition stage_run (earlier : table state unit) (s : stage) (number : Z) : result run :=
  do r <- run_at facts number;
  check same (source r) (stage_state s) else reject "the run starts in another state";
  if has earlier (destination r) then Ok r
  else check is_loop r else reject "the run is no loop, and does not end in an earlier stage";
       check value_at (stage_rank s) (effect r) <? constant (stage_rank s) else reject "the loop does not lower the rank";
       Ok r.

Definition all_settled (earlier : table state unit) : Prop := forall q, has earlier q = true -> settled q.

Lemma stage_run_sound earlier s number :
  all_settled earlier -> yields (stage_run earlier s number) (makes_progress (stage_state s) (stage_rank s)).
Proof.
  intros done. after run_at_sound as r is_true. checked start%same_eq.
  destruct (has earlier _) eqn:back; [cbn; unfold makes_progress; auto|].
  checked loop. checked lowers%Z.ltb_lt. simplify in lowers. cbn; unfold makes_progress; auto.
Qed.

Definition never_stuck (s : stage) (runs : list run) : result unit :=
  match stuck s with
  | None =>
      check existsb (fun r => negb (is_loop r) && is_empty (guard r)) runs
        else reject "nothing shows that no configuration is stuck";
      Ok tt
  | Some (number, why) =>
      (* The rank and the guards are within the counters, so this check never fails. *)
      check forallb (fun r => forallb (scoped (counter_count words)) (demands (stage_rank s) r)) runs
        else reject "there is no such counter";
      do i <- fetch "there is no such invariant" established number;
      disjoint_from words states i
        {| target_state := Some (stage_state s);
           target_condition := stuck_at goal (stage_state s) (stage_rank s) runs |} why
  end.

Lemma never_stuck_sound s runs : proves (never_stuck s runs) (forall x, reachable m (stage_state s) x ->
  hits goal (stage_state s) x \/ exists r, In r runs /\ usable (stage_rank s) r x).
Proof.
  unfold never_stuck; destruct (stuck s) as [[number why]|].
  - checked all_scoped. after (fetch_sound (true_invariant m)) as i is_true. finally disjoint_from_sound as _ never.
    intros x reached; apply (not_stuck _ _ _ _ _ _ (reachable_natural _ _ _ reached) all_scoped).
    intros met; apply never; now exists (stage_state s), x.
  - checked (r & listed & [leaves_state free%is_empty_true]%andb_prop)%existsb_exists.
    intros x nat_x%reachable_natural; right; exists r; repeat split; [easy|now rewrite free|lia].
Qed.

Definition add_stage (earlier : table state unit) (s : stage) : result (table state unit) :=
  check negb (has earlier (stage_state s)) else reject "its state has a stage already";
  check scoped (counter_count words) (stage_rank s) else reject "there is no such counter";
  do runs <- map_each "run" (stage_run earlier s) (stage_runs s);
  do _ <- never_stuck s runs;
  Ok (set earlier (stage_state s) tt).

Lemma add_stage_sound earlier s : all_settled earlier -> yields (add_stage earlier s) all_settled.
Proof.
  intros done. checked _. checked _.
  after (map_each_sound _ _ _ _ (fun number => stage_run_sound earlier s number done)) as runs each.
  after never_stuck_sound as _ cases. intros q [->|]%has_set; [|auto]. apply stage_settles with (stage_rank s).
  intros x [|(r & listed & ready)]%cases; [auto|].
  destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & progress); eauto.
Qed.

Definition by_stages (stages : list stage) : result unit :=
  do staged <- fold_each "stage" add_stage Empty stages;
  check forallb (has staged) states else reject "a state has no stage";
  Ok tt.

Lemma by_stages_sound stages : proves (by_stages stages) (always_reachable m (hits goal)).
Proof.
  after (fold_each_keeps _ all_settled) as staged done; [easy|apply add_stage_sound|]. checked all.
  intros q x reached; exact (done q (forallb_in _ _ _ all (all_states _ _ reached)) x reached).
Qed.
End Stages.
