(** Conditions that are short for longer ones: a configuration, [enabled], [deadlock] and [exactly].
    Their formulas have the shape that docs/inputs.md gives, since requirements are compared by it. *)

From Bvass Require Export Operators Reachability.
From Bvass Require Loop.

Definition deadlock_name := text_of "deadlock".
Definition enabled_keyword := keyword "enabled".
Definition exactly_keyword := keyword "exactly".

(** [f] says [p] of the counters, whatever the remainders are. *)
Definition says (f : formula linear) (p : point -> Prop) : Prop :=
  forall v x, has_counters v x -> truth (is_met v) f = true <-> p x.

(** * Configurations *)

Definition counter_indices (m : model) : list Z := Loop.map fst (Loop.numbered 0 (counters m)).

Lemma in_counter_indices m c : In c (counter_indices m) <-> 0 <= c < size (counters m).
Proof.
  unfold counter_indices; simplify; rewrite in_map_iff; split.
  - now intros ([i n] & <- & [range _]%in_numbered).
  - intros [n listed]%(numbered_covers _ 0); now exists (c, n).
Qed.

(** [(7, 8)] is short for [x = 7 and y = 8]. *)
Definition equal_to (m : model) (v : vector) : formula linear :=
  let values := rows_of_vector v in
  all_of (Loop.map (fun c => is_zero (minus (variable c) (row values c))) (counter_indices m)).

Lemma equal_to_says m v : says (equal_to m v) (is_exactly (counters m) v).
Proof.
  intros w x agree; unfold equal_to; rewrite truth_all_of, forallb_forall, <- Forall_forall; simplify.
  rewrite Forall_map, Forall_forall; setoid_rewrite truth_is_zero; setoid_rewrite in_counter_indices.
  split; intros each c range; specialize (each c range); specialize (agree c); [simplify in each|simplify]; lia.
Qed.

Definition configuration (m : model) (v : vector) : condition := {| remainders := []; body := equal_to m v |}.

Lemma satisfies_configuration m v x : satisfies (configuration m v) x = true <-> is_exactly (counters m) v x.
Proof. now apply equal_to_says. Qed.

(** * Rules *)

(** A state, and a label or [None] for any. *)
Definition selection := (state * option text)%type.

Definition rule_index := table selection (list (selection * rule)).

Definition selections (r : rule) : list (selection * rule) :=
  let labels := match label r with Some l => [None; Some l] | None => [None] end in
  Loop.flat_map (fun q => map (fun l => (q, l, r)) labels) (inputs r).

Definition index_of (m : model) : rule_index := group_by fst (Loop.flat_map selections (rules m)).

Definition selected (index : rule_index) (s : selection) : list rule := Loop.map snd (group index s).

Lemma in_selected m q wanted r :
  In r (selected (index_of m) (q, wanted)) <-> leaves m (eq q) r /\ (wanted = None \/ label r = wanted).
