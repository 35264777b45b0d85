(** Vectors whose entries can be looked up, so that a long one costs only where a short one touches it. *)

From Bvass Require Export Terms.
From Bvass Require Loop.

Record indexed := { plain : vector; entry_count : Z; by_index : rows }.

Definition indexed_of (v : vector) : indexed :=
  {| plain := v; entry_count := Loop.size v; by_index := rows_of_vector v |}.

Definition look_up (v : indexed) (c : Z) : Z := constant (row (by_index v) c).

Definition along (short : vector) (long : indexed) : Z := Loop.sum_of (fun '(c, a) => a * look_up long c) short.

Definition inner_product (u v : indexed) : Z :=
  if entry_count u <? entry_count v then along (plain u) v else along (plain v) u.

(** * Dot products, entry by entry *)

Lemma dot_plus v x y s : (forall c, s c = x c + y c) -> dot v s = dot v x + dot v y.
Proof. intros whole; induction v as [|[i a] v IH]; simplify; rewrite ?whole; lia. Qed.

Lemma dot_zero v x : (forall c, x c = 0) -> dot v x = 0.
Proof. intros zero; apply sum_of_zero; intros [i a] _; rewrite zero; lia. Qed.

Lemma dot_without v x i : dot v x = entry v i * x i + dot v (update x i 0).
Proof.
  induction v as [|[j a] v IH]; simplify; [easy|]. unfold update at 1; destruct (Z.eqb_spec j i) as [->|]; lia.
Qed.

(** An index may occur twice in [v], so the induction takes out all its entries at once. *)
Lemma dot_monotone v : forall x y, (forall c, entry v c * x c <= entry v c * y c) -> dot v x <= dot v y.
Proof.
  induction v as [|[i a] v IH]; intros x y below; [easy|].
  enough (dot v (update x i 0) <= dot v (update y i 0)).
  { specialize (below i); revert below; simplify; rewrite (dot_without v x i), (dot_without v y i), Z.eqb_refl; lia. }
  apply IH; intros c; specialize (below c); simplify in below.
  unfold update; rewrite Z.eqb_sym; destruct (i =? c); lia.
Qed.

Lemma dot_commutes u v : dot u (entry v) = dot v (entry u).
Proof.
  induction u as [|[i a] u IH]; simplify; [now rewrite dot_zero|].
  rewrite IH; clear IH; induction v as [|[j b] v IH]; simplify; [lia|].
  rewrite (Z.eqb_sym j i); destruct (i =? j); lia.
Qed.

(** * Looking up *)

Lemma plain_eq v : plain (indexed_of v) = v.
Proof. reflexivity. Qed.

Lemma look_up_eq v c : look_up (indexed_of v) c = entry v c.
Proof. apply constant_rows_of_vector. Qed.

Lemma along_eq u v : along u (indexed_of v) = dot u (entry v).
Proof. unfold along; simplify; apply sum_of_ext; intros [c a] _; now rewrite look_up_eq. Qed.

Lemma inner_product_eq u v : inner_product (indexed_of u) (indexed_of v) = dot u (entry v).
Proof. unfold inner_product; rewrite !along_eq; destruct (_ <? _); [easy|apply dot_commutes]. Qed.

#[export] Hint Rewrite plain_eq look_up_eq inner_product_eq : simplify.
#[global] Arguments indexed_of : simpl never.
#[global] Opaque look_up inner_product.
