(** Invariants of every kind: each holds all that is reachable, and may be disjoint from a target. *)

From Bvass Require Export SetInvariants PieceInvariants ClauseInvariants Queries.
From Bvass Require Loop.

(** An invariant that has been shown to be closed. *)
Inductive invariant :=
| Of_sets (sets : list region) (by_state : table state (list region))
| Of_pieces (pieces : list piece) (by_state : table state (list piece))
| Of_formulas (by_state : table state condition)
| Of_clauses (i : clause_invariant).

Definition in_formulas (formulas : table state condition) (q : state) (x : point) : Prop :=
  exists p, get formulas q = Some p /\ satisfies p x = true.

Definition formula_of (formulas : table state condition) (q : state) : result condition :=
  or_reject "a state has no formula" (get formulas q).

Section Invariants.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.
Variables (m : model) (words : dictionary) (states : list state).
Hypothesis known : knows (counter_words words) (counters m).
Hypothesis in_dimension : keeps_dimension m.

Definition true_invariant (i : invariant) : Prop :=
  match i with
  | Of_sets sets by_state =>
      by_state = group_by region_state sets /\ forall q x, reachable m q x -> in_sets sets q x
  | Of_pieces pieces by_state =>
      by_state = group_by piece_state pieces /\ (forall p, In p pieces -> well_formed p = true) /\
      forall q x, reachable m q x -> in_pieces pieces q x
  | Of_formulas formulas => forall q x, reachable m q x -> in_formulas formulas q x
  | Of_clauses i => well_read i /\ forall q x, reachable m q x -> in_clauses i q x
  end.

Definition counter_count : Z := dimension (counter_words words).

Lemma counter_count_natural : 0 <= counter_count.
Proof. unfold counter_count; rewrite (proj1 known); apply size_natural. Qed.

Lemma reachable_configuration q x : reachable m q x -> is_configuration counter_count x.
Proof.
  intros reached; split; [eapply reachable_natural, reached|].
  unfold counter_count; rewrite (proj1 known); intros c; now apply (reachable_dimension m q).
Qed.

(** * Invariants of formulas *)

Definition read_formulas (texts : list text) : result (table state condition) :=
  do (formulas, without) <- fold_each "formula"
       (fun '(formulas, remaining) written =>
          match remaining with
          | [] => reject "there are more formulas than states"
          | q :: rest =>
              do found <- query_of m words None written;
              check is_about (target_state found) q else reject "the formula is about another state";
              Ok (set formulas q (target_condition found), rest)
          end)
       (Empty, states) texts;
  check is_empty without else reject "there are fewer formulas than states";
  Ok formulas.

Definition rule_keeps (formulas : table state condition) (r : rule) (why : argument) : result unit :=
  do premises <- map_each "input" (formula_of formulas) (inputs r);
  do conclusion <- formula_of formulas (output r);
  keeps counter_count r premises conclusion why.

Lemma rule_keeps_sound formulas r why : proves (rule_keeps formulas r why) (forall y,
  makes (fun q x => reachable m q x /\ in_formulas formulas q x) r y -> in_formulas formulas (output r) y).
Proof.
  after (map_each_sound _ _ _ _ (fun q => or_reject_sound _ (get formulas q))) as premises each.
  after or_reject_sound as conclusion found. apply proves_all; intros y (nat_y & total & parts & whole).
  finally (keeps_sound _ counter_count_natural r premises conclusion why total y) as _ met; [|now exists conclusion].
  revert parts; apply summed_weaken; clear whole; induction each as [|q p ? ? is_p]; constructor; [|easy].
  intros x (configuration%reachable_configuration & p' & is_p' & met); split; congruence.
Qed.

Definition formulas_closed (formulas : table state condition) (arguments : list argument) : result unit :=
  do left_over <- argue_each "rule" (rule_keeps formulas) arguments (rules m);
  none_left left_over.

Lemma formulas_closed_sound formulas arguments :
  proves (formulas_closed formulas arguments) (closed m (in_formulas formulas)).
Proof.
  after (argue_each_sound _ _ _ _ _ (fun r why _ => rule_keeps_sound formulas r why)) as left_over is_closed.
  now checked _.
Qed.

(** * Closure *)

Definition establish (written : written_invariant) : result invariant :=
  match written with
  | Sets regions cases =>
      do sets <- map_each "set" read_region regions;
      do _ <- sets_closed m sets cases;
      Ok (Of_sets sets (group_by region_state sets))
  | Pieces pieces arguments =>
      do _ <- for_each "piece" formed pieces;
      do _ <- pieces_closed m pieces arguments;
      Ok (Of_pieces pieces (group_by piece_state pieces))
  | Formulas texts =>
      do _ <- read_formulas texts;
      give_up "an invariant of formulas in format 1 has no witnesses, so only z3 can check it"
  | Argued_formulas texts arguments =>
      do formulas <- read_formulas texts;
      do _ <- formulas_closed formulas arguments;
      Ok (Of_formulas formulas)
  | Clauses written =>
      do i <- establish_clauses counter_count states (rules m) written;
      Ok (Of_clauses i)
  end.

