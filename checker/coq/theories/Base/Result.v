(** Computations that may fail with a reason, and how to reason forwards through them. *)

From Bvass Require Export Prelude.
From Bvass Require Loop.

Record failure := {
  (** The input may be right, but it is past a limit or needs a solver. *)
  undecided : bool;
  (** Where, outermost first, as in "step 3, move 7". *)
  places : list (string * Z);
  cause : string;
  (** The name or character that the cause speaks of. *)
  culprit : option text }.

Inductive result (A : Type) := Ok (a : A) | Fail (why : failure).
Arguments Ok {A}.
Arguments Fail {A}.

Definition reject {A} (why : string) : result A :=
  Fail {| undecided := false; places := []; cause := why; culprit := None |}.

Definition blame {A} (why : string) (what : text) : result A :=
  Fail {| undecided := false; places := []; cause := why; culprit := Some what |}.

Definition give_up {A} (why : string) : result A :=
  Fail {| undecided := true; places := []; cause := why; culprit := None |}.

Definition located {A} (what : string) (number : Z) (r : result A) : result A :=
  match r with
  | Ok a => Ok a
  | Fail why => Fail {| undecided := undecided why; places := (what, number) :: places why;
                        cause := cause why; culprit := culprit why |}
  end.

Definition bind {A B} (r : result A) (next : A -> result B) : result B :=
  match r with Ok a => next a | Fail why => Fail why end.

Notation "'do' x <- r ; next" := (bind r (fun x => next))
  (at level 200, x pattern, r at level 100, next at level 200, right associativity).
Notation "'check' test 'else' failure ; next" := (if test then next else failure)
  (at level 200, test at level 100, failure at level 100, next at level 200, only parsing).

Definition or_reject {A} (why : string) (found : option A) : result A :=
  match found with Some a => Ok a | None => reject why end.

(** If [r] succeeds, then [P] holds of its value. Every lemma about the checker has this form. *)
Definition yields {A} (r : result A) (P : A -> Prop) : Prop :=
  match r with Ok a => P a | Fail _ => True end.

Definition proves (r : result unit) (P : Prop) : Prop := yields r (fun _ => P).

Lemma yields_weaken {A} (r : result A) (P Q : A -> Prop) :
  yields r P -> (forall a, P a -> Q a) -> yields r Q.
Proof. destruct r; cbn; auto. Qed.

Lemma yields_bind {A B} (r : result A) (next : A -> result B) P Q :
  yields r P -> (forall a, P a -> yields (next a) Q) -> yields (bind r next) Q.
Proof. destruct r; cbn; auto. Qed.

Lemma yields_check {A} (test : bool) (next : result A) why P :
  (test = true -> yields next P) -> yields (if test then next else Fail why) P.
Proof. destruct test; cbn; auto. Qed.

Lemma yields_anything {A} (r : result A) : yields r (fun _ => True).
Proof. now destruct r. Qed.

Lemma yields_located {A} what number (r : result A) P : yields r P -> yields (located what number r) P.
Proof. now destruct r. Qed.

Lemma or_reject_sound {A} why (found : option A) : yields (or_reject why found) (fun a => found = Some a).
Proof. now destruct found. Qed.

Lemma yields_all {A B} (r : result B) (P : A -> Prop) (Q : A -> B -> Prop) :
  (forall a, P a -> yields r (Q a)) -> yields r (fun b => forall a, P a -> Q a b).
Proof. now destruct r. Qed.

Lemma proves_all {A} r (P Q : A -> Prop) :
  (forall a, P a -> proves r (Q a)) -> proves r (forall a, P a -> Q a).
Proof. apply yields_all. Qed.

(** [after lemma as a H] passes a [do], of whose value [a] the lemma says [H]. *)
Tactic Notation "after" uconstr(lemma) "as" simple_intropattern(a) simple_intropattern(H) :=
  eapply yields_bind; [eapply lemma; eauto | cbv beta; intros a H].

(** [finally lemma as a H] does the same for the last computation. *)
Tactic Notation "finally" uconstr(lemma) "as" simple_intropattern(a) simple_intropattern(H) :=
  eapply yields_weaken; [eapply lemma; eauto | cbv beta; intros a H].

(** [whatever a] passes a [do] whose value plays no part in the proof. *)
Tactic Notation "whatever" simple_intropattern(a) := after yields_anything as a _.

(** [checked H] passes a [check], which then is [H]. *)
Tactic Notation "checked" simple_intropattern(H) := apply yields_check; intros H.

(** * Loops, which say at which item they failed *)

Section Loops.
Context {A : Type} (what : string).

