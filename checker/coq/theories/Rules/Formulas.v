(** Conditions on counters: Boolean combinations of terms, which may use remainders. *)

From Bvass Require Export Terms.
From Bvass Require Loop.

(** A long chain of [and] or [or] grows to the left, so every function here loops on that side. *)
Inductive formula (A : Type) :=
| Constant (b : bool)
| Atom (a : A)
| Not (f : formula A)
| And (f g : formula A)
| Or (f g : formula A).
Arguments Constant {A}.
Arguments Atom {A}.
Arguments Not {A}.
Arguments And {A}.
Arguments Or {A}.

Fixpoint truth {A} (atom : A -> bool) (f : formula A) : bool :=
  match f with
  | Constant b => b
  | Atom a => atom a
  | Not f => negb (truth atom f)
  | And f g => truth atom f && truth atom g
  | Or f g => truth atom f || truth atom g
  end.

Definition all_of {A} (fs : list (formula A)) : formula A :=
  match fs with [] => Constant true | first :: rest => fold_left And rest first end.

Lemma truth_all_of {A} (atom : A -> bool) fs : truth atom (all_of fs) = forallb (truth atom) fs.
Proof.
  destruct fs as [|first rest]; [easy|]. cbn; revert first.
  induction rest as [|f rest IH]; intros first; cbn; [|rewrite IH; cbn]; lia.
Qed.

Definition any_of {A} (fs : list (formula A)) : formula A :=
  match fs with [] => Constant false | first :: rest => fold_left Or rest first end.

Lemma truth_any_of {A} (atom : A -> bool) fs : truth atom (any_of fs) = existsb (truth atom) fs.
Proof.
  destruct fs as [|first rest]; [easy|]. cbn; revert first.
  induction rest as [|f rest IH]; intros first; cbn; [|rewrite IH; cbn]; lia.
Qed.

(** Three-valued logic gives [f] the value [wanted], where [judge b a] says that it gives [a] the value [b]. *)
Fixpoint plainly {A} (judge : bool -> A -> bool) (wanted : bool) (f : formula A) : bool :=
  match f, wanted with
  | Constant b, _ => Bool.eqb b wanted
  | Atom a, _ => judge wanted a
  | Not f, _ => plainly judge (negb wanted) f
  | And f g, true | Or f g, false => plainly judge wanted g && plainly judge wanted f
  | And f g, false | Or f g, true => plainly judge wanted g || plainly judge wanted f
  end.

Lemma plainly_sound {A} judge (atom : A -> bool) f :
  (forall b a, judge b a = true -> atom a = b) ->
  forall wanted, plainly judge wanted f = true -> truth atom f = wanted.
Proof.
  intros judged; induction f as [b|a|f IH|f IHf g IHg|f IHf g IHg]; intros wanted; cbn.
  - apply eqb_prop.
  - apply judged.
  - intros ->%IH; apply negb_involutive.
  - specialize (IHf wanted); specialize (IHg wanted); destruct wanted; lia.
  - specialize (IHf wanted); specialize (IHg wanted); destruct wanted; lia.
Qed.

(** [around] puts the result in its place, which keeps the left side off the stack. *)
Fixpoint map_atoms {A B} (h : A -> B) (f : formula A) (around : formula B -> formula B) :=
  match f with
  | Constant b => around (Constant b)
  | Atom a => around (Atom (h a))
  | Not f => map_atoms h f (fun f => around (Not f))
  | And f g => let g := map_atoms h g id in map_atoms h f (fun f => around (And f g))
  | Or f g => let g := map_atoms h g id in map_atoms h f (fun f => around (Or f g))
  end.

Lemma map_atoms_sound {A B} (h : A -> B) (atom : A -> bool) judge f :
  (forall b a, judge b (h a) = true -> atom a = b) ->
  forall wanted, plainly judge wanted (map_atoms h f id) = true -> truth atom f = wanted.