Lemma establish_sound written : yields (establish written) true_invariant.
Proof.
  destruct written as [regions cases|texts|pieces arguments|texts arguments|written]; cbn [establish].
  - whatever sets. after sets_closed_sound as _ is_closed. split; [easy|now apply closed_invariant].
  - now whatever _.
  - after (for_each_sound _ _ _ _ (fun p _ => formed_sound p)) as _ all_formed.
    after pieces_closed_sound as _ is_closed. do 2 (split; [easy|]). now apply closed_invariant.
  - whatever formulas. after formulas_closed_sound as _ is_closed. exact (closed_invariant _ _ is_closed).
  - now after (establish_clauses_sound m _ reachable_configuration) as i is_true.
Qed.

(** * Disjoint from a target *)

Definition states_about (about : option state) : list state :=
  match about with Some q => [q] | None => states end.

Lemma in_states_about about q : In q states -> covers_state about q -> In q (states_about about).
Proof. destruct about; cbn; eauto. Qed.

Definition in_states {A} (by_state : table state (list A)) (about : option state) : list A :=
  Loop.flat_map (group by_state) (states_about about).

Lemma in_states_complete {A} (state_of : A -> state) items about a :
  In a items -> In (state_of a) states -> covers_state about (state_of a) ->
  In a (in_states (group_by state_of items) about).
Proof.
  intros listed among_states covered; unfold in_states; simplify; apply in_flat_map; exists (state_of a).
  split; [now apply in_states_about|now apply in_group].
Qed.

Definition disjoint_from (i : invariant) (t : target) (why : witnesses) : result unit :=
  let goal := target_condition t in
  match i, why with
  | Of_sets _ by_state, By_cases cases => sets_disjoint goal (in_states by_state (target_state t)) cases
  | Of_pieces _ by_state, By_arguments arguments =>
      do left_over <- argue_each "piece" (piece_misses goal) arguments (in_states by_state (target_state t));
      none_left left_over
  | Of_formulas formulas, By_arguments arguments =>
      do left_over <- argue_each "state"
           (fun q why => do p <- formula_of formulas q; formula_misses counter_count goal p why)
           arguments (states_about (target_state t));
      none_left left_over
  | Of_clauses i, By_arguments arguments => clauses_miss i goal (states_about (target_state t)) arguments
  | _, _ => reject "the claim needs another kind of invariant"
  end.

(** This holds also if [states] leaves out some states of the model. *)
Lemma disjoint_in_states i t why :
  true_invariant i -> proves (disjoint_from i t why) (forall q x, reachable m q x -> In q states -> ~ hits t q x).
Proof.
  destruct i as [sets by_state|pieces by_state|formulas|i], why as [cases|arguments]; try easy; cbn [disjoint_from].
  - intros [-> holds]. finally sets_disjoint_sound as _ all_disjoint. intros q x reached named [about met].
    destruct (holds q x reached) as (s & listed & <- & inside).
    rewrite (all_disjoint s (in_states_complete _ _ _ _ listed named about) x) in met; [easy|].
    eauto using reachable_natural.
  - intros (-> & all_formed & holds). eapply yields_bind.
    { apply argue_each_sound; intros p why listed; apply piece_misses_sound, all_formed.
      unfold in_states in listed; simplify in listed; now apply in_flat_map in listed as (q & _ & []%in_group). }
    cbv beta; intros left_over all_miss. checked _. intros q x reached named [about met].
    destruct (holds q x reached) as (p & listed & <- & inside).
    now apply (all_miss p (in_states_complete _ _ _ _ listed named about) x).
  - intros holds.
    after (argue_each_sound _ _ _ _ (fun q => forall x, reachable m q x -> satisfies (target_condition t) x <> true))
      as left_over all_miss.
    + intros q why _. after or_reject_sound as p found.
      finally (formula_misses_sound _ counter_count_natural) as _ misses. intros x reached met.
      destruct (holds q x reached) as (p' & found' & inside).
      apply (misses x); split; [now apply reachable_configuration with q|split; congruence].
    + checked _. intros q x reached named [about met]. now apply (all_miss q (in_states_about _ _ named about) x).
  - intros [is_read holds]. finally clauses_miss_sound as _ all_miss. intros q x reached named [about met].
    apply (all_miss q (in_states_about _ _ named about) x); auto.
Qed.

Lemma disjoint_from_sound i t why : (forall q x, reachable m q x -> In q states) ->
  true_invariant i -> proves (disjoint_from i t why) (~ meets m (hits t)).
Proof.
  intros all_states is_true. finally disjoint_in_states as _ never.
  intros (q & x & reached & met); apply (never q x); eauto.
Qed.
End Invariants.

Lemma true_invariant_smaller {tables : catalog} m larger i :
  (forall q x, reachable m q x -> reachable larger q x) -> true_invariant larger i -> true_invariant m i.
Proof. destruct i; cbn; intuition. Qed.
