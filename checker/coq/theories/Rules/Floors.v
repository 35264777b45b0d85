(** The terms of an invariant of clauses, and what a floor under a point says of their values. *)

From Bvass Require Export Lookups Propagation Store.
From Bvass Require Loop.

(** * Terms *)

Record prepared_term := {
  factors : indexed;
  (** The variables with a positive factor, and those with a negative one. *)
  raising : list Z;
  lowering : list Z;
  is_beyond_counters : bool }.

Definition positive_indices (v : vector) : list Z := indices (positive_part v).

Lemma in_positive_indices v c : 0 < entry v c -> In c (positive_indices v).
Proof. intros positive; pose proof (positive_part_above v c); apply in_indices; lia. Qed.

Definition prepare (dimension : Z) (v : vector) : prepared_term := {|
  factors := indexed_of v;
  raising := positive_indices v;
  lowering := positive_indices (scale (-1) v);
  is_beyond_counters := forallb (Z.leb dimension) (indices v) |}.

(** The numbers from [term_count] on are those of gates. *)
Record term_table := { first_beyond : Z; term_count : Z; term_at : Z -> prepared_term }.

Definition table_of_terms (dimension : Z) (written : list vector) : term_table :=
  let all := store_of (Loop.map (prepare dimension) written) in
  let missing := prepare dimension [] in
  {| first_beyond := dimension; term_count := stored all; term_at number := default missing (item all number) |}.

Definition factors_at (terms : term_table) (number : Z) : vector := plain (factors (term_at terms number)).

Definition well_prepared (terms : term_table) : Prop :=
  forall number, term_at terms number = prepare (first_beyond terms) (factors_at terms number).

Lemma table_prepared dimension written : well_prepared (table_of_terms dimension written).
Proof.
  intros number; unfold factors_at; cbn; set (all := store_of _).
  assert (found : yields (fetch "" all number) (fun t => t = prepare dimension (plain (factors t)))).
  { apply fetch_sound, all_store_of; simplify; now intros t (v & <- & _)%in_map_iff. }
  unfold fetch in found; now destruct (item all number).
Qed.

Lemma count_terms dimension written : term_count (table_of_terms dimension written) = size written.
Proof.
  cbn; unfold store_of; simplify; induction written as [|v written IH] using rev_ind; [easy|].
  rewrite map_app, fold_left_app; cbn; simplify; lia.
Qed.

Definition values_at (terms : term_table) (p : point) : valuation := fun number => dot (factors_at terms number) p.

(** [w] has the values of the terms at [p], and any values for the gates. *)
Definition is_valuation_at (terms : term_table) (p : point) (w : valuation) : Prop :=
  forall number, number < term_count terms -> w number = values_at terms p number.

(** * Floors *)

(** The variables in which a point equals its floor. *)
Inductive exactness := Nowhere | Beyond_counters | Everywhere.

Record point_floor := { least : indexed; exact_in : exactness }.

Definition floor_of (v : vector) (e : exactness) : point_floor := {| least := indexed_of v; exact_in := e |}.

Definition rests_on (dimension : Z) (v : vector) (e : exactness) (p : point) : Prop :=
  forall c, entry v c <= p c /\ (e = Everywhere \/ e = Beyond_counters /\ dimension <= c -> p c <= entry v c).

Definition is_exact (e : exactness) (t : prepared_term) : bool :=
  match e with Nowhere => false | Beyond_counters => is_beyond_counters t | Everywhere => true end.

Definition excluded_by (terms : term_table) (f : point_floor) (b : bound) : bool :=
  (bound_term b <? term_count terms) &&
  let t := term_at terms (bound_term b) in
  if is_upper b then (is_exact (exact_in f) t || is_empty (lowering t)) && (limit b <? inner_product (factors t) (least f))
  else is_exact (exact_in f) t && (inner_product (factors t) (least f) <? limit b).

Lemma exact_value dimension v e p t :
  rests_on dimension v e p -> is_exact e (prepare dimension t) = true -> dot t p = dot t (entry v).
Proof.
  intros rests fixed; enough (equal : forall c, entry t c * p c = entry t c * entry v c).
  { apply Z.le_antisymm; apply dot_monotone; intros c; now rewrite equal. }
  intros c; destruct (Z.eq_dec (entry t c) 0) as [->|listed%in_indices]; [easy|].
  f_equal; apply Z.le_antisymm; apply rests. destruct e; [easy|right|now left].
  split; [easy|]. exact (proj1 (Z.leb_le _ _) (forallb_in _ _ _ fixed listed)).
Qed.

Lemma least_value dimension v e p t :
  rests_on dimension v e p -> is_empty (lowering (prepare dimension t)) = true -> dot t (entry v) <= dot t p.
Proof.
  intros rests none%is_empty_true; apply dot_monotone; intros c; apply Z.mul_le_mono_nonneg_l; [|apply rests].
  pose proof (in_positive_indices (scale (-1) t) c) as listed; cbn in none; rewrite none in listed.
  simplify in listed; cbn in listed; lia.
Qed.

Lemma excluded_sound terms v e p w : well_prepared terms -> rests_on (first_beyond terms) v e p ->
  is_valuation_at terms p w -> forall b, excluded_by terms (floor_of v e) b = true -> ~ in_bound w b.
Proof.
  intros prepared rests at_p b [no_gate%Z.ltb_lt beyond]%andb_prop; unfold in_bound; rewrite (at_p _ no_gate).
  unfold values_at; rewrite prepared in beyond; set (t := factors_at _ _) in *.
  cbn [factors prepare floor_of least exact_in] in beyond; simplify in beyond.
  pose proof (exact_value _ _ _ _ t rests); pose proof (least_value _ _ _ _ t rests).
  destruct (is_upper b); lia.
Qed.
