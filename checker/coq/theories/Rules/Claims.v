(** Claims: what follows from the facts and the invariants. *)

From Bvass Require Export Finiteness Futures Homes Requirements Steps.
From Bvass Require Loop.

(** An exact set has no finding, as no requirement can ask for one. *)
Record proved := { statement : claim; findings : list finding }.

Definition concluding (c : claim) (f : finding) : result proved := Ok {| statement := c; findings := [f] |}.

Definition only_unsplit (split : bool) : result unit :=
  check negb split else reject "a certificate about the split model cannot speak of what is always reachable";
  Ok tt.

Lemma only_unsplit_sound split : proves (only_unsplit split) (split = false).
Proof. now destruct split. Qed.

Section Claims.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.
Variables (m : model) (words : dictionary) (states : list state).
Hypothesis known : knows (counter_words words) (counters m).
Hypothesis in_dimension : keeps_dimension m.
Hypothesis all_states : forall q x, reachable m q x -> In q states.
Variable extended : option rule_index.
Hypothesis indexed : indexes_rules m extended.
(** The facts are about this model. *)
Variable used : proof_model.
Hypothesis represented : represents used m.
Variables (facts : store fact) (established : store invariant).
Hypothesis facts_true : all_stored (true_fact (working used)) facts.
Hypothesis invariants_true : all_stored (true_invariant m) established.
(** Steps of the split model say nothing of what leads where in the written one. *)
Variable split : bool.
Hypothesis unsplit : split = false -> working used = m.
Variable proved_homes : store (list location).
Hypothesis homes_true : all_stored (is_home m) proved_homes.

Definition truly (p : proved) : Prop := holds m (statement p) /\ Forall (true_finding m) (findings p).

Lemma concluding_sound c f : true_finding m f -> (true_finding m f -> holds m c) -> yields (concluding c f) truly.
Proof. split; cbn; auto. Qed.

Definition invariant_at (number : Z) : result invariant := fetch "there is no such invariant" established number.

Lemma invariant_at_sound number : yields (invariant_at number) (true_invariant m).
Proof. now apply fetch_sound. Qed.

Definition unreached (number : Z) (t : target) (why : witnesses) : result unit :=
  do i <- invariant_at number;
  disjoint_from words states i t why.

Lemma unreached_sound number t why : proves (unreached number t why) (~ meets m (hits t)).
Proof. after invariant_at_sound as i is_true. now apply disjoint_from_sound. Qed.

(** A claim says nothing of the sum states of a split model. *)
Definition in_written_states {A} (state_of : A -> state) : list A -> list A :=
  Loop.filter (fun a => is_written used (state_of a)).

Definition listing (sets : list region) : proved :=
  {| statement := Exactly_sets (Loop.map as_linear_set (in_written_states region_state sets)); findings := [] |}.

Definition exact_claim (number : Z) (sources : list Z) : result proved :=
  do i <- invariant_at number;
  match i with
  | Of_sets sets _ =>
      do derived <- map_each "fact" (set_at facts) sources;
      check same derived sets else reject "the facts are not the sets of the invariant";
      Ok (listing sets)
  | Of_pieces pieces _ =>
      do derived <- map_each "fact" (piece_at facts) sources;
      check same derived pieces else reject "the facts are not the pieces of the invariant";
      match map_each "fact" (set_at facts) sources with
      | Ok sets =>
          check same (Loop.map piece_of_set sets) pieces else reject "the facts are not the pieces of the invariant";
          Ok (listing sets)
      | Fail _ => Ok {| statement := Exactly_pieces (in_written_states piece_state pieces); findings := [] |}
      end
  | Of_formulas _ | Of_clauses _ => reject "an exact set needs an invariant of sets or pieces"
  end.

Lemma exactly_sets (sources : list Z) sets :
  Forall2 (fun _ => true_set (working used)) sources sets ->
  (forall q x, reachable m q x -> in_sets sets q x) -> truly (listing sets).
