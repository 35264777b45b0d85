(** What every file starts from: the specification, and facts about its lists and sums. *)

From Coq Require Export Bool String List ZArith Lia ZifyBool.
From Bvass Require Export Specification.
Export ListNotations.
#[global] Open Scope Z_scope.

(** Rewriting with [simplify] turns the checker's data into lists and integers that [lia] knows. *)
Create HintDb simplify.
Ltac simplify := cbv beta; autorewrite with simplify.
Tactic Notation "simplify" "in" hyp(H) := cbv beta in H; autorewrite with simplify in H.

Definition default {A} (fallback : A) (found : option A) : A :=
  match found with Some a => a | None => fallback end.

Definition is_empty {A} (items : list A) : bool := match items with [] => true | _ => false end.

Lemma is_empty_true {A} (items : list A) : is_empty items = true -> items = [].
Proof. now destruct items. Qed.

Definition update (f : Z -> Z) (i a : Z) : Z -> Z := fun j => if j =? i then a else f j.

(** * Sizes and numbers *)

Lemma size_nil {A} : size (@nil A) = 0.
Proof. reflexivity. Qed.

Lemma size_cons {A} (a : A) items : size (a :: items) = size items + 1.
Proof. unfold size; cbn [length]; lia. Qed.

Lemma size_app {A} (left right : list A) : size (left ++ right) = size left + size right.
Proof. unfold size; rewrite app_length; lia. Qed.

Lemma size_natural {A} (items : list A) : 0 <= size items.
Proof. unfold size; lia. Qed.

#[export] Hint Rewrite @size_nil @size_cons @size_app : simplify.

Lemma numbered_app {A} (left right : list A) first :
  numbered first (left ++ right) = numbered first left ++ numbered (first + size left) right.
Proof.
  revert first; induction left as [|a left IH]; intros first; cbn [numbered app]; simplify.
  - f_equal; lia.
  - rewrite IH; do 3 f_equal; lia.
Qed.

Lemma in_numbered {A} (items : list A) first i a :
  In (i, a) (numbered first items) -> first <= i < first + size items /\ In a items.
Proof.
  revert first; induction items as [|b items IH]; intros first; cbn [numbered In]; [easy|].
  pose proof (size_natural items); simplify.
  intros [[= <- <-]|later]; [|apply IH in later]; intuition lia.
Qed.

Lemma numbered_covers {A} (items : list A) first i :
  first <= i < first + size items -> exists a, In (i, a) (numbered first items).
Proof.
  revert first; induction items as [|a items IH]; intros first; simplify; intros range; [lia|].
  destruct (Z.eq_dec first i) as [->|other]; [exists a; now left|].
  destruct (IH (first + 1)) as [b later]; [lia|]. exists b; now right.
Qed.

(** * Sums *)

Section Sums.
Context {A : Type}.
Implicit Types (f g : A -> Z) (items : list A).

Lemma sum_of_nil f : sum_of f [] = 0.
Proof. reflexivity. Qed.

Lemma sum_of_cons f a items : sum_of f (a :: items) = f a + sum_of f items.
Proof. reflexivity. Qed.

Lemma sum_of_app f left right : sum_of f (left ++ right) = sum_of f left + sum_of f right.
Proof. induction left; cbn [app]; rewrite ?sum_of_cons, ?sum_of_nil; lia. Qed.

Lemma sum_of_ext f g items : (forall a, In a items -> f a = g a) -> sum_of f items = sum_of g items.
Proof.
  induction items; intros equal; [easy|]. rewrite !sum_of_cons; f_equal; auto with datatypes.
Qed.

Lemma sum_of_zero f items : (forall a, In a items -> f a = 0) -> sum_of f items = 0.
Proof.
  induction items as [|a items IH]; intros zero; [easy|].
  rewrite sum_of_cons, zero, IH; auto with datatypes.
Qed.

Lemma sum_of_natural f items : (forall a, In a items -> 0 <= f a) -> 0 <= sum_of f items.
Proof.
  induction items; intros natural; [easy|].
  rewrite sum_of_cons; apply Z.add_nonneg_nonneg; auto with datatypes.
Qed.

Lemma sum_of_summand f items a : (forall b, 0 <= f b) -> In a items -> f a <= sum_of f items.
Proof.
  intros natural (left & right & ->)%in_split; rewrite sum_of_app, sum_of_cons.
  enough (0 <= sum_of f left /\ 0 <= sum_of f right) by lia. auto using sum_of_natural.
Qed.

Lemma sum_of_map {B} f (h : B -> A) list : sum_of f (map h list) = sum_of (fun b => f (h b)) list.
Proof. induction list as [|b list IH]; [easy|]. cbn [map]; now rewrite sum_of_cons, IH. Qed.
End Sums.

#[export] Hint Rewrite @sum_of_nil @sum_of_cons @sum_of_app : simplify.
#[global] Arguments sum_of : simpl never.
#[global] Arguments size : simpl never.
#[global] Arguments entry : simpl never.
#[global] Arguments value : simpl never.
#[global] Arguments Z.add : simpl never.
#[global] Arguments Z.sub : simpl never.
#[global] Arguments Z.mul : simpl never.

(** * Lists *)

Lemma forallb_in {A} (test : A -> bool) items a :
  forallb test items = true -> In a items -> test a = true.
Proof. rewrite forallb_forall; auto. Qed.

Lemma Forall2_in_left {A B} (R : A -> B -> Prop) left right a :
  Forall2 R left right -> In a left -> exists b, In b right /\ R a b.
Proof. induction 1; cbn; firstorder (subst; eauto). Qed.

Lemma Forall2_in_right {A B} (R : A -> B -> Prop) left right b :
  Forall2 R left right -> In b right -> exists a, In a left /\ R a b.
Proof. induction 1; cbn; firstorder (subst; eauto). Qed.

(** A fold establishes [P] if one of its steps does, and every step keeps it. *)
Lemma fold_establishes {A S} (P : S -> Prop) (step : S -> A -> S) items a start :
  In a items -> (forall s, P (step s a)) -> (forall s b, P s -> P (step s b)) ->
  P (fold_left step items start).
Proof.
  intros (left & right & ->)%in_split establishes keeps; rewrite fold_left_app; cbn.
  generalize (establishes (fold_left step left start)).
  generalize (step (fold_left step left start) a). induction right; cbn; auto.
Qed.

Lemma fold_keeps {A S} (P : S -> Prop) (step : S -> A -> S) items start :
  (forall s b, P s -> P (step s b)) -> P start -> P (fold_left step items start).
Proof. intros keeps; revert start; induction items; cbn; auto. Qed.
