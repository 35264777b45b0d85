(** The usual functions on lists, as loops: a list may be far longer than the stack is deep.
    Each equals its namesake, so proofs [simplify] them away. Use them by their full names. *)

From Bvass Require Import Prelude.

Definition rev {A} (items : list A) : list A := rev_append items [].

Definition app {A} (left right : list A) : list A := rev_append (rev left) right.

Definition fold_right {A B} (f : A -> B -> B) (last : B) (items : list A) : B :=
  fold_left (fun later a => f a later) (rev items) last.

Definition map {A B} (f : A -> B) (items : list A) : list B :=
  fold_right (fun a later => f a :: later) [] items.

Definition flat_map {A B} (f : A -> list B) (items : list A) : list B :=
  fold_right (fun a later => app (f a) later) [] items.

Definition filter {A} (test : A -> bool) (items : list A) : list A :=
  fold_right (fun a later => if test a then a :: later else later) [] items.

Definition sum_of {A} (f : A -> Z) (items : list A) : Z :=
  fold_left (fun total a => total + f a) items 0.

Definition size {A} (items : list A) : Z := sum_of (fun _ => 1) items.

Fixpoint number_onto {A} (done : list (Z * A)) (first : Z) (items : list A) : list (Z * A) :=
  match items with
  | [] => rev done
  | a :: rest => number_onto ((first, a) :: done) (first + 1) rest
  end.

Definition numbered {A} (first : Z) (items : list A) : list (Z * A) := number_onto [] first items.

(** [test] holds of [count] integers, from [first] on. It stops at the first that fails. *)
Fixpoint all_from (test : Z -> bool) (first : Z) (count : positive) : bool :=
  match count with
  | xH => test first
  | xO half => all_from test first half && all_from test (first + Zpos half) half
  | xI half =>
      test first && all_from test (first + 1) half && all_from test (first + 1 + Zpos half) half
  end.

Definition all_below (count : Z) (test : Z -> bool) : bool :=
  match count with Zpos count => all_from test 0 count | _ => true end.

Lemma rev_eq {A} (items : list A) : rev items = List.rev items.
Proof. symmetry; apply rev_alt. Qed.

Lemma app_eq {A} (left right : list A) : app left right = left ++ right.
Proof. unfold app; now rewrite rev_append_rev, rev_eq, rev_involutive. Qed.

Lemma fold_right_eq {A B} (f : A -> B -> B) last items :
  fold_right f last items = List.fold_right f last items.
Proof. unfold fold_right; now rewrite <- fold_left_rev_right, rev_eq, rev_involutive. Qed.

Lemma map_eq {A B} (f : A -> B) items : map f items = List.map f items.
Proof. apply fold_right_eq. Qed.

Lemma flat_map_eq {A B} (f : A -> list B) items : flat_map f items = List.flat_map f items.
Proof.
  unfold flat_map; rewrite fold_right_eq.
  induction items as [|a items IH]; cbn; now rewrite ?app_eq, ?IH.
Qed.

Lemma filter_eq {A} (test : A -> bool) items : filter test items = List.filter test items.
Proof. apply fold_right_eq. Qed.

Lemma sum_of_eq {A} (f : A -> Z) items : sum_of f items = Specification.sum_of f items.
Proof.
  unfold sum_of; induction items as [|a items IH] using rev_ind; [easy|].
  rewrite fold_left_app, IH; cbn; simplify; lia.
Qed.

Lemma size_eq {A} (items : list A) : size items = Specification.size items.
Proof. unfold size; rewrite sum_of_eq; induction items; simplify; lia. Qed.

Lemma numbered_eq {A} first (items : list A) :
  numbered first items = Specification.numbered first items.
Proof.
  enough (general : forall done,
    number_onto done first items = List.rev done ++ Specification.numbered first items)
    by apply general.
  revert first; induction items as [|a items IH]; intros first done; cbn.
  - now rewrite rev_eq, app_nil_r.
  - rewrite IH; cbn; now rewrite <- app_assoc.
Qed.

Lemma all_from_sound test count : forall first i,
  all_from test first count = true -> first <= i < first + Zpos count -> test i = true.
Proof.
  induction count as [half IH|half IH|]; intros first i; cbn; rewrite ?andb_true_iff.
  - intros [[head low] high] range; destruct (Z.eq_dec i first) as [->|]; [easy|].
    destruct (Z_lt_le_dec i (first + 1 + Zpos half)); [apply (IH _ _ low)|apply (IH _ _ high)]; lia.
  - intros [low high] range.
    destruct (Z_lt_le_dec i (first + Zpos half)); [apply (IH _ _ low)|apply (IH _ _ high)]; lia.
  - intros head range; now replace i with first by lia.
Qed.

Lemma all_below_sound count test i : all_below count test = true -> 0 <= i < count -> test i = true.
Proof. destruct count; try lia. intros all range; apply (all_from_sound _ _ _ _ all); lia. Qed.

#[global] Hint Rewrite @rev_eq @app_eq @fold_right_eq @map_eq @flat_map_eq @filter_eq @sum_of_eq
  @size_eq @numbered_eq : simplify.
#[global] Opaque rev app fold_right map flat_map filter sum_of size numbered.