Proof.
  intros each complete; split; [|constructor]. intros q x; unfold in_written_states; simplify; split.
  - intros reached; destruct (complete q x reached) as (s & listed & inside); exists (as_linear_set s).
    split; [|now apply in_linear_set]. destruct inside as [<- _].
    apply (same_reachable _ _ represented) in reached; now apply in_map, filter_In.
  - intros (? & (s & <- & [listed written]%filter_In)%in_map_iff & [<- inside]%in_linear_set).
    apply (same_reachable _ _ represented).
    destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & is_true); auto.
Qed.

Lemma exact_claim_sound number sources : yields (exact_claim number sources) truly.
Proof.
  pose proof (map_each_sound "fact" _ _ sources (set_at_sound _ _ facts_true)) as sets_true.
  after invariant_at_sound as [sets by_state|pieces by_state|formulas|clauses] is_true; [..|easy|easy].
  - after sets_true as derived each. checked <-%same_eq. now apply (exactly_sets sources), is_true.
  - destruct is_true as (_ & _ & complete).
    after (map_each_sound _ _ _ _ (piece_at_sound _ _ facts_true)) as derived each. checked ->%same_eq.
    destruct (map_each _ (set_at facts) _) as [sets|].
    + checked <-%same_eq. apply (exactly_sets sources); [easy|]. simplify in complete.
      intros q x (? & (s & <- & listed)%in_map_iff & in_q & _ & inside%piece_of_set_points)%complete; now exists s.
    + split; [|constructor]. intros q x; unfold in_written_states; simplify; setoid_rewrite filter_In; split.
      * intros reached; destruct (complete q x reached) as (p & listed & <- & inside).
        apply (same_reachable _ _ represented) in reached; now exists p.
      * intros (p & [listed written] & <- & inside); apply (same_reachable _ _ represented); split; [|easy].
        destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & is_true); now apply is_true.
Qed.

Definition set_about (about : option state) (number : Z) : result region :=
  do s <- set_at facts number;
  check is_written used (region_state s) else reject "the fact is in a sum state";
  check is_about about (region_state s) else reject "the fact is in another state";
  Ok s.

Lemma set_about_sound about number :
  yields (set_about about number) (fun s => true_set m s /\ covers_state about (region_state s)).
Proof.
  after set_at_sound as s is_true. checked written. checked covered%is_about_true. split; [|easy].
  intros x inside; apply (same_reachable _ _ represented); auto.
Qed.

Definition reachable_claim (question : text) (fact : Z) : result proved :=
  do t <- query_of m words extended question;
  do s <- set_about (target_state t) fact;
  check is_hit t (region_state s, base s) else reject "the base of the fact does not meet the query";
  concluding (Reachable question (region_state s) (base s)) (Answer t true).

Lemma reachable_claim_sound question fact : yields (reachable_claim question fact) truly.
Proof.
  after query_of_sound as t (meant & read & stands). after set_about_sound as s [is_true about]. checked met%is_hit_sound.
  pose proof (is_true _ (within_base s)) as reached.
  apply concluding_sound; [now exists (region_state s), (entry (base s))|].
  intros _; exists meant; now rewrite stands.
Qed.

Definition unreachable_claim (question : text) (number : Z) (why : witnesses) : result proved :=
  do t <- query_of m words extended question;
  do _ <- unreached number t why;
  concluding (Unreachable question) (Answer t false).

Lemma unreachable_claim_sound question number why : yields (unreachable_claim question number why) truly.
Proof.
  after query_of_sound as t (meant & read & stands). after unreached_sound as _ never.
  apply concluding_sound; [easy|]. intros _; exists meant; now rewrite (meets_ext _ _ _ stands).
Qed.

Lemma never_above what n k : ~ meets m (hits (above what n)) -> takes m what k -> k <= n.
Proof.
  intros never (q & x & reached & about & <-); apply Z.nlt_ge; intros greater.
  apply never; exists q, x; auto using hits_above.
Qed.

