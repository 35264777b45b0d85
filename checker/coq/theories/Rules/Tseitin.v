(** The clauses of a target: Tseitin's encoding, with one direction of each definition (Plaisted and Greenbaum). *)

From Bvass Require Export Formulas.
From Bvass Require Loop.

Inductive literal := Holds (t : linear) | Gate (gate : Z) (wanted : bool).

#[export] Instance literal_key : Key literal.
Proof.
  apply (key_by (fun l => match l with Holds t => (0, t) | Gate g wanted => (if wanted then 1 else 2, number g) end)).
  intros [|? []] [|? []]; unfold number; congruence.
Defined.

Record cnf := {
  clause_count : Z;
  target_clauses : table Z (list literal);
  gate_count : Z;
  (** What each gate stands for, the last first. Only the proof looks at them. *)
  definitions : list (formula linear * bool) }.

Definition literal_of (wanted : bool) (t : linear) : literal := Holds (if wanted then t else complement t).

Definition atom_of (b : bool) : linear := number (if b then 0 else -1).

Definition define_gate (f : formula linear) (wanted : bool) (s : cnf) : cnf :=
  {| clause_count := clause_count s; target_clauses := target_clauses s;
     gate_count := gate_count s + 1; definitions := (f, wanted) :: definitions s |}.

(** The literals of a clause so far, the last first. *)
Definition draft := (list literal * cnf)%type.

Definition add_literal (l : literal) (d : draft) : draft := (l :: fst d, snd d).

(** A clause takes its number before the clauses of its gates do. *)
Definition new_clause (start : list literal) (fill : draft -> draft) (s : cnf) : cnf :=
  let (literals, later) := fill (start, {| clause_count := clause_count s + 1; target_clauses := target_clauses s;
                                           gate_count := gate_count s; definitions := definitions s |}) in
  {| clause_count := clause_count later;
     target_clauses := set (target_clauses later) (clause_count s) (Loop.rev literals);
     gate_count := gate_count later; definitions := definitions later |}.

Definition new_gate (f : formula linear) (wanted : bool) (fill : list literal -> cnf -> cnf) (d : draft) : draft :=
  let gate := gate_count (snd d) in
  (Gate gate true :: fst d, fill [Gate gate false] (define_gate f wanted (snd d))).

(** Both loop on first operands. Only a change between [and] and [or] takes stack there, and the nesting of a text
    limits those. *)
Fixpoint as_conjunct (f : formula linear) (wanted : bool) (start : list literal) (s : cnf) : cnf :=
  match f, wanted with
  | Constant b, _ => new_clause start (add_literal (literal_of wanted (atom_of b))) s
  | Atom t, _ => new_clause start (add_literal (literal_of wanted t)) s
  | Not g, _ => as_conjunct g (negb wanted) start s
  | And g h, true | Or g h, false => as_conjunct g wanted start (as_conjunct h wanted start s)
  | And g h, false | Or g h, true => new_clause start (fun d => as_alternative g wanted (as_alternative h wanted d)) s
  end
with as_alternative (f : formula linear) (wanted : bool) (d : draft) : draft :=
  match f, wanted with
  | Constant b, _ => add_literal (literal_of wanted (atom_of b)) d
  | Atom t, _ => add_literal (literal_of wanted t) d
  | Not g, _ => as_alternative g (negb wanted) d
  | And g h, true | Or g h, false =>
      new_gate f wanted (fun start s => as_conjunct g wanted start (as_conjunct h wanted start s)) d
  | And g h, false | Or g h, true => as_alternative g wanted (as_alternative h wanted d)
  end.

Definition cnf_of (f : formula linear) : cnf :=
  as_conjunct f true [] {| clause_count := 0; target_clauses := Empty; gate_count := 0; definitions := [] |}.

Section Soundness.
Variable x : point.

Definition has_truth (f : formula linear) (wanted : bool) : bool := Bool.eqb (truth (is_met x) f) wanted.

(** Each gate has the truth of its definition. *)
Fixpoint faithful (gates : Z -> bool) (count : Z) (defined : list (formula linear * bool)) : Prop :=
  match defined with
  | [] => True
  | (f, wanted) :: earlier => gates (count - 1) = has_truth f wanted /\ faithful gates (count - 1) earlier
  end.

Lemma some_faithful defined : forall count (later : Z -> bool),
  exists gates, faithful gates count defined /\ forall g, count <= g -> gates g = later g.
Proof.
  induction defined as [|[f wanted] earlier IH]; intros count later; [now exists later|].
  destruct (IH (count - 1) (fun g => if g =? count - 1 then has_truth f wanted else later g)) as (gates & old & kept).
  exists gates; cbn; rewrite kept, Z.eqb_refl by easy; split; [easy|].
  intros g new; rewrite kept by lia; destruct (Z.eqb_spec g (count - 1)); [lia|easy].
Qed.

Section Gates.
Variable gates : Z -> bool.

Definition literal_met (l : literal) : bool :=
  match l with Holds t => is_met x t | Gate g wanted => Bool.eqb (gates g) wanted end.

Definition clauses_met (s : cnf) : Prop :=
  forall number c, get (target_clauses s) number = Some c -> existsb literal_met c = true.

(** The values of the gates are chosen for the finished encoding. So [faithful] passes backwards through a step,
    from [s'] to [s], and [clauses_met] passes forwards. *)
Definition extends (s s' : cnf) (needed gained : bool) : Prop :=
  faithful gates (gate_count s') (definitions s') ->
  faithful gates (gate_count s) (definitions s) /\ (needed = true -> clauses_met s -> clauses_met s') /\ gained = true.

Definition asserts (fill : list literal -> cnf -> cnf) (met : bool) : Prop :=
  forall start s, extends s (fill start s) (existsb literal_met start || met) true.

Definition offers (fill : draft -> draft) (met : bool) : Prop :=
  forall d, extends (snd d) (snd (fill d)) true
                    (implb (existsb literal_met (fst d) || met) (existsb literal_met (fst (fill d)))).

Lemma literal_offers wanted t : offers (add_literal (literal_of wanted t)) (Bool.eqb (is_met x t) wanted).
Proof. intros d true_gates; do 2 (split; [easy|]). destruct wanted; cbn; unfold is_met; simplify; lia. Qed.

Lemma new_clause_asserts fill met : offers fill met -> asserts (fun start => new_clause start fill) met.
Proof.
  intros fills start s; unfold new_clause; set (d := (start, _)); specialize (fills d).
  destruct (fill d) as [literals later]; intros (true_gates & keeps & gained)%fills; repeat split; [easy|].
  intros needed old number c; cbn [target_clauses]; rewrite get_set; destruct (same _ _); [|now apply keeps].
  intros [= <-]; cbn in gained; rewrite needed in gained; apply existsb_exists in gained as (l & listed & is_true).
  simplify; apply existsb_exists; exists l; now rewrite <- in_rev.
Qed.

Lemma new_gate_offers f wanted fill :
  asserts fill (has_truth f wanted) -> offers (new_gate f wanted fill) (has_truth f wanted).
Proof.
  intros fills d ([defined true_gates] & keeps & _)%fills; cbn in *; rewrite Z.add_simpl_r in *; rewrite defined in *.
  split; [easy|]. split; [intros _; apply keeps|]; lia.
Qed.

Lemma both_assert first second a b met : asserts first a -> asserts second b -> met = a && b ->
  asserts (fun start s => first start (second start s)) met.
Proof.
  intros later earlier -> start s ((true_gates & keeps & _)%earlier & keeps' & _)%later; repeat split; [easy|].
  intros needed old; apply keeps', keeps, old; lia.
Qed.

Lemma both_offer first second a b met : offers first a -> offers second b -> met = a || b ->
  offers (fun d => first (second d)) met.
Proof.
  intros later earlier -> d ((true_gates & keeps & gained)%earlier & keeps' & gained')%later.
  split; [easy|]. split; [auto|lia].
Qed.

Lemma encoding_sound f : forall wanted,
  asserts (as_conjunct f wanted) (has_truth f wanted) /\ offers (as_alternative f wanted) (has_truth f wanted).
Proof.
  induction f as [b|t|f IH|f IHf g IHg|f IHf g IHg]; intros wanted.
  - replace (has_truth _ _) with (Bool.eqb (is_met x (atom_of b)) wanted) by now destruct b.
    split; [apply new_clause_asserts|]; apply literal_offers.
  - split; [apply new_clause_asserts|]; apply literal_offers.
  - replace (has_truth _ _) with (has_truth f (negb wanted)) by (unfold has_truth; cbn; lia). apply IH.
  - destruct (IHf wanted) as [f_asserts f_offers], (IHg wanted) as [g_asserts g_offers], wanted; split;
      [|apply (new_gate_offers (And f g) true)|apply new_clause_asserts|].
    1, 2: apply (both_assert _ _ _ _ _ f_asserts g_asserts).
    3, 4: apply (both_offer _ _ _ _ _ f_offers g_offers).
    all: unfold has_truth; cbn; now destruct (truth _ f), (truth _ g).
  - destruct (IHf wanted) as [f_asserts f_offers], (IHg wanted) as [g_asserts g_offers], wanted; split;
      [apply new_clause_asserts| | |apply (new_gate_offers (Or f g) false)].
    1, 2: apply (both_offer _ _ _ _ _ f_offers g_offers).
    3, 4: apply (both_assert _ _ _ _ _ f_asserts g_asserts).
    all: unfold has_truth; cbn; now destruct (truth _ f), (truth _ g).
Qed.
End Gates.

Lemma cnf_sound f : truth (is_met x) f = true -> exists gates, clauses_met gates (cnf_of f).
Proof.
  intros met.
  destruct (some_faithful (definitions (cnf_of f)) (gate_count (cnf_of f)) (fun _ => false)) as (gates & true_gates & _).
  exists gates; apply (proj1 (encoding_sound gates f true) _ _ true_gates); [|easy]. unfold has_truth; now rewrite met.
Qed.
End Soundness.
