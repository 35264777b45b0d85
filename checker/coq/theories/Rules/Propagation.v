(** Reverse unit propagation: a clause holds if the complements of its bounds lead to a conflict. *)

From Bvass Require Export Certificate Result Table.
From Bvass Require Loop.

(** A value for each term, by its number. *)
Definition valuation := Z -> Z.

Definition in_bound (w : valuation) (b : bound) : Prop :=
  if is_upper b then w (bound_term b) <= limit b else limit b <= w (bound_term b).

Definition in_clause (w : valuation) (c : clause) : Prop := exists b, In b c /\ in_bound w b.

Definition opposite (b : bound) : bound :=
  {| bound_term := bound_term b; is_upper := negb (is_upper b);
     limit := if is_upper b then limit b + 1 else limit b - 1 |}.

Lemma clause_cases w c : in_clause w c \/ forall b, In b c -> in_bound w (opposite b).
Proof.
  induction c as [|b c [(met & listed & inside)|none]]; [now right|left; exists met; auto with datatypes|].
  assert (in_bound w b \/ in_bound w (opposite b)) as [met|fails] by (unfold in_bound; cbn; destruct (is_upper b); cbn; lia).
  - left; exists b; auto with datatypes.
  - right; intros other [<-|]; auto.
Qed.

(** One key for the lower bounds on a term, and one for the upper ones. *)
Definition side (term : Z) (upper : bool) : Z := if upper then term + term + 1 else term + term.

Definition side_of (b : bound) : Z := side (bound_term b) (is_upper b).

(** * Ranges *)

(** The tightest limit so far on each side of a term. *)
Definition ranges := table Z Z.

Definition in_ranges (w : valuation) (r : ranges) : Prop :=
  forall b, get r (side_of b) = Some (limit b) -> in_bound w b.

Definition narrow (r : ranges) (b : bound) : ranges :=
  alter r (side_of b) (fun old =>
    match old with
    | Some old => if (if is_upper b then old <? limit b else limit b <? old) then old else limit b
    | None => limit b
    end).

Definition is_out_of (r : ranges) (b : bound) : bool :=
  match get r (side (bound_term b) (negb (is_upper b))) with
  | Some other => if is_upper b then limit b <? other else other <? limit b
  | None => false
  end.

Lemma narrow_sound w r b : in_ranges w r -> in_bound w b -> in_ranges w (narrow r b).
Proof.
  intros inside met other; unfold narrow; rewrite get_alter.
  destruct (same_spec (side_of other) (side_of b)) as [equal|]; [|apply inside].
  assert (new : limit b = limit other -> in_bound w other).
  { assert (bound_term other = bound_term b /\ is_upper other = is_upper b) as [term upper]
      by (unfold side_of, side in equal; destruct (is_upper other), (is_upper b); lia).
    unfold in_bound; rewrite term, upper; now intros <-. }
  rewrite <- equal; destruct (get r _) as [old|] eqn:found; [destruct (if is_upper b then _ else _ : bool)|];
    intros [= kept]; auto. apply inside; congruence.
Qed.

Lemma is_out_of_sound w r b : in_ranges w r -> is_out_of r b = true -> ~ in_bound w b.
Proof.
  unfold is_out_of; intros inside; destruct (get r _) as [other|] eqn:found; [|easy].
  apply (inside {| bound_term := bound_term b; is_upper := negb (is_upper b); limit := other |}) in found.
  unfold in_bound in *; cbn in found; destruct (is_upper b); cbn in found; lia.
Qed.

(** * Propagation *)

Section Propagation.
(** The bounds that are false before any clause is used, and the clause that a hint names. *)
Variables (excluded : bound -> bool) (hinted : Z -> result clause).

(** [None] is a conflict. *)
Definition use_clause (r : ranges) (c : clause) : result (option ranges) :=
  match Loop.filter (fun b => negb (is_out_of r b || excluded b)) c with
  | [] => Ok None
  | [b] => Ok (Some (narrow r b))
  | _ => reject "the clause has two bounds that are not false"
  end.

(** What follows a conflict is not even looked up. *)
Definition use_each {A} (what : string) (clause_of : A -> result clause)
    : option ranges -> list A -> result (option ranges) :=
  fold_each what (fun so_far a => match so_far with Some r => do c <- clause_of a; use_clause r c | None => Ok None end).

Definition propagate (c : clause) (used : hints) : result unit :=
  do assumed <- use_each "bound" (fun b => Ok [opposite b]) (Some Empty) c;
  do ending <- use_each "hint" hinted assumed used;
  match ending with None => Ok tt | Some _ => reject "the hints lead to no conflict" end.

Variable w : valuation.
Hypothesis excluded_false : forall b, excluded b = true -> ~ in_bound w b.
Hypothesis hinted_true : forall number, yields (hinted number) (in_clause w).

Definition consistent (so_far : option ranges) : Prop := match so_far with Some r => in_ranges w r | None => False end.

Lemma use_clause_sound r c : in_ranges w r -> in_clause w c -> yields (use_clause r c) consistent.
Proof.
  intros inside (b & listed & met); unfold use_clause; simplify; set (open := filter _ c).
  assert (is_open : In b open).
  { apply filter_In; split; [easy|]. apply eq_true_not_negb.
    now intros [?%(is_out_of_sound w)|?%excluded_false]%orb_prop. }
  destruct open as [|only [|]]; try easy. destruct is_open as [->|[]]; now apply narrow_sound.
Qed.

Lemma use_each_sound {A} what clause_of start (items : list A) : consistent start ->
  (forall a, In a items -> yields (clause_of a) (in_clause w)) -> yields (use_each what clause_of start items) consistent.
Proof.
  intros at_first each; apply (fold_each_sound _ (fun _ => consistent)); [easy|].
  intros _ [r|] a listed inside; [|easy]. after each as c met. now apply use_clause_sound.
Qed.

Lemma propagate_sound c used : proves (propagate c used) (in_clause w c).
Proof.
  destruct (clause_cases w c) as [met|none]; [now destruct (propagate c used)|].
  after @use_each_sound as assumed at_first; [easy|intros b listed; exists (opposite b); auto with datatypes|].
  now after @use_each_sound as [r|] at_last.
Qed.
End Propagation.
