(** Lemmas: clauses that hold wherever earlier ones do. *)

From Bvass Require Export Floors Tseitin.
From Bvass Require Loop.

(** * Sums *)

(** A multiple of a term. *)
Local Notation multiple := (Z * prepared_term)%type.

Definition multiple_length (s : multiple) : Z := entry_count (factors (snd s)).

Definition multiplied (s : multiple) : vector := scale (fst s) (plain (factors (snd s))).

Fixpoint take_longest (longest : multiple) (others later : list multiple) : multiple * list multiple :=
  match later with
  | [] => (longest, others)
  | s :: later =>
      if multiple_length longest <? multiple_length s then take_longest s (longest :: others) later
      else take_longest longest (s :: others) later
  end.

(** The longest term is not added up. It is only looked up where the sum could be positive, so many lemmas can
    share a long one cheaply. *)
Definition no_positive_factor (summands : list multiple) : bool :=
  match summands with
  | [] => true
  | first :: later =>
      let '((k, t), others) := take_longest first [] later in
      let rest := indexed_of (add_all (Loop.map multiplied others)) in
      forallb (fun c => look_up rest c + k * look_up (factors t) c <=? 0)
              (Loop.app (indices (plain rest)) (if 0 <? k then raising t else lowering t))
  end.

Lemma take_longest_sound later : forall longest others,
  let '(s, rest) := take_longest longest others later in
  In s (longest :: later) /\ forall f, f s + sum_of f rest = f longest + sum_of f others + sum_of f later.
Proof.
  induction later as [|s later IH]; intros longest others; cbn [take_longest].
  - split; [now left|intros f; simplify; lia].
  - destruct (_ <? _); [specialize (IH s (longest :: others))|specialize (IH longest (s :: others))].
    all: destruct (take_longest _ _ _), IH as [listed whole]; split; [cbn in *; tauto|intros f; rewrite whole; simplify; lia].
Qed.

Lemma no_positive_factor_sound dimension summands p : natural p ->
  (forall s, In s summands -> exists v, snd s = prepare dimension v) ->
  no_positive_factor summands = true -> sum_of (fun s => dot (multiplied s) p) summands <= 0.
Proof.
  intros nat_p prepared; destruct summands as [|first later]; [easy|]. cbn [no_positive_factor].
  pose proof (take_longest_sound later first []) as taken; destruct (take_longest _ _ _) as [[k t] others].
  destruct taken as [[v is_v]%prepared whole]; cbn [snd] in is_v; subst t; set (rest := add_all _); intros all.
  assert (none : forall c, entry rest c + k * entry v c <= 0).
  { intros c; apply Z.nlt_ge; intros positive; apply (forallb_in _ _ c) in all; [cbn in all; simplify in all; lia|].
    simplify; apply in_or_app; destruct (Z.eq_dec (entry rest c) 0); [right|left; now apply in_indices].
    destruct (Z.ltb_spec 0 k); apply in_positive_indices; simplify; nia. }
  pose proof (dot_monotone (add rest (scale k v)) p (fun _ => 0)) as below.
  rewrite (dot_zero _ (fun _ => 0)) in below by easy.
  specialize (whole (fun s => dot (multiplied s) p)); simplify in whole; simplify; rewrite <- below.
  - subst rest; rewrite dot_add, dot_add_all, Loop.map_eq, sum_of_map.
    change (scale k v) with (multiplied (k, prepare dimension v)); lia.
  - intros c; specialize (none c); specialize (nat_p c); simplify; nia.
Qed.

(** The complement of [b] says that [sign_of b * (term - limit) - 1] is at least 0. *)
Definition sign_of (b : bound) : Z := if is_upper b then 1 else -1.

Section Lemmas.
Variable terms : term_table.

