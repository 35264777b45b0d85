(** Each rule keeps an invariant of clauses.

    Let [s] be the sum of the points of a rule's inputs. The point of its output is [s] plus a constant, so each
    term moves by a constant. A clause that holds at [s] still holds unless a term moves against one of its bounds. *)

From Bvass Require Export Arguments Lemmas Occurrences.
From Bvass Require Loop.

(** * What a rule takes *)

Definition taken_by (r : rule) : result vector :=
  let taken := positive_part (scale (-1) (change r)) in
  let '(amounts, changes) := (indexed_of taken, indexed_of (change r)) in
  (* A change is normal, so this check never fails. *)
  check forallb (fun c => look_up amounts c + look_up changes c <=? 0) (indices taken) else reject "the rule is not normal";
  Ok taken.

Lemma taken_by_sound r : yields (taken_by r) (fun taken => forall c, entry taken c = Z.max 0 (- entry (change r) c)).
Proof.
  checked small. intros c; pose proof (positive_part_above (scale (-1) (change r)) c) as above; simplify in above.
  destruct (Z.eq_dec (entry (positive_part (scale (-1) (change r))) c) 0) as [|listed%in_indices]; [lia|].
  apply (forallb_in _ _ _ small) in listed; simplify in listed; lia.
Qed.

Definition never_applies (r : rule) : bool := is_empty (inputs r) && negb (is_empty (needs r)).

Lemma never_applies_sound I r y : makes I r y -> never_applies r = false.
Proof.
  unfold never_applies; intros (nat_y & total & parts & whole); destruct (inputs r); [|easy].
  pose proof (in_needs r) as lowered; destruct (needs r) as [|c]; [easy|].
  specialize (proj1 (lowered c) (or_introl eq_refl)); specialize (nat_y c); rewrite whole, parts in nat_y; lia.
Qed.

(** * Closure *)

Definition before_moving (moved : indexed) (b : bound) : bound :=
  {| bound_term := bound_term b; is_upper := is_upper b; limit := limit b - look_up moved (bound_term b) |}.

Definition has_one_input (r : rule) : bool := match inputs r with [_] => true | _ => false end.

Section Closure.
Variables (terms : term_table) (offset_of : state -> vector) (known : store clause).

(** [known] has the clauses and the lemmas. *)
Definition hinted_at_sum (one_input : bool) (number : Z) : result clause :=
  do c <- hinted_in known number;
  check one_input || is_additive c else reject "the clause need not hold at a sum of points";
  Ok c.

Definition rule_keeps_clauses (o : occurrences) (r : rule) (witnesses : list hints) : result unit :=
  do taken <- taken_by r;
  let of_inputs := add_all (Loop.map offset_of (inputs r)) in
  let moved := indexed_of (distances o (subtract (add (change r) (offset_of (output r))) of_inputs)) in
  let f := floor_of (add of_inputs taken) (if is_empty (inputs r) then Everywhere else Beyond_counters) in
  let one_input := has_one_input r in
  do pairs <- zip "there is not one witness for each clause at risk"
                  (if never_applies r then [] else at_risk o one_input moved) witnesses;
  for_each "" (fun '(number, c, used) =>
    located "clause" number
      (propagate (excluded_by terms f) (hinted_at_sum one_input) (Loop.map (before_moving moved) c) used))
    pairs.

(** [written] are the terms as the certificate lists them. *)
Variables (written : list vector) (clauses : list clause).

Definition meets_clauses (p : point) : Prop := forall c, In c clauses -> in_clause (values_at terms p) c.

Definition in_invariant (q : state) (x : point) : Prop :=
  is_configuration (first_beyond terms) x /\ meets_clauses (offset_by (offset_of q) x).

Hypothesis prepared : well_prepared terms.
Hypothesis in_scope : forall c b, In c clauses -> In b c -> 0 <= bound_term b < size written.
Hypothesis known_true :
  forall q x, in_invariant q x -> all_stored (in_clause (values_at terms (offset_by (offset_of q) x))) known.

Definition sum_of_points (states : list state) (total : point) : point :=
  offset_by (add_all (Loop.map offset_of states)) total.

Lemma entry_offsets states c : entry (add_all (Loop.map offset_of states)) c = sum_of (fun q => entry (offset_of q) c) states.
Proof. now rewrite entry_add_all, Loop.map_eq, sum_of_map. Qed.

Lemma values_of_none total n : (forall c, total c = 0) -> values_at terms (sum_of_points [] total) n = 0.
Proof. intros zero; apply dot_zero; intros c; unfold sum_of_points, offset_by; now rewrite entry_offsets, zero. Qed.

Lemma values_of_more q states x others total n : (forall c, total c = x c + others c) ->
  values_at terms (sum_of_points (q :: states) total) n
  = values_at terms (offset_by (offset_of q) x) n + values_at terms (sum_of_points states others) n.
Proof.
  intros whole; apply dot_plus; intros c; unfold sum_of_points, offset_by.
  rewrite !entry_offsets, whole; simplify; lia.
Qed.

Lemma holds_at_sum r total c : summed in_invariant (inputs r) total -> has_one_input r || is_additive c = true ->
  (forall q x, in_invariant q x -> in_clause (values_at terms (offset_by (offset_of q) x)) c) ->
  in_clause (values_at terms (sum_of_points (inputs r) total)) c.