Proof.
  intros judged.
  assert (mapped : forall around, exists f', map_atoms h f around = around f' /\ forall wanted,
    plainly judge wanted f' = plainly (fun b a => judge b (h a)) wanted f).
  { induction f as [b|a|f IH|f IHf g IHg|f IHf g IHg]; intros around; cbn [map_atoms].
    1, 2: now eexists.
    1: edestruct IH as (f' & -> & same_f); eexists; split; [reflexivity|]; intros; apply same_f.
    all: destruct (IHg id) as (g' & -> & same_g); edestruct IHf as (f' & -> & same_f).
    all: eexists; split; [reflexivity|]; intros []; cbn; unfold id; now rewrite same_f, same_g. }
  destruct (mapped id) as (f' & -> & same_f); intros wanted; unfold id; rewrite same_f.
  now apply plainly_sound.
Qed.

Fixpoint same_formula (f f' : formula linear) : bool :=
  match f, f' with
  | Constant b, Constant b' => Bool.eqb b b'
  | Atom t, Atom t' => same t t'
  | Not f, Not f' => same_formula f f'
  | And f g, And f' g' | Or f g, Or f' g' => same_formula g g' && same_formula f f'
  | _, _ => false
  end.

Fixpoint hash_formula (h : Z) (f : formula linear) : Z :=
  match f with
  | Constant _ => h
  | Atom t => mix h (hash t)
  | Not f => hash_formula h f
  | And f g | Or f g => hash_formula (hash_formula h g) f
  end.

#[export, refine] Instance formula_key : Key (formula linear) :=
  {| same := same_formula; hash := hash_formula 0 |}.
Proof.
  intros f; induction f as [b|t|f IH|f IHf g IHg|f IHf g IHg]; intros []; cbn; try easy;
    rewrite ?eqb_true_iff, ?same_eq, ?andb_true_iff, ?IH, ?IHf, ?IHg; intuition congruence.
Defined.

(** * Remainders *)

Record remainder := { dividend : linear; modulus : positive }.

#[export] Instance remainder_key : Key remainder.
Proof. apply (key_by (fun r => (dividend r, Zpos (modulus r)))). intros [] []; cbn; congruence. Defined.

(** In the terms of a condition, variable [c] is counter [c], and remainders are negative variables. *)
Definition remainder_variable (j : Z) : Z := -1 - j.

(** The last remainder comes first. *)
Record condition := { remainders : list remainder; body : formula linear }.

#[export] Instance condition_key : Key condition.
Proof. apply (key_by (fun p => (remainders p, body p))). intros [] []; cbn; congruence. Defined.

(** The value of each variable at the point [x]. *)
Fixpoint variables_at (rs : list remainder) (x : point) : Z -> Z :=
  match rs with
  | [] => x
  | r :: earlier =>
      let before := variables_at earlier x in
      update before (remainder_variable (size earlier)) (value (dividend r) before mod Zpos (modulus r))
  end.

Definition has_counters (v : Z -> Z) (x : point) : Prop := forall c, 0 <= c -> v c = x c.

Lemma variables_have_counters rs x : has_counters (variables_at rs x) x.
Proof.
  intros c nat_c; induction rs as [|r rs IH]; [easy|]. pose proof (size_natural rs).
  cbn; unfold update, remainder_variable; destruct (c =? _) eqn:new; [lia|easy].
Qed.

(** The quotient that goes with each remainder, by its number. *)
Fixpoint quotients_at (rs : list remainder) (x : point) : Z -> Z :=
  match rs with
  | [] => fun _ => 0
  | r :: earlier =>
      update (quotients_at earlier x) (size earlier)
             (value (dividend r) (variables_at earlier x) / Zpos (modulus r))
  end.

Definition is_met (n : Z -> Z) (t : linear) : bool := 0 <=? value t n.

Definition satisfies (p : condition) (x : point) : bool :=
  truth (is_met (variables_at (remainders p) x)) (body p).

(** * Queries and quantities *)

(** [None] is about all states. *)
Definition covers_state (about : option state) : state -> Prop :=
  match about with Some q => eq q | None => fun _ => True end.

Record target := { target_state : option state; target_condition : condition }.

Definition hits (t : target) (q : state) (x : point) : Prop :=
  covers_state (target_state t) q /\ satisfies (target_condition t) x = true.

Record measure := { measure_state : option state; measure_term : linear }.

Definition takes (m : model) (what : measure) (n : Z) : Prop :=
  exists q x, reachable m q x /\ covers_state (measure_state what) q /\ value (measure_term what) x = n.

Definition is_about (about : option state) (q : state) : bool :=
  match about with Some p => same p q | None => true end.

Lemma is_about_true about q : is_about about q = true <-> covers_state about q.
Proof. destruct about; [apply same_eq|easy]. Qed.

(** Where the measure is greater than [n]. *)
Definition above (what : measure) (n : Z) : target := {|
  target_state := measure_state what;
  target_condition := {| remainders := []; body := Atom (minus (measure_term what) (number (n + 1))) |} |}.

Lemma hits_above what n q x :
  covers_state (measure_state what) q -> n < value (measure_term what) x -> hits (above what n) q x.
Proof. intros about greater; split; [easy|]. unfold satisfies, is_met; cbn; simplify; lia. Qed.