Definition by_sum (c : clause) (multiples : list Z) : result unit :=
  do pairs <- zip "there is not one multiple for each bound" c multiples;
  check forallb (fun '(_, k) => 0 <? k) pairs else reject "a multiple is not positive";
  check forallb (fun b => bound_term b <? term_count terms) c else reject "there is no such term";
  check 0 <? Loop.sum_of (fun '(b, k) => k * (sign_of b * limit b + 1)) pairs
    else reject "the constant of the sum is not negative";
  check no_positive_factor (Loop.map (fun '(b, k) => (k * sign_of b, term_at terms (bound_term b))) pairs)
    else reject "the sum has a positive factor";
  Ok tt.

Lemma by_sum_sound p w c multiples : well_prepared terms -> natural p -> is_valuation_at terms p w ->
  proves (by_sum c multiples) (in_clause w c).
Proof.
  intros prepared nat_p at_p; destruct (clause_cases w c) as [met|none]; [now destruct (by_sum c multiples)|].
  after @zip_firsts as pairs <-. checked positive. checked no_gates. checked absurd%Z.ltb_lt.
  checked small%(no_positive_factor_sound (first_beyond terms) _ p nat_p).
  2: { simplify; intros s ([b k] & <- & _)%in_map_iff; eexists; apply prepared. }
  exfalso; revert absurd small; simplify; rewrite sum_of_map; set (constants := sum_of _ _); set (values := sum_of _ _).
  enough (constants <= values) by lia. subst constants values.
  induction pairs as [|[b k] pairs IH]; [easy|]. cbn [map forallb fst] in *; simplify.
  apply Z.add_le_mono; [|apply IH; auto with datatypes; lia].
  specialize (none b (or_introl eq_refl)); unfold in_bound in none; cbn in none; rewrite at_p in none by lia.
  unfold multiplied, sign_of, values_at, factors_at in *; cbn [fst snd]; simplify; destruct (is_upper b); cbn in none; nia.
Qed.

(** * Clauses of the target *)

(** What a bound says of a gate, or of the counters in the state with this offset. *)
Definition as_literal (offset : indexed) (b : bound) : result literal :=
  if bound_term b <? term_count terms then
    let t := factors (term_at terms (bound_term b)) in
    Ok (Holds (times (- sign_of b) {| constant := inner_product t offset - limit b; coefficients := plain t |}))
  else check limit b =? (if is_upper b then 0 else 1) else reject "the bound makes its gate neither true nor false";
       Ok (Gate (bound_term b - term_count terms) (negb (is_upper b))).

Definition by_target (offset : indexed) (target : cnf) (c : clause) (which : Z) : result unit :=
  do literals <- or_reject "the target has no such clause" (get (target_clauses target) which);
  do stated <- map_each "bound" (as_literal offset) c;
  check same stated literals else reject "the bounds are not the literals of that clause of the target";
  Ok tt.

Definition offset_by (offset : vector) (x : point) : point := fun c => x c + entry offset c.

Definition with_gates (p : point) (gates : Z -> bool) : valuation := fun number =>
  if number <? term_count terms then values_at terms p number else Z.b2z (gates (number - term_count terms)).

Lemma with_gates_at p gates : is_valuation_at terms p (with_gates p gates).
Proof. intros number no_gate%Z.ltb_lt; unfold with_gates; now rewrite no_gate. Qed.

Lemma as_literal_sound offset x gates b : well_prepared terms ->
  yields (as_literal (indexed_of offset) b)
         (fun l => literal_met x gates l = true -> in_bound (with_gates (offset_by offset x) gates) b).
Proof.
  intros prepared; unfold as_literal, in_bound, with_gates, sign_of; destruct (_ <? _).
  - rewrite prepared; cbn [yields literal_met factors prepare]; unfold is_met, values_at.
    rewrite value_times, value_dot, (dot_plus _ x (entry offset) (offset_by offset x)) by easy.
    cbn [constant coefficients]; simplify; destruct (is_upper b); lia.
  - checked ->%Z.eqb_eq. cbn; now destruct (is_upper b), (gates _).
Qed.

Lemma by_target_sound offset target x gates c which : well_prepared terms -> clauses_met x gates target ->
  proves (by_target (indexed_of offset) target c which) (in_clause (with_gates (offset_by offset x) gates) c).
Proof.
  intros prepared all_met. after or_reject_sound as literals (l & listed & met)%all_met%existsb_exists.
  after (map_each_sound _ _ _ _ (fun b => as_literal_sound offset x gates b prepared)) as stated each. checked ->%same_eq.
  destruct (Forall2_in_right _ _ _ _ each listed) as (b & among & inside); exists b; auto.
Qed.

(** * Lists of lemmas *)

Definition hinted_in (known : store clause) : Z -> result clause := fetch "there is no such clause" known.

Definition add_lemma (f : point_floor) (of_target : clause -> Z -> result unit) (known : store clause) (next : lemma)
    : result (store clause) :=
  let c := lemma_bounds next in
  do _ <- match lemma_inference next with
          | By_sum multiples => by_sum c multiples
          | By_propagation used => propagate (excluded_by terms f) (hinted_in known) c used
          | By_target which => of_target c which
          end;
  Ok (push known c).

Definition add_lemmas (f : point_floor) (of_target : clause -> Z -> result unit)
    : store clause -> list lemma -> result (store clause) :=
  fold_each "lemma" (add_lemma f of_target).

Lemma add_lemmas_sound v e of_target p w known lemmas :
  well_prepared terms -> natural p -> rests_on (first_beyond terms) v e p -> is_valuation_at terms p w ->
  (forall c which, proves (of_target c which) (in_clause w c)) -> all_stored (in_clause w) known ->
  yields (add_lemmas (floor_of v e) of_target known lemmas) (all_stored (in_clause w)).
Proof.
  intros prepared nat_p rests at_p target_true start; apply fold_each_keeps; [easy|]. intros earlier next all_true.
  apply yields_bind with (fun _ => in_clause w (lemma_bounds next)); [|intros _; now apply all_push].
  destruct (lemma_inference next); [now apply by_sum_sound with p| |apply target_true].
  apply propagate_sound; [now apply excluded_sound with p|intros; now apply fetch_sound].
Qed.
End Lemmas.