Proof.
  unfold has_one_input; intros parts [one|additive]%orb_prop at_each.
  - destruct (inputs r) as [|q []]; try easy. destruct parts as (x & others & (b & listed & met)%at_each & zero & whole).
    exists b; split; [easy|]. unfold in_bound; now rewrite (values_of_more _ _ _ _ _ _ whole), values_of_none, Z.add_0_r.
  - destruct c as [|b []]; try easy. apply Z.eqb_eq in additive; exists b; split; [now left|]. unfold in_bound.
    revert total parts; induction (inputs r) as [|q states IH]; intros total.
    + intros zero; rewrite values_of_none by easy; destruct (is_upper b); lia.
    + intros (x & others & (? & [<-|[]] & met)%at_each & later%IH & whole); unfold in_bound in met.
      rewrite (values_of_more _ _ _ _ _ _ whole); destruct (is_upper b); lia.
Qed.

Lemma sum_is_configuration states :
  forall total, summed in_invariant states total -> is_configuration (first_beyond terms) total.
Proof.
  induction states as [|q states IH]; intros total; [intros zero; split; intros c; now rewrite zero|].
  intros (x & others & [[nat_x small] _] & [nat_others also_small]%IH & whole); split; intros c; rewrite whole.
  - now apply Z.add_nonneg_nonneg.
  - intros outside; now rewrite small, also_small.
Qed.

(** The inputs have their states' offsets, and together what the rule takes, since its output is natural. *)
Lemma sum_rests r taken total : summed in_invariant (inputs r) total ->
  (forall c, 0 <= entry (change r) c + total c) -> (forall c, entry taken c = Z.max 0 (- entry (change r) c)) ->
  rests_on (first_beyond terms) (add (add_all (Loop.map offset_of (inputs r))) taken)
           (if is_empty (inputs r) then Everywhere else Beyond_counters) (sum_of_points (inputs r) total).
Proof.
  intros parts nat_y is_taken c; destruct (sum_is_configuration _ _ parts) as [nat_total small].
  specialize (nat_y c); specialize (nat_total c); unfold sum_of_points, offset_by; rewrite entry_add, is_taken; split; [lia|].
  destruct (inputs r); [rewrite parts; lia|]. intros [|[_ beyond]]; [easy|]. rewrite small; lia.
Qed.

Lemma hinted_at_sum_sound r total number : summed in_invariant (inputs r) total ->
  yields (hinted_at_sum (has_one_input r) number) (in_clause (values_at terms (sum_of_points (inputs r) total))).
Proof.
  intros parts; eapply yields_bind.
  { apply (yields_all _ (fun '(q, x) => in_invariant q x)); intros a inside.
    apply (fetch_sound (in_clause (values_at terms (offset_by (offset_of (fst a)) (snd a))))); destruct a; auto. }
  intros c at_each. checked allowed. apply holds_at_sum; try easy. intros q x; exact (at_each (q, x)).
Qed.

Lemma safe_or_at_risk (distance : Z -> Z) c :
  (forall b, In b c -> ~ moves_against (distance (bound_term b)) b) \/
  exists b, In b c /\ moves_against (distance (bound_term b)) b.
Proof.
  rewrite <- Forall_forall, <- Exists_exists; induction c as [|b c [safe|risk]]; auto.
  assert (moves_against (distance (bound_term b)) b \/ ~ moves_against (distance (bound_term b)) b) as [|]; auto.
  unfold moves_against; destruct (is_upper b); lia.
Qed.

Lemma rule_keeps_clauses_sound r witnesses :
  proves (rule_keeps_clauses (occurrences_of terms (Loop.map fst (Loop.numbered 0 written)) clauses) r witnesses)
         (forall y, makes in_invariant r y -> meets_clauses (offset_by (offset_of (output r)) y)).
Proof.
  apply proves_all; intros y made; unfold rule_keeps_clauses; rewrite (never_applies_sound _ _ _ made).
  destruct made as (nat_y & total & parts & whole). after taken_by_sound as taken is_taken.
  set (d := subtract _ _); set (moved := distances _ d); set (w := values_at terms (sum_of_points (inputs r) total)).
  after @zip_sound as pairs all_paired.
  finally (for_each_sound _ (fun '(_, c, _) => in_clause w (Loop.map (before_moving (indexed_of moved)) c))) as _ shown.
  { intros [[number c] used] _; apply yields_located, propagate_sound; [|intros; now apply hinted_at_sum_sound].
    apply excluded_sound with (sum_of_points (inputs r) total); try easy.
    apply sum_rests; try easy. intros v; now rewrite <- whole. }
  intros c listed; destruct (numbered_has _ 0 _ listed) as [number numbered].
  assert (after_move : forall b, In b c ->
    values_at terms (offset_by (offset_of (output r)) y) (bound_term b) = w (bound_term b) + entry moved (bound_term b)).
  { intros b among; unfold moved; rewrite (distances_sound _ _ _ number c) by eauto.
    apply dot_plus; intros v; unfold d, sum_of_points, offset_by; rewrite whole, entry_subtract, entry_add; lia. }
  assert (witnessed : In (number, c) (at_risk (occurrences_of terms (Loop.map fst (Loop.numbered 0 written)) clauses)
                                             (has_one_input r) (indexed_of moved)) ->
                      in_clause (values_at terms (offset_by (offset_of (output r)) y)) c).
  { intros [used (moved_b & among & met)%shown]%all_paired; simplify in among; apply in_map_iff in among as (b & <- & among).
    exists b; split; [easy|]. unfold in_bound in *; cbn in met; simplify in met.
    rewrite after_move by easy; destruct (is_upper b); lia. }
  destruct (has_one_input r || is_additive c) eqn:carried, (safe_or_at_risk (entry moved) c) as [safe|risk];
    auto using at_risk_complete.
  destruct (holds_at_sum r total c parts carried) as (b & among & met); [intros q x [_ inside]; auto|].
  exists b; split; [easy|]. specialize (safe b among); unfold in_bound, moves_against in *; fold w in met.
  rewrite after_move by easy; destruct (is_upper b); lia.
Qed.
End Closure.