Definition maximum_claim (question : text) (n fact number : Z) (why : witnesses) : result proved :=
  do what <- quantity_of words question;
  do s <- set_about (measure_state what) fact;
  check value_at (measure_term what) (base s) =? n else reject "the base of the fact does not have that value";
  do _ <- unreached number (above what n) why;
  concluding (Maximum question n) (Peak what (Some n)).

Lemma maximum_claim_sound question n fact number why : yields (maximum_claim question n fact number why) truly.
Proof.
  after (quantity_of_sound m) as what (values & read & stands). after set_about_sound as s [is_true about].
  checked attained%Z.eqb_eq. simplify in attained. after unreached_sound as _ never. apply concluding_sound.
  - split; [exists (region_state s), (entry (base s)); auto using within_base|eauto using never_above].
  - exists values; eauto using largest_ext.
Qed.

(** Some period of [s] raises the term. *)
Definition rises (t : linear) (s : region) : bool :=
  existsb (fun p => constant t <? value_at t (period p)) (periods s).

Lemma rises_sound t s n : true_set m s -> rises t s = true ->
  exists x, reachable m (region_state s) x /\ n < value t x.
Proof.
  intros is_true (p & listed & raised)%existsb_exists; simplify in raised.
  set (k := Z.abs (n - value t (entry (base s))) + 1).
  exists (fun c => entry (base s) c + k * entry (period p) c); split; [|rewrite value_along; nia].
  apply is_true; eexists; split; [apply (sums_times _ _ k (spans_period _ _ listed)); lia|easy].
Qed.

Definition unbounded_claim (question : text) (fact : Z) : result proved :=
  do what <- quantity_of words question;
  do s <- set_about (measure_state what) fact;
  check rises (measure_term what) s else reject "no period of the fact raises the term";
  concluding (Unbounded question) (Peak what None).

Lemma unbounded_claim_sound question fact : yields (unbounded_claim question fact) truly.
Proof.
  after (quantity_of_sound m) as what (values & read & stands). after set_about_sound as s [is_true about].
  checked raised. apply concluding_sound; [|exists values; eauto using unbounded_ext].
  intros n; destruct (rises_sound _ _ n is_true raised) as (x & reached & greater).
  exists (value (measure_term what) x); split; [now exists (region_state s), x|easy].
Qed.

Definition finite_claim (number : Z) : result proved :=
  do _ <- listed_by established number;
  concluding Finite (Finiteness true).

Lemma finite_claim_sound number : yields (finite_claim number) truly.
Proof. after listed_by_sound as all complete. apply concluding_sound; [now exists all|easy]. Qed.

Definition all_counters : measure :=
  {| measure_state := None; measure_term := total (Loop.map variable (counter_indices m)) |}.

Lemma below_all_counters q x c : reachable m q x -> x c <= value (measure_term all_counters) x.
Proof.
  intros reached; pose proof (reachable_natural _ _ _ reached) as nat_x.
  cbn; simplify; rewrite sum_of_map, (sum_of_ext _ x) by (intros; apply value_variable).
  destruct (in_dec Z.eq_dec c (counter_indices m)) as [|outside]; [now apply sum_of_summand|].
  rewrite in_counter_indices in outside; rewrite (reachable_dimension m q); auto using sum_of_natural.
Qed.

Definition bounded_claim (number bound : Z) (arguments : list argument) : result proved :=
  do _ <- unreached number (above all_counters bound) (By_arguments arguments);
  concluding Finite (Finiteness true).

Lemma bounded_claim_sound number bound arguments : yields (bounded_claim number bound arguments) truly.
Proof.
  after unreached_sound as _ never. apply concluding_sound; [|easy].
  apply (bounded_finite m bound in_dimension); intros q x c reached.
  rewrite (below_all_counters q x c reached); apply (never_above _ _ _ never); now exists q, x.
Qed.

Definition infinite_claim (fact : Z) : result proved :=
  do s <- set_about None fact;
  check existsb (fun c => rises (variable c) s) (support (vectors (periods s)))
    else reject "the fact has no period but zero";
  concluding Infinite (Finiteness false).

