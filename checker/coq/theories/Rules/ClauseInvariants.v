(** Invariants of clauses: reading one, and the arguments that it misses a target. *)

From Bvass Require Export ClauseClosure Table.
From Bvass Require Loop.

Record clause_invariant := { all_terms : term_table; state_offset : state -> vector; clauses_and_lemmas : store clause }.

Definition well_read (i : clause_invariant) : Prop :=
  well_prepared (all_terms i) /\ forall q, natural (entry (state_offset i q)).

Definition in_clauses (i : clause_invariant) (q : state) (x : point) : Prop :=
  is_configuration (first_beyond (all_terms i)) x /\
  forall w, is_valuation_at (all_terms i) (offset_by (state_offset i q) x) w ->
  all_stored (in_clause w) (clauses_and_lemmas i).

Lemma offset_by_natural offset x : natural (entry offset) -> natural x -> natural (offset_by offset x).
Proof. intros nat_offset nat_x c; now apply Z.add_nonneg_nonneg. Qed.

(** * Reading *)

Definition read_offsets (states : list state) (offsets : list vector) : result (state -> vector) :=
  do pairs <- zip "there is not one offset for each state" states offsets;
  do by_state <- fold_each "offset"
       (fun by_state '(q, v) => check is_natural v else reject "the offset is not natural"; Ok (set by_state q v))
       Empty pairs;
  Ok (fun q => default [] (get by_state q)).

Lemma read_offsets_sound states offsets :
  yields (read_offsets states offsets) (fun offset_of => forall q, natural (entry (offset_of q))).
Proof.
  whatever pairs.
  after (fold_each_keeps _ (fun by_state => forall q : state, natural (entry (default [] (get by_state q)))))
    as by_state all; try easy.
  intros by_state [q v] earlier. checked nat_v%is_natural_sound. intros other; rewrite get_set; now destruct (same other q).
Qed.

Definition about_terms (count : Z) (c : clause) : result unit :=
  check forallb (fun b => (0 <=? bound_term b) && (bound_term b <? count)) c else reject "there is no such term";
  Ok tt.

Lemma about_terms_sound count c : proves (about_terms count c) (forall b, In b c -> 0 <= bound_term b < count).
Proof. checked all. intros b listed%(forallb_in _ _ _ all); lia. Qed.

Definition no_target (_ : clause) (_ : Z) : result unit := reject "only the lemmas of an argument have a target".

Definition own_lemmas (terms : term_table) (clauses : list clause) : list lemma -> result (store clause) :=
  add_lemmas terms (floor_of [] Nowhere) no_target (store_of clauses).

Lemma own_lemmas_sound terms clauses lemmas : well_prepared terms ->
  (forall c, In c clauses -> forall b, In b c -> 0 <= bound_term b < term_count terms) ->
  yields (own_lemmas terms clauses lemmas) (fun known => forall p, natural p /\ meets_clauses terms clauses p ->
    forall w, is_valuation_at terms p w -> all_stored (in_clause w) known).
Proof.
  intros prepared in_scope; apply yields_all; intros p [nat_p inside]; apply yields_all; intros w at_p.
  apply add_lemmas_sound with p; try easy; [intros c; split; [apply nat_p|now intros [|[]]]|].
  apply all_store_of; intros c listed; destruct (inside c listed) as (b & among & met); exists b; split; [easy|].
  unfold in_bound; now rewrite at_p by now apply (in_scope c).
Qed.

Definition establish_clauses (dimension : Z) (states : list state) (all_rules : list rule) (written : written_clauses)
    : result clause_invariant :=
  do offset_of <- read_offsets states (listed_offsets written);
  let terms := table_of_terms dimension (listed_terms written) in
  let clauses := listed_clauses written in
  do _ <- for_each "clause" (about_terms (term_count terms)) clauses;
  do _ <- for_each "lemma" (fun next => about_terms (term_count terms) (lemma_bounds next)) (listed_lemmas written);
  do known <- own_lemmas terms clauses (listed_lemmas written);
  do pairs <- zip "there is not one list of witnesses for each rule" all_rules (closure_hints written);
  let o := occurrences_of terms (Loop.map fst (Loop.numbered 0 (listed_terms written))) clauses in
  do _ <- for_each "rule" (fun '(r, witnesses) => rule_keeps_clauses terms offset_of known o r witnesses) pairs;
  Ok {| all_terms := terms; state_offset := offset_of; clauses_and_lemmas := known |}.

Lemma establish_clauses_sound m dimension : (forall q x, reachable m q x -> is_configuration dimension x) ->
  forall states written, yields (establish_clauses dimension states (rules m) written)
                                (fun i => well_read i /\ forall q x, reachable m q x -> in_clauses i q x).
Proof.
  intros configurations states written. after read_offsets_sound as offset_of nat_offsets.
  pose proof (table_prepared dimension (listed_terms written)) as prepared; set (terms := table_of_terms _ _) in *.
  after (for_each_sound _ _ _ _ (fun c _ => about_terms_sound (term_count terms) c)) as _ in_scope. whatever _.
  after own_lemmas_sound as known follow. after @zip_sound as pairs all_paired.
  set (I := in_invariant terms offset_of (listed_clauses written)).
  assert (known_true : forall q x, I q x -> forall w, is_valuation_at terms (offset_by (offset_of q) x) w ->
                       all_stored (in_clause w) known).
  { intros q x [[nat_x _] inside]; apply follow; split; [now apply offset_by_natural|easy]. }
  after (for_each_sound _ (fun '(r, _) => forall y, makes I r y ->
           meets_clauses terms (listed_clauses written) (offset_by (offset_of (output r)) y))) as _ kept.
  { intros [r witnesses] _; apply rule_keeps_clauses_sound; [easy| |intros q x inside; now apply (known_true q x)].
    rewrite <- (count_terms dimension); eauto. }
  split; [easy|]. intros q x reached; split; [now apply configurations with q|]. apply known_true.
  revert q x reached; apply closed_invariant; intros r listed y (nat_y & total & parts & whole).
  destruct (all_paired r listed) as [witnesses keeps%kept]; split;
    [apply (configurations (output r)), fire; [easy|]|apply keeps].
  all: split; [easy|]; exists total; split; [|easy]; revert parts; apply summed_mono; tauto.
Qed.

(** * Missing a target *)

Definition as_lemma (next : move) : result lemma :=
  match next with Infer l => Ok l | _ => reject "an argument about clauses may have only lemmas" end.

Definition state_misses (i : clause_invariant) (target : cnf) (q : state) (why : argument) : result unit :=
  check is_empty (quotients why) else reject "an argument about clauses may have no quotients";
  do lemmas <- map_each "move" as_lemma (moves why);
  let f := floor_of (state_offset i q) Beyond_counters in
  do all <- add_lemmas (all_terms i) f (by_target (all_terms i) (least f) target) (clauses_and_lemmas i) lemmas;
  do last <- hinted_in all (stored all - 1);
  check negb (is_empty lemmas) && is_empty last else reject "the argument does not end in the empty clause";
  Ok tt.

Lemma state_misses_sound i f q why : well_read i ->
  proves (state_misses i (cnf_of f) q why) (forall x, in_clauses i q x /\ truth (is_met x) f = true -> False).
Proof.
  intros [prepared nat_offsets]; apply proves_all; intros x [[[nat_x small] inside] [gates met]%cnf_sound].
  checked _. whatever lemmas. set (p := offset_by (state_offset i q) x) in *.
  after (add_lemmas_sound _ _ _ _ p (with_gates (all_terms i) p gates)) as all all_true; auto using with_gates_at.
  - now apply offset_by_natural.
  - intros c; unfold p, offset_by; specialize (nat_x c); split; [lia|]. intros [|[_ beyond]]; [easy|]. rewrite small; lia.
  - intros c which; now apply by_target_sound.
  - after (fetch_sound _ _ _ _ all_true) as last (b & among & _). now checked [_ ->%is_empty_true]%andb_prop.
Qed.

Definition clauses_miss (i : clause_invariant) (goal : condition) (states : list state) (arguments : list argument)
    : result unit :=
  check is_empty (remainders goal) else reject "an invariant of clauses cannot miss a target with `mod`";
  let target := cnf_of (body goal) in
  do left_over <- argue_each "state" (state_misses i target) arguments states;
  none_left left_over.

Lemma clauses_miss_sound i goal states arguments : well_read i ->
  proves (clauses_miss i goal states arguments)
         (forall q, In q states -> forall x, in_clauses i q x /\ satisfies goal x = true -> False).
Proof.
  intros is_read. checked none%is_empty_true.
  after (argue_each_sound _ _ _ _ _ (fun q why _ => state_misses_sound i (body goal) q why is_read)) as left_over all_miss.
  checked _. unfold satisfies; now rewrite none.
Qed.
