(** Stages: each reachable configuration has a run into the goal, leads to an earlier stage, or lowers a rank. *)

From Bvass Require Export Invariants Shifts Steps.
From Bvass Require Loop.

Definition guard_terms (r : run) : list linear :=
  let guards := rows_of_vector (guard r) in
  Loop.map (fun c => minus (variable c) (row guards c)) (indices (guard r)).

Definition guarded (r : run) : formula linear := all_of (Loop.map Atom (guard_terms r)).

Definition usable (rank : linear) (r : run) (x : point) : Prop :=
  (forall c, entry (guard r) c <= x c) /\ (is_loop r = true -> 0 <= value rank x).

(** A final run is usable. *)
Definition finishes (goal : condition) (r : run) (x : point) : Prop :=
  (forall c, entry (guard r) c <= x c) /\ satisfies goal (displaced (effect r) x) = true.

Definition add_final (goal : condition) (so_far : list (formula linear) * remainder_table) (r : run) :=
  let '(ends_in_goal, l) := shifted goal (effect r) (snd so_far) in
  (Not (And (guarded r) ends_in_goal) :: fst so_far, l).

(** The rank may be long, so it is taken out of all loops at once. *)
Definition unusable (rank : linear) (runs : list run) : list (formula linear) :=
  let loops := Loop.filter is_loop runs in
  Loop.app (Loop.map (fun r => Not (guarded r)) (Loop.filter (fun r => negb (is_loop r)) runs))
           (if is_empty loops then [] else [Not (And (any_of (Loop.map guarded loops)) (Atom rank))]).

(** [here] is what the goal says of the stage's state. Lemmas name the clauses of this formula by number, so its
    shape is part of the format. *)
Definition stuck_at (here goal : condition) (rank : linear) (runs finals : list run) : condition :=
  let '(arrived, l) := shifted here [] no_remainders in
  let '(last_first, l) := fold_left (add_final goal) finals ([Not arrived], l) in
  {| remainders := noted l; body := all_of (rev_append last_first (unusable rank runs)) |}.

Definition has_scoped_guard (count : Z) (r : run) : bool := forallb (scoped count) (guard_terms r).

Lemma guard_met count r v x : has_counters v x -> natural x -> has_scoped_guard count r = true ->
  truth (is_met v) (guarded r) = true -> forall c, entry (guard r) c <= x c.
Proof.
  intros agree nat_x all_scoped all c; destruct (Z.eq_dec (entry (guard r) c) 0) as [->|listed%in_indices]; [easy|].
  apply (in_map (fun c => minus (variable c) (row (rows_of_vector (guard r)) c))) in listed.
  rewrite <- Loop.map_eq in listed; unfold guarded in all; rewrite truth_all_of, Loop.map_eq in all.
  pose proof (forallb_in _ _ _ all (in_map Atom _ _ listed)) as met%Z.leb_le.
  rewrite (value_scoped count _ v x (forallb_in _ _ _ all_scoped listed)) in met by (intros; now apply agree).
  simplify in met; lia.
Qed.

Lemma forallb_false {A} (test : A -> bool) items : forallb test items = false -> exists a, In a items /\ test a = false.
Proof. induction items as [|a items IH]; cbn; [easy|]. intros [|(b & listed & fails)%IH]%andb_false_iff; eauto. Qed.

Lemma some_usable count rank runs v x : has_counters v x -> natural x ->
  scoped count rank = true -> forallb (has_scoped_guard count) runs = true ->
  forallb (truth (is_met v)) (unusable rank runs) = false -> exists r, In r runs /\ usable rank r x.
Proof.
  intros agree nat_x rank_scoped runs_scoped (f & conjunct & fails)%forallb_false; unfold unusable in conjunct.
  pose proof (fun r listed => guard_met count r v x agree nat_x (forallb_in _ _ r runs_scoped listed)) as large.
  simplify in conjunct; apply in_app_or in conjunct as [(r & <- & [listed leaves]%filter_In)%in_map_iff|last].
  - apply negb_false_iff in fails; exists r; repeat split; [easy|auto|lia].
  - destruct (is_empty _); [easy|]. destruct last as [<-|[]].
    apply negb_false_iff, andb_prop in fails as [any ranked%Z.leb_le].
    rewrite truth_any_of in any; apply existsb_exists in any as (? & (r & <- & [listed _]%filter_In)%in_map_iff & met).
    rewrite (value_scoped count _ v x rank_scoped) in ranked by (intros; now apply agree). exists r; repeat split; auto.
Qed.

(** One of the conjuncts so far fails at [x] only if [P] holds. *)
Definition fail_only_if (x : point) (P : Prop) (so_far : list (formula linear) * remainder_table) : Prop :=
  accurate (snd so_far) /\
  forall later f, In f (fst so_far) -> truth (is_met (variables_at (later ++ noted (snd so_far)) x)) f = false -> P.

Lemma add_final_sound count goal x (P : Prop) so_far r : natural x -> has_scoped_guard count r = true ->
  (finishes goal r x -> P) -> fail_only_if x P so_far -> fail_only_if x P (add_final goal so_far r).
