(** Stages: each reachable configuration has a run into the goal, leads to an earlier stage, or lowers a rank. *)

From Bvass Require Export Invariants Shifts Steps.
From Bvass Require Loop.

Definition guard_terms (r : run) : list linear :=
  let guards := rows_of_vector (guard r) in
  Loop.map (fun c => minus (variable c) (row guards c)) (indices (guard r)).

(** The terms that are at least 0 where the run is usable. *)
Definition demands (rank : linear) (r : run) : list linear :=
  if is_loop r then rank :: guard_terms r else guard_terms r.

Definition usable (rank : linear) (r : run) (x : point) : Prop :=
  (forall c, entry (guard r) c <= x c) /\ (is_loop r = true -> 0 <= value rank x).

(** A final run is usable. *)
Definition finishes (goal : condition) (r : run) (x : point) : Prop :=
  (forall c, entry (guard r) c <= x c) /\ satisfies goal (displaced (effect r) x) = true.

Definition add_final (goal : condition) (so_far : list (formula linear) * remainder_table) (r : run) :=
  let '(ends_in_goal, l) := shifted goal (effect r) (snd so_far) in
  (Not (And (all_of (Loop.map Atom (guard_terms r))) ends_in_goal) :: fst so_far, l).

(** The order of [finals] numbers the remainders. That of the conjuncts plays no part. *)
Definition stuck_at (goal : condition) (rank : linear) (runs finals : list run) : condition :=
  let unusable := Loop.map (fun r => Not (all_of (Loop.map Atom (demands rank r)))) runs in
  let '(conjuncts, l) := fold_left (add_final goal) finals (unusable, no_remainders) in
  {| remainders := noted l; body := all_of conjuncts |}.

