(** Where each variable and each term occurs in the clauses, so that a rule costs only what it touches. *)

From Bvass Require Export Floors.
From Bvass Require Loop.

Definition numbered_clause := (Z * clause)%type.

Record occurrences := {
  (** For each variable, its factor in each term of a clause. *)
  columns : rows;
  (** For each side of a term, the numbers of the clauses that have a bound there. *)
  users : table Z (list (Z * Z));
  not_additive : list Z;
  by_number : table Z (list numbered_clause) }.

(** Such a clause holds at a sum of any number of points at which it holds. *)
Definition is_additive (c : clause) : bool := match c with [b] => limit b =? 0 | _ => false end.

Definition uses (c : numbered_clause) : list (Z * Z) := Loop.map (fun b => (side_of b, fst c)) (snd c).

(** [numbers] are those of the terms. One that only lemmas have is left out, since no rule needs to know how far it
    moves. *)
Definition occurrences_of (terms : term_table) (numbers : list Z) (clauses : list clause) : occurrences :=
  let all := Loop.numbered 0 clauses in
  let by_side := group_by fst (Loop.flat_map uses all) in
  let is_used n := negb (is_empty (group by_side (side n false)) && is_empty (group by_side (side n true))) in
  {| columns := rows_of [] (Loop.map (fun n => (variable n, if is_used n then factors_at terms n else [])) numbers);
     users := by_side;
     not_additive := Loop.map fst (Loop.filter (fun c => negb (is_additive (snd c))) all);
     by_number := group_by fst all |}.

(** How far each term moves when its point moves by [d]. *)
Definition distances (o : occurrences) (d : vector) : vector :=
  add_all (Loop.map (fun '(c, a) => scale a (coefficients (row (columns o) c))) d).

Definition moves_against (distance : Z) (b : bound) : Prop := if is_upper b then 0 < distance else distance < 0.

(** In increasing order, and each once. *)
Definition at_risk (o : occurrences) (one_input : bool) (moved : indexed) : list numbered_clause :=
  let threatened n := Loop.map snd (group (users o) (side n (0 <? look_up moved n))) in
  let numbers := Loop.app (Loop.flat_map threatened (indices (plain moved))) (if one_input then [] else not_additive o) in
  Loop.flat_map (group (by_number o)) (support (Loop.map (fun n => [(n, 1)]) numbers)).

Lemma entry_coefficients t n : entry (coefficients t) n = value t (fun i => if i =? n then 1 else 0) - value t (fun _ => 0).
Proof. rewrite value_at_zero, value_dot, entry_dot; lia. Qed.

Lemma numbered_has {A} (items : list A) : forall first a, In a items -> exists i, In (i, a) (numbered first items).
Proof. induction items as [|b items IH]; intros first a; cbn; [easy|]. intros [->|[i later]%(IH (first + 1))]; eauto. Qed.

Lemma sum_at_number {A} (f : Z -> Z) n (items : list A) : forall first,
  sum_of (fun '(i, _) => if i =? n then f i else 0) (numbered first items)
  = if (first <=? n) && (n <? first + size items) then f n else 0.
Proof.
  induction items as [|a items IH]; intros first; cbn [numbered]; simplify; [destruct (_ && _) eqn:range; lia|].
  pose proof (size_natural items); rewrite IH.
  destruct (Z.eqb_spec first n) as [->|], (_ && _) eqn:later, (_ && (_ <? _ + (_ + 1))) eqn:range; lia.
Qed.

Section Soundness.
Variables (terms : term_table) (written : list vector) (clauses : list clause).

Let o := occurrences_of terms (Loop.map fst (Loop.numbered 0 written)) clauses.

Lemma in_users number c b :
  In (number, c) (numbered 0 clauses) -> In b c -> In (side_of b, number) (group (users o) (side_of b)).
Proof.
  intros listed among; apply in_group; split; [|easy]. simplify; apply in_flat_map; exists (number, c); split; [easy|].
  unfold uses; simplify; now apply (in_map (fun b => (side_of b, number))).
Qed.

Lemma column_entry number c b v : In (number, c) (numbered 0 clauses) -> In b c -> 0 <= bound_term b < size written ->
  entry (coefficients (row (columns o) v)) (bound_term b) = entry (factors_at terms (bound_term b)) v.
Proof.
  intros listed among range; pose proof (in_users _ _ _ listed among) as used; revert used.
  unfold o, occurrences_of; cbn [columns users]; set (by_side := group_by _ _); intros used.
  rewrite entry_coefficients, !value_rows_of, !Loop.map_eq, Loop.numbered_eq, !sum_of_map.
  rewrite (sum_of_ext _ (fun '(i, _) => if i =? bound_term b then entry (factors_at terms i) v else 0)).
  - rewrite sum_at_number, sum_of_zero by (intros; simplify; lia). destruct (_ && _) eqn:inside; lia.
  - intros [i t] _; cbn [fst]; simplify; destruct (Z.eqb_spec i (bound_term b)) as [->|]; [|lia].
    unfold side_of in used.
    destruct (is_upper b), (group by_side (side _ false)), (group by_side (side _ true)); cbn; easy || lia.
Qed.

Lemma distances_sound number c b d : In (number, c) (numbered 0 clauses) -> In b c -> 0 <= bound_term b < size written ->
  entry (distances o d) (bound_term b) = values_at terms (entry d) (bound_term b).
Proof.
  intros listed among range; unfold distances, values_at; rewrite entry_add_all, Loop.map_eq, sum_of_map, dot_commutes.
  apply sum_of_ext; intros [v a] _; now rewrite entry_scale, (column_entry number c).
Qed.

Lemma at_risk_complete one_input moved number c : In (number, c) (numbered 0 clauses) ->
  one_input || is_additive c = false \/ (exists b, In b c /\ moves_against (entry moved (bound_term b)) b) ->
  In (number, c) (at_risk o one_input (indexed_of moved)).
Proof.
  intros listed risk; unfold at_risk; set (numbers := Loop.app _ _).
  assert (found : In number numbers).
  { subst numbers; simplify; apply in_or_app.
    destruct risk as [[-> other]%orb_false_elim|(b & among & against)]; [right|left].
    - cbn; simplify; apply (in_map fst _ (number, c)), filter_In; cbn; now rewrite other.
    - apply in_flat_map; exists (bound_term b); unfold moves_against in against; simplify.
      split; [apply (in_indices moved); destruct (is_upper b); lia|].
      replace (0 <? _) with (is_upper b) by (destruct (is_upper b); lia).
      exact (in_map snd _ _ (in_users _ _ _ listed among)). }
  simplify; apply in_flat_map; exists number; split; [|apply in_group; now simplify].
  edestruct support_cases as [supported|zero]; [exact supported|].
  specialize (zero _ (in_map (fun n => [(n, 1)]) _ _ found)); simplify in zero; now rewrite Z.eqb_refl in zero.
Qed.
End Soundness.
