(** Items that are numbered from 0 as they are added. Adding takes constant time, and finding
    logarithmic time: they lie in full trees of increasing size, the newest item first.

    The proofs need only that an item which is found has been added. *)

From Bvass Require Export Result.

Section Store.
Context {A : Type}.

Inductive tree := Leaf (a : A) | Fork (a : A) (newer older : tree).

(** Each tree comes with its size. *)
Record store := { stored : Z; trees : list (Z * tree) }.

Definition nothing : store := {| stored := 0; trees := [] |}.

Definition plant (a : A) (forest : list (Z * tree)) : list (Z * tree) :=
  match forest with
  | (n, newer) :: (n', older) :: rest =>
      if n =? n' then (n + n + 1, Fork a newer older) :: rest else (1, Leaf a) :: forest
  | _ => (1, Leaf a) :: forest
  end.

Definition push (s : store) (a : A) : store :=
  {| stored := stored s + 1; trees := plant a (trees s) |}.

Definition store_of (items : list A) : store := fold_left push items nothing.

(** The newest item has the age 0. *)
Fixpoint in_tree (t : tree) (n age : Z) : A :=
  match t with
  | Leaf a => a
  | Fork a newer older =>
      let half := Z.div2 n in
      if age =? 0 then a
      else if age <=? half then in_tree newer half (age - 1)
      else in_tree older half (age - 1 - half)
  end.

Fixpoint in_forest (forest : list (Z * tree)) (age : Z) : option A :=
  match forest with
  | [] => None
  | (n, t) :: rest => if age <? n then Some (in_tree t n age) else in_forest rest (age - n)
  end.

Definition item (s : store) (number : Z) : option A :=
  if number <? stored s then in_forest (trees s) (stored s - 1 - number) else None.

Definition fetch (missing : string) (s : store) (number : Z) : result A :=
  or_reject missing (item s number).

Variable P : A -> Prop.

Fixpoint all_in_tree (t : tree) : Prop :=
  match t with
  | Leaf a => P a
  | Fork a newer older => P a /\ all_in_tree newer /\ all_in_tree older
  end.

Definition all_stored (s : store) : Prop := Forall (fun '(_, t) => all_in_tree t) (trees s).

Lemma all_nothing : all_stored nothing.
Proof. constructor. Qed.

Lemma all_push s a : all_stored s -> P a -> all_stored (push s a).
Proof.
  unfold all_stored; cbn; intros all new.
  destruct (trees s) as [|[n newer] [|[n' older] rest]]; cbn; auto.
  destruct (n =? n'); auto. rewrite !Forall_cons_iff in *; cbn; tauto.
Qed.

Lemma all_store_of items : (forall a, In a items -> P a) -> all_stored (store_of items).
Proof.
  unfold store_of; generalize nothing all_nothing.
  induction items; cbn; auto using all_push.
Qed.

Lemma in_tree_sound t : all_in_tree t -> forall n age, P (in_tree t n age).
Proof.
  induction t; cbn; intros all n age; [easy|].
  destruct (age =? 0); [|destruct (age <=? _)]; intuition.
Qed.

Lemma fetch_sound missing s number : all_stored s -> yields (fetch missing s number) P.
Proof.
  unfold fetch, item; intros all; destruct (number <? _); [|easy].
  generalize (stored s - 1 - number); induction all as [|[n t] rest]; intros age; cbn; [easy|].
  destruct (age <? n); [now apply in_tree_sound|auto].
Qed.
End Store.

Arguments store : clear implicits.