(** To meet the goal is to finish by a run of no steps, whose shift leaves the goal's formula as it is. *)
Definition staying (q : state) : run := {| source := q; destination := q; guard := []; effect := [] |}.

Lemma terms_met count ts v x : has_counters v x -> forallb (scoped count) ts = true ->
  truth (is_met v) (all_of (Loop.map Atom ts)) = true -> forall t, In t ts -> 0 <= value t x.
Proof.
  intros agree all_scoped all t listed; rewrite truth_all_of in all; simplify in all.
  rewrite <- (value_scoped count t v x (forallb_in _ _ _ all_scoped listed)) by (intros; now apply agree).
  now apply Z.leb_le, (forallb_in _ _ (Atom t) all), in_map.
Qed.

Lemma guard_met r x : natural x ->
  (forall t, In t (guard_terms r) -> 0 <= value t x) -> forall c, entry (guard r) c <= x c.
Proof.
  intros nat_x met c; destruct (Z.eq_dec (entry (guard r) c) 0) as [->|listed%in_indices]; [easy|].
  apply (in_map (fun c => minus (variable c) (row (rows_of_vector (guard r)) c))) in listed.
  rewrite <- Loop.map_eq in listed; apply met in listed; simplify in listed; lia.
Qed.

Lemma demands_met rank r x : natural x -> (forall t, In t (demands rank r) -> 0 <= value t x) -> usable rank r x.
Proof.
  unfold demands, usable; intros nat_x met.
  destruct (is_loop r); (split; [apply guard_met|]); auto with datatypes; easy.
Qed.

Lemma not_stuck count goal rank runs finals x : natural x ->
  forallb (fun r => forallb (scoped count) (demands rank r)) runs = true ->
  forallb (fun r => forallb (scoped count) (guard_terms r)) finals = true ->
  satisfies (stuck_at goal rank runs finals) x <> true ->
  (exists r, In r finals /\ finishes goal r x) \/ exists r, In r runs /\ usable rank r x.
Proof.
  intros nat_x runs_scoped finals_scoped; unfold stuck_at; set (unusable := Loop.map _ runs).
  enough (general : let '(conjuncts, l) := fold_left (add_final goal) finals (unusable, no_remainders) in
    accurate l /\ forall later, forallb (truth (is_met (variables_at (later ++ noted l) x))) conjuncts <> true ->
    (exists r, In r finals /\ finishes goal r x) \/ exists r, In r runs /\ usable rank r x).
  { destruct (fold_left _ _ _) as [conjuncts l]; unfold satisfies; cbn [body remainders].
    rewrite truth_all_of; apply (proj2 general []). }
  induction finals as [|r finals IH] using rev_ind.
  - split; [easy|]. intros later some; right; revert some; subst unusable; rewrite Loop.map_eq.
    induction runs as [|r runs IH]; [easy|]. apply andb_prop in runs_scoped as [first others]; cbn [map forallb truth].
    destruct (truth _ (all_of _)) eqn:met; [|intros (r' & listed & ready)%(IH others); eauto with datatypes].
    exists r; split; [now left|]. exact (demands_met _ _ _ nat_x (terms_met _ _ _ _ (variables_have_counters _ _) first met)).
  - rewrite forallb_app in finals_scoped; apply andb_prop in finals_scoped as [others%IH [last _]%andb_prop]; clear IH.
    rewrite fold_left_app; destruct (fold_left _ finals _) as [conjuncts l], others as [sound earlier].
    cbn [fold_left]; unfold add_final; cbn [fst snd]; pose proof (shifted_sound goal (effect r) l sound) as is_shifted.
    destruct (shifted _ _ _) as [f l'], is_shifted as [[sound' [more grown]] stands]; split; [easy|].
    intros later; cbn [forallb truth]; rewrite stands; destruct (truth _ (all_of _) && _) eqn:met.
    + apply andb_prop in met as [large ends]; left; exists r; split; [auto with datatypes|]. split; [|easy].
      exact (guard_met _ _ nat_x (terms_met _ _ _ _ (variables_have_counters _ _) last large)).
    + rewrite grown, app_assoc; intros [(r' & listed & ready)|]%earlier; [left|]; eauto with datatypes.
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

Definition is_final (q : state) (r : run) : Prop :=
  true_run m r /\ source r = q /\ covers_state (target_state goal) (destination r).

Lemma staying_final q : covers_state (target_state goal) q -> is_final q (staying q).
Proof. repeat split; try easy. intros x _ _; constructor; intros c; cbn; simplify; lia. Qed.

Lemma final_reaches q r x :
  is_final q r -> reachable m q x -> finishes (target_condition goal) r x -> can_reach m (hits goal) q x.
Proof.
  intros ([_ leads] & <- & about) reached [large ends].
  apply (can_reach_after _ _ _ _ _ _ reached (leads x reached large)); intros arrived.
  apply can_reach_here; split; [easy|]. rewrite <- ends; apply satisfies_ext; intros c; unfold displaced.
  pose proof (reachable_dimension m _ _ c in_dimension arrived); destruct (Z.leb_spec 0 c); cbv beta in *; lia.
Qed.

Lemma stage_settles q rank :
  (forall x, reachable m q x -> can_reach m (hits goal) q x \/ exists r, makes_progress q rank r /\ usable rank r x) ->
  settled q.
Proof.
  intros cases x; induction x as [x IH] using (induction_ltof1 _ (fun x => Z.to_nat (value rank x + 1))).
  intros reached; destruct (cases x reached) as [met|(r & ([_ leads] & <- & progress) & large & ranked)]; [easy|].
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

Definition final_run (s : stage) (number : Z) : result run :=
  do r <- run_at facts number;
  check same (source r) (stage_state s) else reject "the run starts in another state";
  check is_about (target_state goal) (destination r) else reject "the run ends in a state that the goal is not about";
  Ok r.

Lemma final_run_sound s number : yields (final_run s number) (is_final (stage_state s)).
Proof. after run_at_sound as r is_true. checked start%same_eq. now checked about%is_about_true. Qed.

Definition with_staying (q : state) (finals : list run) : list run :=
  if is_about (target_state goal) q then staying q :: finals else finals.

Lemma with_staying_final q finals :
  (forall r, In r finals -> is_final q r) -> forall r, In r (with_staying q finals) -> is_final q r.
Proof.
  unfold with_staying; intros all; destruct (is_about _ q) eqn:about; [|easy].
  intros r [<-|]; [now apply staying_final, is_about_true|auto].
Qed.

Definition never_stuck (s : stage) (runs finals : list run) : result unit :=
  match stuck s with
  | None =>
      check existsb (fun r => negb (is_loop r) && is_empty (guard r)) runs
        else reject "nothing shows that no configuration is stuck";
      Ok tt
  | Some (number, why) =>
      (* The rank and the guards are within the counters, so these checks never fail. *)
      check forallb (fun r => forallb (scoped (counter_count words)) (demands (stage_rank s) r)) runs
        else reject "there is no such counter";
      check forallb (fun r => forallb (scoped (counter_count words)) (guard_terms r)) finals
        else reject "there is no such counter";
      do i <- fetch "there is no such invariant" established number;
      disjoint_from words states i
        {| target_state := Some (stage_state s);
           target_condition := stuck_at (target_condition goal) (stage_rank s) runs finals |} why
  end.

Lemma never_stuck_sound s runs finals : proves (never_stuck s runs finals) (forall x, reachable m (stage_state s) x ->
  (exists r, In r finals /\ finishes (target_condition goal) r x) \/ exists r, In r runs /\ usable (stage_rank s) r x).
Proof.
  unfold never_stuck; destruct (stuck s) as [[number why]|].
  - checked runs_scoped. checked finals_scoped.
    after (fetch_sound (true_invariant m)) as i is_true. finally disjoint_from_sound as _ never.
    intros x reached; apply (not_stuck _ _ _ _ _ _ (reachable_natural _ _ _ reached) runs_scoped finals_scoped).
    intros met; apply never; now exists (stage_state s), x.
  - checked (r & listed & [leaves_state free%is_empty_true]%andb_prop)%existsb_exists.
    intros x nat_x%reachable_natural; right; exists r; repeat split; [easy|now rewrite free|lia].
Qed.

Definition add_stage (earlier : table state unit) (s : stage) : result (table state unit) :=
  check negb (has earlier (stage_state s)) else reject "its state has a stage already";
  check scoped (counter_count words) (stage_rank s) else reject "there is no such counter";
  do runs <- map_each "run" (stage_run earlier s) (stage_runs s);
  do finals <- map_each "final run" (final_run s) (stage_finals s);
  do _ <- never_stuck s runs (with_staying (stage_state s) finals);
  Ok (set earlier (stage_state s) tt).

Lemma add_stage_sound earlier s : all_settled earlier -> yields (add_stage earlier s) all_settled.
Proof.
  intros done. checked _. checked _.
  after (map_each_sound _ _ _ _ (fun number => stage_run_sound earlier s number done)) as runs each.
  after (map_each_all _ _ _ _ (final_run_sound s)) as finals all_final.
  after never_stuck_sound as _ cases. intros q [->|]%has_set; [|auto]. apply stage_settles with (stage_rank s).
  intros x reached; destruct (cases x reached) as [(r & listed & ready)|(r & listed & ready)].
  - left; exact (final_reaches _ _ _ (with_staying_final _ _ all_final r listed) reached ready).
  - destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & progress); eauto.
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