Proof.
  intros nat_x guard_scoped suffices [sound earlier]; unfold add_final.
  pose proof (shifted_sound goal (effect r) _ sound) as is_shifted.
  destruct (shifted _ _ _) as [f l], is_shifted as [[sound' [more grown]] stands]; split; [easy|].
  cbn [fst snd]; intros later g [<-|old]; [|rewrite grown, app_assoc; now apply earlier].
  cbn [truth]; rewrite stands; intros [large ends]%negb_false_iff%andb_prop; apply suffices; split; [|easy].
  exact (guard_met _ _ _ _ (variables_have_counters _ _) nat_x guard_scoped large).
Qed.

Lemma not_stuck count here goal rank runs finals x : natural x -> scoped count rank = true ->
  forallb (has_scoped_guard count) runs = true -> forallb (has_scoped_guard count) finals = true ->
  satisfies (stuck_at here goal rank runs finals) x <> true ->
  satisfies here (displaced [] x) = true \/
  (exists r, In r finals /\ finishes goal r x) \/ exists r, In r runs /\ usable rank r x.
Proof.
  intros nat_x rank_scoped runs_scoped finals_scoped; unfold stuck_at; set (P := _ \/ _).
  pose proof (shifted_sound here [] _ blank_accurate) as is_shifted.
  destruct (shifted _ _ _) as [arrived l], is_shifted as [[sound _] stands].
  assert (each : forall some, incl some finals -> fail_only_if x P (fold_left (add_final goal) some ([Not arrived], l))).
  { induction some as [|r some IH] using rev_ind.
    - split; [easy|]. intros later f [<-|[]]; cbn; rewrite stands; left; now apply negb_false_iff.
    - intros [others [listed _]%incl_cons_inv]%incl_app_inv; rewrite fold_left_app.
      apply (add_final_sound count); unfold P; eauto using forallb_in. }
  destruct (each _ (incl_refl _)) as [_ only_if], (fold_left _ finals _) as [conjuncts l'].
  unfold satisfies at 1; cbn [body remainders]; rewrite truth_all_of, rev_append_rev, forallb_app.
  intros [(f & listed%in_rev & fails)%forallb_false|fails]%not_true_is_false%andb_false_iff;
    [exact (only_if [] f listed fails)|].
  do 2 right; exact (some_usable _ _ _ _ _ (variables_have_counters _ _) nat_x rank_scoped runs_scoped fails).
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

Definition goal_in (q : state) : condition :=
  if is_about (target_state goal) q then target_condition goal else {| remainders := []; body := Constant false |}.

Lemma goal_in_reaches q x : reachable m q x -> satisfies (goal_in q) (displaced [] x) = true -> can_reach m (hits goal) q x.
Proof.
  unfold goal_in; intros reached; destruct (is_about _ q) eqn:about; [|easy]. intros met.
  apply can_reach_here; split; [now apply is_about_true|]. rewrite <- met; apply satisfies_ext; intros c; unfold displaced.
  pose proof (reachable_dimension m _ _ c in_dimension reached); destruct (Z.leb_spec 0 c); simplify; lia.
Qed.

Definition never_stuck (s : stage) (runs finals : list run) : result unit :=
  match stuck s with
  | None =>
      check existsb (fun r => negb (is_loop r) && is_empty (guard r)) runs
        else reject "nothing shows that no configuration is stuck";
      Ok tt
  | Some (number, why) =>
      (* The guards are within the counters, so these checks never fail. *)
      check forallb (has_scoped_guard (counter_count words)) runs else reject "there is no such counter";
      check forallb (has_scoped_guard (counter_count words)) finals else reject "there is no such counter";
      do i <- fetch "there is no such invariant" established number;
      disjoint_from words states i
        {| target_state := Some (stage_state s);
           target_condition := stuck_at (goal_in (stage_state s)) (target_condition goal) (stage_rank s) runs finals |} why
  end.

Lemma never_stuck_sound s runs finals : scoped (counter_count words) (stage_rank s) = true ->
  proves (never_stuck s runs finals) (forall x, reachable m (stage_state s) x ->
    can_reach m (hits goal) (stage_state s) x \/
    (exists r, In r finals /\ finishes (target_condition goal) r x) \/ exists r, In r runs /\ usable (stage_rank s) r x).
Proof.
  intros rank_scoped; unfold never_stuck; destruct (stuck s) as [[number why]|].
  - checked runs_scoped. checked finals_scoped.
    after (fetch_sound (true_invariant m)) as i is_true. finally disjoint_from_sound as _ never. intros x reached.
    destruct (not_stuck _ (goal_in (stage_state s)) (target_condition goal) _ _ _ _ (reachable_natural _ _ _ reached)
                        rank_scoped runs_scoped finals_scoped); auto using goal_in_reaches.
    intros met; apply never; now exists (stage_state s), x.
  - checked (r & listed & [leaves_state free%is_empty_true]%andb_prop)%existsb_exists.
    intros x nat_x%reachable_natural; do 2 right; exists r; repeat split; [easy|now rewrite free|lia].
Qed.

Definition add_stage (earlier : table state unit) (s : stage) : result (table state unit) :=
  check negb (has earlier (stage_state s)) else reject "its state has a stage already";
  check scoped (counter_count words) (stage_rank s) else reject "there is no such counter";
  do runs <- map_each "run" (stage_run earlier s) (stage_runs s);
  do finals <- map_each "final run" (final_run s) (stage_finals s);
  do _ <- never_stuck s runs finals;
  Ok (set earlier (stage_state s) tt).

Lemma add_stage_sound earlier s : all_settled earlier -> yields (add_stage earlier s) all_settled.
Proof.
  intros done. checked _. checked rank_scoped.
  after (map_each_sound _ _ _ _ (fun number => stage_run_sound earlier s number done)) as runs each.
  after (map_each_all _ _ _ _ (final_run_sound s)) as finals all_final.
  after never_stuck_sound as _ cases. intros q [->|]%has_set; [|auto]. apply stage_settles with (stage_rank s).
  intros x reached; destruct (cases x reached) as [arrived|[(r & listed & ready)|(r & listed & ready)]].
  - now left.
  - left; exact (final_reaches _ _ _ (all_final r listed) reached ready).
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