Proof.
  unfold selected, index_of, selections, leaves; simplify; rewrite in_map_iff; setoid_rewrite in_group; split.
  - intros (e & <- & (r' & listed & inside)%in_flat_map & key); simplify in inside.
    apply in_flat_map in inside as (p & input & (l & <- & labelled)%in_map_iff); injection key as -> ->.
    split; [eauto|]. cbn; destruct (label r'); cbn in labelled; intuition.
  - intros [(listed & ? & <- & input) labelled]; exists (q, wanted, r); repeat split.
    apply in_flat_map; exists r; split; [easy|]. simplify; apply in_flat_map; exists q; split; [easy|].
    apply (in_map (fun l => (q, l, r))); destruct labelled as [->|<-], (label r); cbn; auto.
Qed.

Definition where_applies (r : rule) : formula linear :=
  let amounts := rows_of_vector (change r) in
  all_of (Loop.map (fun c => Atom (plus (variable c) (row amounts c))) (needs r)).

Definition where_any_applies (rs : list rule) : formula linear := any_of (Loop.map where_applies rs).

Section Shorthands.
Variables (m : model) (words : vocabulary) (index : rule_index) (about : option state).
Hypothesis known : knows words (counters m).
Hypothesis in_dimension : keeps_dimension m.
Hypothesis indexed : index = index_of m.

Let leaving := leaves m (covers_state about).

Lemma where_applies_says r : In r (rules m) -> says (where_applies r) (applies r).
Proof.
  intros listed v x agree; unfold where_applies; rewrite truth_all_of, forallb_forall, <- Forall_forall; simplify.
  rewrite Forall_map, Forall_forall; setoid_rewrite in_needs; setoid_rewrite entry_change; cbn [truth]; unfold is_met.
  split; intros each c lowered; specialize (each c lowered); specialize (agree c);
    pose proof (in_dimension r c listed); revert each; simplify; rewrite entry_change; lia.
Qed.

Lemma where_any_applies_says rs :
  incl rs (rules m) -> says (where_any_applies rs) (fun x => exists r, In r rs /\ applies r x).
Proof.
  intros listed v x agree; unfold where_any_applies; rewrite truth_any_of, existsb_exists; simplify; split.
  - intros (? & (r & <- & chosen)%in_map_iff & met); exists r; now rewrite <- (where_applies_says r (listed r chosen) v).
  - intros (r & chosen & met); exists (where_applies r); split; [now apply in_map|].
    now apply (where_applies_says r (listed r chosen) v x).
Qed.

Definition leaving_rules (wanted : option text) : result (list rule) :=
  do q <- or_reject "`enabled` and `deadlock` need a query that names its state" about;
  let rs := selected index (q, wanted) in
  check forallb (fun r => is_empty (tl (inputs r))) rs
    else reject "`enabled` and `deadlock` cannot speak of a rule with two inputs or more";
  Ok rs.

Lemma leaving_rules_sound wanted : yields (leaving_rules wanted) (fun rs =>
  says (where_any_applies rs) (fun x => exists r, leaving r /\ (wanted = None \/ label r = wanted) /\ applies r x)).
Proof.
  after or_reject_sound as q named. checked _. intros v x agree; unfold leaving; rewrite named, indexed.
  rewrite (where_any_applies_says _ (fun r chosen => proj1 (proj1 (proj1 (in_selected m q wanted r) chosen))) v x agree).
  setoid_rewrite in_selected; now setoid_rewrite and_assoc at 1.
Qed.

Definition deadlocked : result (formula linear) :=
  do rs <- leaving_rules None;
  Ok (if is_empty rs then Constant true else Not (where_any_applies rs)).

Lemma deadlocked_sound : yields deadlocked (fun f => says f (deadlock leaving)).
Proof.
  after leaving_rules_sound as rs any. intros v x agree.
  transitivity (truth (is_met v) (where_any_applies rs) <> true); [destruct rs; [easy|cbn [is_empty truth]; lia]|].
  rewrite (any v x agree); unfold deadlock; split; intros none (r & met); apply none; exists r; tauto.
Qed.

(** Reads the parentheses after the keyword [t]. *)
Definition read_call (t : token) : reader (formula linear) := fun ts =>
  if is_token enabled_keyword t then
    do (l, rest) <- in_parentheses read_name ts;
    do rs <- leaving_rules (Some l);
    check negb (is_empty rs) else blame "no rule with this label leaves the state" l;
    Ok (where_any_applies rs, rest)
  else if is_token (Word deadlock_name) t then in_parentheses (fun ts => do f <- deadlocked; Ok (f, ts)) ts
  else check is_token exactly_keyword t else reject "expected an operator, found `(`";
       do (v, rest) <- read_vector words ts;
       Ok (equal_to m v, rest).

Lemma read_call_sound t ts : yields (read_call t ts) (fun '(f, rest) =>
  exists inside p, ts = parenthesized inside ++ rest /\ call (counters m) leaving t inside p /\ says f p).
Proof.
  unfold read_call; repeat match goal with |- context [is_token ?word t] => destruct (is_token_spec word t) as [<-|_] end.
  - after (in_parentheses_sound _ _ _ read_name_sound) as [l rest] (inside & -> & named).
    after leaving_rules_sound as rs any. checked _. eexists inside, _; split; [easy|]. split; [apply Call_enabled, named|].
    intros v x agree; rewrite (any v x agree); split; intros (r & met); exists r; intuition discriminate.
  - finally (in_parentheses_sound _ (fun inside f => inside = [] /\ says f (deadlock leaving)))
      as [f rest] (? & -> & -> & stands).
    + intros inside. after deadlocked_sound as f stands. now exists [].
    + exists [], (deadlock leaving); auto using Call_deadlock.
  - after (read_vector_sound _ _ known) as [v rest] (used & -> & written).
    assert (exists inside, used = parenthesized inside) as [inside ->] by (destruct written; eauto).
    exists inside, (is_exactly (counters m) v); auto using Call_exactly, equal_to_says.
  - easy.
Qed.

Definition read_shorthand : reader (formula linear) := fun ts =>
  match ts with
  | [] => reject "expected a condition"
  | t :: rest =>
      if past (Symbol "(") rest then read_call t rest
      else check is_token (Word deadlock_name) t && negb (has (counter_numbers words) deadlock_name)
             else reject "expected a condition";
           do f <- deadlocked;
           Ok (f, rest)
  end.

Definition is_shorthand (names : list text) (leaving : rule -> Prop) : grammar (formula linear) :=
  fun ts f => exists p, expression names leaving 8 ts (Condition p) /\ says f p.

Lemma read_shorthand_sound : reads read_shorthand (is_shorthand (counters m) leaving).
Proof.
  intros [|t ts]; [easy|]. unfold read_shorthand; destruct (past _ ts).
  - finally read_call_sound as [f rest] (inside & p & -> & called & stands).
    exists (t :: parenthesized inside); split; [easy|]. exists p; auto using Expression_call.
  - checked [is_word no_counter]%andb_prop. destruct (is_token_spec (Word deadlock_name) t) as [<-|]; [|easy].
    after deadlocked_sound as f stands. eexists [_]; split; [easy|]. exists (deadlock leaving); split; [|easy].
    apply Expression_operand, Operand_deadlock; intros named%known; unfold deadlock_name in no_counter.
    now rewrite named in no_counter.
Qed.
End Shorthands.

(** No other operand is a word before a parenthesis. *)
Definition at_shorthand (words : vocabulary) (ts : list token) : bool :=
  match ts with
  | Word n :: rest =>
      if past (Symbol "(") rest then true else same n deadlock_name && negb (has (counter_numbers words) n)
  | _ => false
  end.
