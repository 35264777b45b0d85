(** Linear terms over numbered variables. *)

From Bvass Require Export Vectors.
From Bvass Require Loop.

#[export] Instance linear_key : Key linear.
Proof. apply (key_by (fun t => (constant t, coefficients t))). intros [] []; cbn; congruence. Defined.

Definition number (k : Z) : linear := {| constant := k; coefficients := [] |}.

Definition variable (i : Z) : linear := {| constant := 0; coefficients := [(i, 1)] |}.

Definition plus (s t : linear) : linear :=
  {| constant := constant s + constant t; coefficients := add (coefficients s) (coefficients t) |}.

Definition times (k : Z) (t : linear) : linear :=
  {| constant := k * constant t; coefficients := scale k (coefficients t) |}.

Definition minus (s t : linear) : linear := plus s (times (-1) t).

(** Among integers, exactly one of a term and its complement is at least 0. *)
Definition complement (t : linear) : linear := minus (number (-1)) t.

Definition total (ts : list linear) : linear :=
  {| constant := Loop.sum_of constant ts; coefficients := add_all (Loop.map coefficients ts) |}.

Definition substitute (terms : Z -> linear) (t : linear) : linear :=
  total (number (constant t) :: Loop.map (fun '(i, a) => times a (terms i)) (coefficients t)).

Definition shift (offset : Z) (t : linear) : linear :=
  {| constant := constant t; coefficients := Loop.map (fun '(i, a) => (offset + i, a)) (coefficients t) |}.

Definition is_number (t : linear) : bool := is_empty (coefficients t).

(** The term uses only the first [count] variables. *)
Definition scoped (count : Z) (t : linear) : bool :=
  forallb (fun '(i, _) => (0 <=? i) && (i <? count)) (coefficients t).

Lemma value_dot t n : value t n = constant t + dot (coefficients t) n.
Proof. reflexivity. Qed.

Ltac by_dot := rewrite !value_dot; cbn; simplify; lia.

Lemma value_number k n : value (number k) n = k.
Proof. by_dot. Qed.

Lemma value_variable i n : value (variable i) n = n i.
Proof. by_dot. Qed.

Lemma value_plus s t n : value (plus s t) n = value s n + value t n.
Proof. by_dot. Qed.

Lemma value_times k t n : value (times k t) n = k * value t n.
Proof. by_dot. Qed.

Lemma value_minus s t n : value (minus s t) n = value s n - value t n.
Proof. by_dot. Qed.

Lemma value_complement t n : value (complement t) n = - value t n - 1.
Proof. by_dot. Qed.

Lemma value_total ts n : value (total ts) n = sum_of (fun t => value t n) ts.
Proof.
  rewrite value_dot; cbn; rewrite dot_add_all; simplify.
  induction ts; cbn [map]; simplify; rewrite ?value_dot; lia.
Qed.

Lemma value_substitute terms t n : value (substitute terms t) n = value t (fun i => value (terms i) n).
Proof.
  unfold substitute; rewrite value_total; simplify; rewrite value_number, sum_of_map, (value_dot t).
  f_equal; apply sum_of_ext; intros [i a] _; apply value_times.
Qed.

Lemma value_shift offset t n : value (shift offset t) n = value t (fun i => n (offset + i)).
Proof.
  unfold value; cbn; simplify; rewrite sum_of_map. f_equal; apply sum_of_ext; now intros [i a] _.
Qed.

#[export] Hint Rewrite value_number value_variable value_plus value_times value_minus
  value_complement value_total value_substitute value_shift : simplify.

Lemma value_ext t n n' : (forall i, n i = n' i) -> value t n = value t n'.
Proof. intros equal; unfold value; f_equal; apply sum_of_ext; intros [i a] _; now rewrite equal. Qed.

Lemma value_scoped count t n n' :
  scoped count t = true -> (forall i, 0 <= i < count -> n i = n' i) -> value t n = value t n'.
Proof.
  intros inside equal; unfold value; f_equal; apply sum_of_ext.
  intros [i a] listed%(forallb_in _ _ _ inside); cbn in listed; rewrite equal; lia.
Qed.

Lemma value_is_number t n : is_number t = true -> value t n = constant t.
Proof. intros none%is_empty_true; rewrite value_dot, none; simplify; lia. Qed.

Lemma value_at_zero t : value t (fun _ => 0) = constant t.
Proof. unfold value; rewrite sum_of_zero; [lia|intros [i a] _; lia]. Qed.

Lemma value_along t x k y :
  value t (fun i => x i + k * y i) = value t x + k * (value t y - constant t).
Proof. rewrite !value_dot; induction (coefficients t) as [|[i a] v IH]; simplify; lia. Qed.

(** * Points whose counters are terms *)

Definition rows := table Z linear.

Definition row (terms : rows) (c : Z) : linear := default (number 0) (get terms c).

Definition add_column (column : linear * vector) (terms : rows) : rows :=
  let '(count, v) := column in
  Loop.fold_right
    (fun '(c, a) terms => alter terms c (fun old => plus (times a count) (default (number 0) old)))
    terms v.

(** The term of each counter in [base] plus [count] times [v], for each column [(count, v)]. *)
Definition rows_of (base : vector) (columns : list (linear * vector)) : rows :=
  Loop.fold_right add_column Empty ((number 1, base) :: columns).

Lemma value_add_column count v terms c n :
  value (row (add_column (count, v) terms) c) n = value count n * entry v c + value (row terms c) n.
Proof.
  unfold add_column; simplify; induction v as [|[i a] v IH]; cbn [fold_right]; simplify; [lia|].
  unfold row in *; rewrite get_alter, (Z.eqb_sym i c); change (same c i) with (c =? i).
  destruct (Z.eqb_spec c i) as [->|]; cbn [default]; simplify; lia.
Qed.

Lemma value_rows_of base columns c n :
  value (row (rows_of base columns) c) n
  = entry base c + sum_of (fun '(count, v) => value count n * entry v c) columns.
Proof.
  unfold rows_of; simplify; cbn [fold_right]; rewrite value_add_column; simplify; f_equal; [lia|].
  induction columns as [|[count v] columns IH]; [easy|].
  cbn [fold_right]; rewrite value_add_column; simplify; lia.
Qed.

(** A vector in which an entry takes logarithmic time to find. *)
Definition rows_of_vector (v : vector) : rows := rows_of v [].

Lemma value_rows_of_vector v c n : value (row (rows_of_vector v) c) n = entry v c.
Proof. unfold rows_of_vector; rewrite value_rows_of; simplify; lia. Qed.

Lemma constant_rows_of_vector v c : constant (row (rows_of_vector v) c) = entry v c.
Proof. rewrite <- value_at_zero; apply value_rows_of_vector. Qed.

Definition value_at (t : linear) (v : vector) : Z :=
  constant (substitute (row (rows_of_vector v)) t).

Lemma value_at_eq t v : value_at t v = value t (entry v).
Proof.
  unfold value_at; rewrite <- value_at_zero; simplify; apply value_ext; intros c.
  apply value_rows_of_vector.
Qed.

#[export] Hint Rewrite value_rows_of value_rows_of_vector constant_rows_of_vector value_at_eq
  : simplify.
#[global] Opaque plus times minus complement total substitute shift rows_of rows_of_vector value_at.
