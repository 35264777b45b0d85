(** Reads terms and conditions, by recursive descent. Only nesting takes stack, and it is limited. *)

From Bvass Require Export Shorthands.
From Bvass Require Loop.

Definition deepest : nat := Z.to_nat 10001.

Definition true_keyword := keyword "true".
Definition false_keyword := keyword "false".
Definition not_keyword := keyword "not".

Definition parser := list token -> remainder_table -> result (phrase * list token * remainder_table).

Section Expressions.
Variables (words : vocabulary) (names : list text) (leaving : rule -> Prop).
Hypothesis known : knows words names.
(** [None] refuses the extended language. *)
Variable extension : option (reader (formula linear)).
Hypothesis extension_sound : forall read, extension = Some read -> reads read (is_shorthand names leaving).

(** [found] is an expression of this level at the start of [ts], and what is left. *)
Definition parsed (level : nat) (ts : list token) (l : remainder_table)
    (found : phrase * list token * remainder_table) :=
  let '(a, rest, l') := found in
  continues l l' /\
  exists used meant, ts = used ++ rest /\ expression names leaving level used meant /\ means l' a meant.

Definition parses (level : nat) (p : parser) : Prop :=
  forall ts l, accurate l -> yields (p ts l) (parsed level ts l).

Lemma parses_looser level p : parses (S level) p -> parses level p.
Proof.
  intros tighter ts l sound. finally tighter as [[a rest] l'] (grown & used & meant & -> & read & stands).
  split; [easy|]. exists used, meant; auto using Expression_tighter.
Qed.

(** * Infix operators *)

Fixpoint chain_after (operators : list (token * action)) (next : parser) (fuel : list token) (a : phrase)
    (ts : list token) (l : remainder_table) : result (phrase * list token * remainder_table) :=
  match ts, fuel with
  | t :: rest, _ :: fuel =>
      match find (fun operator => is_token (fst operator) t) operators with
      | Some (_, act) =>
          do (b, rest, l) <- next rest l;
          do (c, l) <- act a b l;
          chain_after operators next fuel c rest l
      | None => Ok (a, ts, l)
      end
  | _, _ => Ok (a, ts, l)
  end.

(** It takes at most one operator for each token that [fuel] leaves of the rest. *)
Definition chain_with (fuel : list token -> list token) (operators : list (token * action)) (next : parser) : parser :=
  fun ts l => do (a, rest, l) <- next ts l; chain_after operators next (fuel rest) a rest l.

Definition chain := chain_with id.
Definition at_most_one := chain_with (firstn 1).

Lemma chain_parses {limit} level operators next :
  Forall (implements level) operators -> parses (S level) next -> parses level (chain_with limit operators next).
Proof.
  rewrite Forall_forall; intros implemented next_parses all start sound.
  assert (goes_on : forall fuel a ts l, parsed level all start (a, ts, l) ->
                    yields (chain_after operators next fuel a ts l) (parsed level all start)).
  { induction fuel as [|tick fuel IH]; intros a [|t ts] l so_far; try exact so_far; cbn [chain_after].
    destruct (find _ _) as [[t' act]|] eqn:found; [|exact so_far].
    apply find_some in found as [acts%implemented is_t]; destruct (is_token_spec t' t) as [->|]; [|cbn in is_t].
    2: now destruct (is_token_spec t' t).
    destruct so_far as (grown & before & ma & -> & read_a & stands_a).
    after (next_parses ts l (proj1 grown)) as [[b rest] l1] (grown1 & later & mb & -> & read_b & stands_b).
    after (acts l1 a b ma mb (proj1 grown1) (means_later _ _ _ _ grown1 stands_a) stands_b)
      as [c l2] (grown2 & mc & combined & stands_c).
    apply IH; split; [eauto using continues_trans|].
    exists (before ++ t :: later), mc; rewrite <- app_assoc; eauto using Expression_infix. }
  after (parses_looser _ _ next_parses all start sound) as [[a rest] l] first. now apply goes_on.
Qed.

(** * Prefix operators and operands *)

Definition prefixed (t : token) (act : phrase -> result phrase) (again next : parser) : parser := fun ts l =>
  match past t ts with
  | Some rest => do (a, rest, l) <- again rest l; do b <- act a; Ok (b, rest, l)
  | None => next ts l
  end.

Lemma prefixed_parses level t act again next :
  implements_prefix level t act -> parses level again -> parses (S level) next ->
  parses level (prefixed t act again next).
Proof.
  intros acts again_parses next_parses ts l sound; unfold prefixed.
  destruct (past t ts) as [later|] eqn:found; [apply past_sound in found as ->|now apply parses_looser].
  after again_parses as [[a rest] l'] (grown & used & ma & -> & read & stands).
  after acts as b (mb & applied & stands_b).
  split; [easy|]. exists (t :: used), mb; eauto using Expression_prefix.
Qed.

Definition read_operand (t : token) : result phrase :=
  if is_token true_keyword t then Ok (Formula (Constant true))
  else if is_token false_keyword t then Ok (Formula (Constant false))
  else if is_token not_keyword t then reject "expected a term, found a condition"
  else match t with
       | Number n => Ok (Sum [number n])
       | _ => do n <- or_reject "expected a counter, a number or `(`" (name_of t);
              do c <- counter_named words n;
              Ok (Sum [variable c])
       end.

Lemma read_operand_sound l t :
  yields (read_operand t) (fun a => exists meant, operand names leaving t meant /\ means l a meant).
Proof.
  unfold read_operand.
  destruct (is_token_spec true_keyword t) as [<-|not_true]; [now eexists; split; [constructor|]|].
  destruct (is_token_spec false_keyword t) as [<-|not_false]; [now eexists; split; [apply Operand_false|]|].
  destruct (is_token_spec not_keyword t) as [|not_not]; [easy|].
  assert (counter_means : forall c, counter names [t] c ->
            exists meant, operand names leaving t meant /\ means l (Sum [variable c]) meant).
  { intros c named; eexists; split; [apply (Operand_counter _ _ _ _ named); cbn [In]; tauto|].
    destruct named as (n & _ & [range _]%in_numbered). intros later x.
    rewrite value_single, value_variable; now apply variables_have_counters. }
  destruct t as [word|word|n|s]; cycle 2; [|easy|..].
  1: eexists; split; [apply Operand_number|intros later x; now rewrite value_single, value_number].
  all: after or_reject_sound as n named%name_of_sound; after counter_named_sound as c numbered.
  all: now apply counter_means.
Qed.

Definition primary (whole : parser) : parser := fun ts l =>
  match ts with
  | [] => reject "expected a counter, a number or `(`"
  | t :: rest =>
      if is_token (Symbol "(") t then do (a, rest, l) <- whole rest l; do rest <- expect ")" rest; Ok (a, rest, l)
      else if at_shorthand words ts then
        do read <- or_reject "only the extended language has such a condition, and it is not allowed here" extension;
        do (f, rest) <- read ts;
        Ok (Formula f, rest, l)
      else do a <- read_operand t; Ok (a, rest, l)
  end.

Lemma primary_parses whole : parses 0 whole -> parses 8 (primary whole).
Proof.
  intros whole_parses [|t ts] l sound; [easy|]. unfold primary.
  destruct (is_token_spec (Symbol "(") t) as [<-|_]; [|destruct (at_shorthand _ _)].
  - after whole_parses as [[a closing] l'] (grown & used & meant & -> & read & stands).
    after expect_sound as rest ->. split; [easy|].
    exists (parenthesized used), meant; split; [cbn; now rewrite <- app_assoc|auto using Expression_group].
  - after or_reject_sound as read allowed. after (extension_sound _ allowed) as [f rest] (used & -> & p & written & stands).
    split; [now apply continues_refl|]. exists used, (Condition p); do 2 (split; [easy|]).
    intros later x; apply stands, variables_have_counters.
  - after (read_operand_sound l) as a (meant & read & stands). split; [now apply continues_refl|].
    exists [t], meant; auto using Expression_operand.
Qed.

(** * The levels *)

(** Where the reading of a nested expression may start. *)
Inductive start := Any_condition | Negation | Any_term | Signed_term.

Definition level_of (s : start) : nat :=
  match s with Any_condition => 0 | Negation => 3 | Any_term => 5 | Signed_term => 7 end.

Definition arrows := if extension then implications else [].

Fixpoint parse (depth : nat) (s : start) (ts : list token) (l : remainder_table)
    : result (phrase * list token * remainder_table) :=
  match depth with
  | O => give_up "a formula is nested over 10,000 deep"
  | S depth =>
      let signed_term := prefixed (Symbol "-") negate (parse depth Signed_term) (primary (parse depth Any_condition)) in
      let any_term := chain additions (chain multiplications signed_term) in
      let negation := prefixed not_keyword deny (parse depth Negation) (chain relations any_term) in
      match s with
      | Any_condition => at_most_one arrows (chain disjunctions (chain conjunctions negation)) ts l
      | Negation => negation ts l
      | Any_term => any_term ts l
      | Signed_term => signed_term ts l
      end
  end.

Lemma parse_parses depth : forall s, parses (level_of s) (parse depth s).
Proof.
  induction depth as [|depth IH]; [easy|].
  pose proof (prefixed_parses 7 _ _ _ _ negate_implements (IH Signed_term)
                              (primary_parses _ (IH Any_condition))) as signed_term.
  pose proof (@chain_parses id _ _ _ additions_implement
                            (@chain_parses id _ _ _ multiplications_implement signed_term)) as any_term.
  pose proof (prefixed_parses 3 _ _ _ _ deny_implements (IH Negation)
                              (@chain_parses id _ _ _ relations_implement any_term)) as negation.
  intros []; [|exact negation|exact any_term|exact signed_term].
  refine (chain_parses 0 arrows _ _
           (@chain_parses id _ _ _ disjunctions_implement (@chain_parses id _ _ _ conjunctions_implement negation))).
  unfold arrows; destruct extension; [exact implications_implement|constructor].
Qed.

Definition read_condition (ts : list token) : result condition :=
  do (a, rest, l) <- parse deepest Any_condition ts no_remainders;
  do _ <- at_end rest;
  match a with
  | Formula f => Ok {| remainders := noted l; body := f |}
  | Sum _ => reject "expected a condition, found a term"
  end.

Lemma read_condition_sound ts : yields (read_condition ts) (fun found =>
  exists p, expression names leaving 0 ts (Condition p) /\ forall x, satisfies found x = true <-> p x).
Proof.
  after (parse_parses deepest Any_condition _ _ blank_accurate) as [[a rest] l] (_ & used & meant & -> & read & stands).
  after at_end_sound as _ ->. destruct a as [|f], meant as [|p]; try easy.
  exists p; rewrite app_nil_r; split; [easy|exact (stands [])].
Qed.

Definition read_term : reader linear := fun ts =>
  do (a, rest, l) <- parse deepest Any_term ts no_remainders;
  check is_empty (noted l) else reject "a quantity cannot use `mod`";
  match a with
  | Sum summands => Ok (total summands, rest)
  | Formula _ => reject "expected a term, found a condition"
  end.

Lemma read_term_sound :
  reads read_term (fun ts t => exists a, expression names leaving 0 ts (Term a) /\ forall x, value t x = a x).
Proof.
  intros ts.
  after (parse_parses deepest Any_term _ _ blank_accurate) as [[a rest] l] (_ & used & meant & -> & read & stands).
  checked none%is_empty_true. destruct a as [summands|], meant as [a|]; try easy.
  exists used; split; [easy|]. exists a; split; [now do 5 apply Expression_tighter|].
  intros x; rewrite <- (stands [] x); now rewrite none.
Qed.
End Expressions.

Lemma plain_term_sound words names : knows words names ->
  reads (read_term words None) (fun ts t => exists a, expression names no_rule 0 ts (Term a) /\ forall x, value t x = a x).
Proof. intros known; now apply read_term_sound. Qed.