Fixpoint fold_from {S} (number : Z) (step : S -> A -> result S) (s : S) (items : list A) :=
  match items with
  | [] => Ok s
  | a :: rest => do s' <- located what number (step s a); fold_from (number + 1) step s' rest
  end.

Definition fold_each {S} (step : S -> A -> result S) (s : S) items := fold_from 0 step s items.

Definition for_each (test : A -> result unit) (items : list A) : result unit :=
  fold_each (fun _ a => test a) tt items.

Definition map_each {B} (f : A -> result B) (items : list A) : result (list B) :=
  do done <- fold_each (fun done a => do b <- f a; Ok (b :: done)) [] items;
  Ok (Loop.rev done).

(** [I] relates the items so far to the state. *)
Lemma fold_each_sound {S} (I : list A -> S -> Prop) step start items :
  I [] start ->
  (forall done s a, In a items -> I done s -> yields (step s a) (I (done ++ [a]))) ->
  yields (fold_each step start items) (I items).
Proof.
  unfold fold_each; change (I items) with (I ([] ++ items)).
  generalize 0 start; generalize (@nil A) at 1 3.
  induction items as [|a items IH]; intros done number s holds keeps.
  - now rewrite app_nil_r.
  - eapply yields_bind; [apply yields_located, keeps; eauto with datatypes|]. intros s' kept.
    change (a :: items) with ([a] ++ items); rewrite app_assoc. apply IH; auto with datatypes.
Qed.

Lemma fold_each_keeps {S} (I : S -> Prop) step start items :
  I start -> (forall s a, I s -> yields (step s a) I) -> yields (fold_each step start items) I.
Proof. intros; apply (fold_each_sound (fun _ => I)); auto. Qed.

Lemma fold_each_all {S} (P : A -> Prop) (step : S -> A -> result S) start items :
  (forall s a, In a items -> yields (step s a) (fun _ => P a)) ->
  yields (fold_each step start items) (fun _ => forall a, In a items -> P a).
Proof.
  intros each; apply (fold_each_sound (fun done _ => forall a, In a done -> P a)); [easy|].
  intros done s a listed earlier. finally each as _ last. intros b [|[<-|[]]]%in_app_or; auto.
Qed.

Lemma for_each_sound (P : A -> Prop) test items :
  (forall a, In a items -> proves (test a) (P a)) ->
  proves (for_each test items) (forall a, In a items -> P a).
Proof. intros each; apply fold_each_all; intros _; exact each. Qed.

Lemma map_each_sound {B} (R : A -> B -> Prop) f items :
  (forall a, yields (f a) (R a)) -> yields (map_each f items) (Forall2 R items).
Proof.
  intros each; eapply yields_bind.
  - apply (fold_each_sound (fun done found => Forall2 R done (rev found))); [constructor|].
    intros done found a _ earlier. after each as b last. cbn; auto using Forall2_app.
  - intros found all; cbn; now simplify.
Qed.

Lemma map_each_all {B} (P : B -> Prop) f items :
  (forall a, yields (f a) P) -> yields (map_each f items) (fun found => forall b, In b found -> P b).
Proof.
  intros each. finally (map_each_sound (fun _ => P)) as found all.
  intros b listed; now destruct (Forall2_in_right _ _ _ _ all listed) as (_ & _ & is_true).
Qed.
End Loops.

Fixpoint zip_onto {A B} (why : string) (done : list (A * B)) (these : list A) (those : list B) :=
  match these, those with
  | [], [] => Ok (Loop.rev done)
  | a :: these, b :: those => zip_onto why ((a, b) :: done) these those
  | _, _ => reject why
  end.

(** Pairs two lists, which must be equally long. *)
Definition zip {A B} (why : string) (these : list A) (those : list B) : result (list (A * B)) :=
  zip_onto why [] these those.

Lemma zip_firsts {A B} why (these : list A) (those : list B) :
  yields (zip why these those) (fun pairs => map fst pairs = these).
Proof.
  enough (general : forall done, yields (zip_onto why done these those)
                                        (fun pairs => map fst pairs = map fst (rev done) ++ these))
    by exact (general []).
  revert those; induction these as [|a these IH]; intros [|b those] done; try easy; cbn [zip_onto].
  - cbn; simplify; now rewrite app_nil_r.
  - finally IH as pairs ->. cbn; now rewrite map_app, <- app_assoc.
Qed.

Lemma zip_sound {A B} why (these : list A) (those : list B) :
  yields (zip why these those) (fun pairs => forall a, In a these -> exists b, In (a, b) pairs).
Proof. finally @zip_firsts as pairs <-. intros ? ([a b] & <- & listed)%in_map_iff; now exists b. Qed.
