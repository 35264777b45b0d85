(** Arithmetic on sparse vectors.

    A vector is normal if its indices increase and no value is 0. Every operation keeps that, so
    equal vectors are equal lists. No proof needs it: each lemma is about what a vector evaluates
    to, in whatever order it comes. *)

From Bvass Require Export Prelude Table.
From Bvass Require Loop.

Definition same_entry (a b : Z * Z) : bool := (fst a =? fst b) && (snd a =? snd b).

(** The same as for any list of pairs, but faster. *)
#[export, refine] Instance vector_key : Key vector := {|
  same := same_list same_entry;
  hash v := fold_left (fun h '(i, a) => mix (mix h i) a) v 0 |}.
Proof.
  apply same_list_eq; intros [] []; unfold same_entry; cbn.
  rewrite andb_true_iff, !Z.eqb_eq; intuition congruence.
Defined.

Fixpoint merge (u v done : vector) : vector :=
  match u with
  | [] => rev_append done v
  | (i, a) :: u' =>
      (fix along (v done : vector) : vector :=
         match v with
         | [] => rev_append done u
         | (j, b) :: v' =>
             if i <? j then merge u' v ((i, a) :: done)
             else if j <? i then along v' ((j, b) :: done)
             else merge u' v' (if a + b =? 0 then done else (i, a + b) :: done)
         end) v done
  end.

Definition add (u v : vector) : vector := merge u v [].

Definition scale (k : Z) (v : vector) : vector :=
  if k =? 0 then [] else if k =? 1 then v else Loop.map (fun '(i, a) => (i, k * a)) v.

Definition subtract (u v : vector) : vector := add u (scale (-1) v).

(** Adds like a binary counter, so that each entry takes part in few additions. *)
Fixpoint carry (partial : list vector) (v : vector) : list vector :=
  match partial with
  | [] => [v]
  | [] :: larger => v :: larger
  | u :: larger => [] :: carry larger (add u v)
  end.

Definition add_all (vs : list vector) : vector := fold_left add (fold_left carry vs []) [].

Definition normal (v : vector) : vector :=
  add_all (Loop.map (fun '(i, a) => if a =? 0 then [] else [(i, a)]) v).

Definition entry_at (v : vector) (c : Z) : Z := Loop.sum_of (fun '(i, a) => if i =? c then a else 0) v.

Definition is_natural (v : vector) : bool := forallb (fun '(_, a) => 0 <=? a) v.

Definition positive_part (v : vector) : vector := Loop.filter (fun '(_, a) => 0 <? a) v.

Definition maximum (u v : vector) : vector := add u (positive_part (subtract v u)).

Definition indices (v : vector) : list Z := Loop.map fst v.

Definition ones (v : vector) : vector := Loop.map (fun '(i, _) => (i, 1)) v.

(** The indices that occur in any of the vectors, in increasing order. *)
Definition support (vs : list vector) : list Z := indices (add_all (Loop.map ones vs)).

(** * Evaluation *)

Definition dot (v : vector) (n : Z -> Z) : Z := sum_of (fun '(i, a) => a * n i) v.

Lemma dot_nil n : dot [] n = 0.
Proof. reflexivity. Qed.

Lemma dot_cons i a v n : dot ((i, a) :: v) n = a * n i + dot v n.
Proof. reflexivity. Qed.

Lemma dot_rev_append u : forall v n, dot (rev_append u v) n = dot u n + dot v n.
Proof.
  induction u as [|[i a] u IH]; intros v n; cbn [rev_append]; [easy|].
  rewrite IH, !dot_cons; lia.
Qed.

#[export] Hint Rewrite dot_nil dot_cons dot_rev_append : simplify.
#[global] Arguments dot : simpl never.

Lemma dot_merge n u : forall v done, dot (merge u v done) n = dot u n + dot v n + dot done n.
Proof.
  induction u as [|[i a] u IHu]; [intros; cbn; simplify; lia|].
  induction v as [|[j b] v IHv]; intros done; cbn [merge] in *; [simplify; lia|].
  destruct (Z.ltb_spec i j); [rewrite IHu; simplify; lia|].
  destruct (Z.ltb_spec j i); [rewrite IHv; simplify; lia|].
  replace j with i by lia. rewrite IHu; destruct (Z.eqb_spec (a + b) 0); simplify; nia.
Qed.

Lemma dot_add u v n : dot (add u v) n = dot u n + dot v n.
Proof. unfold add; rewrite dot_merge; simplify; lia. Qed.

Lemma dot_scale k v n : dot (scale k v) n = k * dot v n.
Proof.
  unfold scale; destruct (Z.eqb_spec k 0) as [->|_]; [easy|].
  destruct (Z.eqb_spec k 1) as [->|_]; [lia|].
  simplify; induction v as [|[i a] v IH]; cbn [map]; simplify; lia.
Qed.

Lemma dot_carry n partial : forall v,
  sum_of (fun u => dot u n) (carry partial v) = sum_of (fun u => dot u n) partial + dot v n.
Proof.
  induction partial as [|[|e u] larger IH]; intros v; cbn [carry]; simplify; try lia.
  rewrite IH, dot_add; lia.
Qed.

Lemma dot_add_all vs n : dot (add_all vs) n = sum_of (fun v => dot v n) vs.
Proof.
  unfold add_all; transitivity (sum_of (fun v => dot v n) (fold_left carry vs [])).
  - induction (fold_left carry vs []) as [|u partial IH] using rev_ind; [easy|].
    rewrite fold_left_app; cbn [fold_left]; rewrite dot_add; simplify; lia.
  - induction vs as [|v vs IH] using rev_ind; [easy|].
    rewrite fold_left_app; cbn [fold_left]; rewrite dot_carry; simplify; lia.
Qed.

Lemma dot_normal v n : dot (normal v) n = dot v n.
Proof.
  unfold normal; rewrite dot_add_all; simplify; rewrite sum_of_map; apply sum_of_ext.
  intros [i a] _; destruct (Z.eqb_spec a 0); simplify; nia.
Qed.

#[export] Hint Rewrite dot_add dot_scale dot_normal : simplify.

Lemma entry_dot v c : entry v c = dot v (fun i => if i =? c then 1 else 0).
Proof. apply sum_of_ext; intros [i a] _; destruct (i =? c); lia. Qed.

Lemma entry_nil c : entry [] c = 0.
Proof. reflexivity. Qed.

Lemma entry_cons i a v c : entry ((i, a) :: v) c = (if i =? c then a else 0) + entry v c.
Proof. reflexivity. Qed.

Lemma entry_add u v c : entry (add u v) c = entry u c + entry v c.
Proof. rewrite !entry_dot; apply dot_add. Qed.

Lemma entry_scale k v c : entry (scale k v) c = k * entry v c.
Proof. rewrite !entry_dot; apply dot_scale. Qed.

Lemma entry_subtract u v c : entry (subtract u v) c = entry u c - entry v c.
Proof. unfold subtract; rewrite entry_add, entry_scale; lia. Qed.

Lemma entry_normal v c : entry (normal v) c = entry v c.
Proof. rewrite !entry_dot; apply dot_normal. Qed.

Lemma entry_add_all vs c : entry (add_all vs) c = sum_of (fun v => entry v c) vs.
Proof. rewrite entry_dot, dot_add_all; apply sum_of_ext; intros; now rewrite entry_dot. Qed.

Lemma entry_at_eq v c : entry_at v c = entry v c.
Proof. apply Loop.sum_of_eq. Qed.

#[export] Hint Rewrite entry_nil entry_cons entry_add entry_scale entry_subtract entry_normal
  entry_at_eq : simplify.

(** * Signs *)

Lemma is_natural_sound v : is_natural v = true -> natural (entry v).
Proof.
  intros all c; apply sum_of_natural; intros [i a] listed%(forallb_in _ _ _ all).
  cbn in listed; destruct (i =? c); lia.
Qed.

Lemma positive_part_above v c : Z.max 0 (entry v c) <= entry (positive_part v) c.
Proof.
  unfold positive_part; simplify; induction v as [|[i a] v IH]; cbn [filter]; [easy|].
  destruct (Z.ltb_spec 0 a); simplify; destruct (i =? c); lia.
Qed.

Lemma maximum_above u v c : Z.max (entry u c) (entry v c) <= entry (maximum u v) c.
Proof.
  pose proof (positive_part_above (subtract v u) c) as above; simplify in above.
  unfold maximum; simplify; lia.
Qed.

Lemma in_indices v c : entry v c <> 0 -> In c (indices v).
Proof.
  unfold indices; simplify; induction v as [|[i a] v IH]; simplify; cbn; [easy|].
  destruct (Z.eqb_spec i c); [auto|]. intros nonzero; right; apply IH; lia.
Qed.

Lemma ones_count v c : 0 <= entry (ones v) c /\ (entry v c <> 0 -> 0 < entry (ones v) c).
Proof.
  unfold ones; simplify; induction v as [|[i a] v IH]; cbn [map]; simplify; [lia|].
  destruct (i =? c); lia.
Qed.

(** Every counter is in the support, or else is 0 in all the vectors. *)
Lemma support_cases vs c : In c (support vs) \/ forall v, In v vs -> entry v c = 0.
Proof.
  destruct (Z.eq_dec (entry (add_all (Loop.map ones vs)) c) 0) as [zero|];
    [right|left; now apply in_indices].
  intros v listed; rewrite entry_add_all, Loop.map_eq, sum_of_map in zero.
  pose proof (sum_of_summand _ vs v (fun u => proj1 (ones_count u c)) listed) as summand.
  pose proof (ones_count v c); cbv beta in summand; lia.
Qed.

#[global] Opaque add scale subtract add_all normal entry_at maximum support.