Lemma infinite_claim_sound fact : yields (infinite_claim fact) truly.
Proof.
  after set_about_sound as s [is_true _]. checked (c & _ & raised)%existsb_exists. apply concluding_sound; [|easy].
  intros [bound bounded]%(finite_bounded m c).
  destruct (rises_sound _ _ bound is_true raised) as (x & small%bounded & greater); simplify in greater; lia.
Qed.

(** * Always reachable *)

Definition concluding_always (question : text) (shown : target -> result unit) : result proved :=
  do _ <- only_unsplit split;
  do t <- query_of m words extended question;
  do _ <- shown t;
  concluding (Always_reachable question) (Recurrence t true).

Lemma concluding_always_sound question shown :
  (all_stored (true_fact m) facts -> forall t, proves (shown t) (always_reachable m (hits t))) ->
  yields (concluding_always question shown) truly.
Proof.
  intros shows. after only_unsplit_sound as _ written%unsplit.
  after query_of_sound as t (meant & read & stands). after shows as _ always; [now rewrite <- written|].
  apply concluding_sound; [easy|]. intros _; exists meant; now rewrite (always_reachable_ext _ _ _ stands).
Qed.

Definition always_claim (question : text) (number : Z) (paths : list path) : result proved :=
  concluding_always question (fun t =>
    do all <- fetch "there is no such home" proved_homes number; all_lead_to facts t all paths).

Lemma always_claim_sound question number paths : yields (always_claim question number paths) truly.
Proof.
  apply concluding_always_sound; intros runs_true t.
  after (fetch_sound (is_home m)) as all complete. now apply all_lead_to_sound.
Qed.

Definition ranked_claim (question : text) (stages : list stage) : result proved :=
  concluding_always question (fun t => by_stages words states facts established t stages).

Lemma ranked_claim_sound question stages : yields (ranked_claim question stages) truly.
Proof. apply concluding_always_sound; intros runs_true t; now apply by_stages_sound. Qed.

Definition not_always_claim (question : text) (fact : Z) (ahead : written_invariant) (why : witnesses) : result proved :=
  do _ <- only_unsplit split;
  do t <- query_of m words extended question;
  do s <- set_about None fact;
  do _ <- never_from m words states (region_state s) (base s) t ahead why;
  concluding (Not_always_reachable question (region_state s) (base s)) (Recurrence t false).

Lemma not_always_claim_sound question fact ahead why : yields (not_always_claim question fact ahead why) truly.
Proof.
  whatever _. after query_of_sound as t (meant & read & stands). after set_about_sound as s [is_true _].
  pose proof (is_true _ (within_base s)) as reached. after never_from_sound as _ never.
  apply concluding_sound; [intros always; now apply never, always|].
  intros _; exists meant; do 2 (split; [easy|]). contradict never; revert never; apply can_reach_weaken, stands.
Qed.

Definition prove (written : written_claim) : result proved :=
  match written with
  | Claim_exact i sources => exact_claim i sources
  | Claim_reachable question fact => reachable_claim question fact
  | Claim_unreachable question i why => unreachable_claim question i why
  | Claim_maximum question n fact i why => maximum_claim question n fact i why
  | Claim_unbounded question fact => unbounded_claim question fact
  | Claim_finite i => finite_claim i
  | Claim_infinite fact => infinite_claim fact
  | Claim_bounded i bound arguments => bounded_claim i bound arguments
  | Claim_always question number paths => always_claim question number paths
  | Claim_ranked question stages => ranked_claim question stages
  | Claim_not_always question fact ahead why => not_always_claim question fact ahead why
  end.

Lemma prove_sound written : yields (prove written) truly.
Proof.
  destruct written; cbn [prove];
    auto using exact_claim_sound, reachable_claim_sound, unreachable_claim_sound, maximum_claim_sound,
               unbounded_claim_sound, finite_claim_sound, infinite_claim_sound, bounded_claim_sound,
               always_claim_sound, ranked_claim_sound, not_always_claim_sound.
Qed.
End Claims.
