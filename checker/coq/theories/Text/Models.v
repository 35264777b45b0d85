(** Reads a model. *)

From Bvass Require Export Readers Reachability.
From Bvass Require Loop.

Definition most_inputs := 1000.

Definition read_label : reader (option text) := fun ts =>
  match past (Symbol ":") (tl ts) with
  | Some rest => do (n, _) <- read_name ts; Ok (Some n, rest)
  | None => Ok (None, ts)
  end.

Lemma read_label_sound : reads read_label rule_label.
Proof.
  intros ts; unfold read_label; destruct (past _ _) as [rest|] eqn:colon; [|exists []; auto using Label_none].
  after read_name_single as [n later] (t & -> & named). apply past_sound in colon; cbn in colon; subst.
  exists [t; Symbol ":"]; auto using Label_some.
Qed.

Definition read_inputs : reader (list state) := fun ts =>
  if at_name ts then read_commas read_name ts else Ok ([], ts).

Lemma read_inputs_sound : reads read_inputs rule_inputs.
Proof.
  intros ts; unfold read_inputs; destruct (at_name ts); [|exists []; auto using Inputs_none].
  finally (read_commas_sound _ _ read_name_sound) as [states rest] (used & -> & listed).
  eauto using Inputs_some.
Qed.

Definition counters_keyword := keyword "counters".

(** A state or a label may be called [counters] too, but no name follows those. *)
Definition declaration (ts : list token) : option (list token) :=
  if at_name (tl ts) then past counters_keyword ts else None.

Definition read_rule (words : vocabulary) (ts : list token) : result rule :=
  check match declaration ts with None => true | Some _ => false end
    else reject "`counters` comes once, before the first rule";
  do (l, ts) <- read_label ts;
  do (states, ts) <- read_inputs ts;
  check Loop.size states <=? most_inputs else give_up "a rule has over 1,000 inputs";
  do ts <- expect "->" ts;
  do (q, ts) <- read_name ts;
  do (v, ts) <- read_vector words ts;
  do _ <- at_end ts;
  Ok {| label := l; inputs := states; output := q; displacement := v |}.

Lemma read_rule_sound words names ts : knows words names -> yields (read_rule words ts) (rule_line names ts).
Proof.
  intros known. checked _. after read_label_sound as [l ts1] (ls & -> & labelled).
  after read_inputs_sound as [states ts2] (ins & -> & listed). checked _. after expect_sound as ts3 ->.
  after read_name_single as [q ts4] (out & -> & named).
  after (read_vector_sound _ _ known) as [v ts5] (vs & -> & written). after at_end_sound as _ ->.
  rewrite app_nil_r; now constructor.
Qed.

Fixpoint from_parenthesis (ts : list token) : list token :=
  match ts with
  | t :: rest => if is_token (Symbol "(") t then ts else from_parenthesis rest
  | [] => []
  end.

Lemma from_parenthesis_sound ts : exists start, ts = start ++ from_parenthesis ts.
Proof.
  induction ts as [|t ts [start IH]]; [now exists []|]. cbn [from_parenthesis].
  destruct (is_token _ t); [now exists []|exists (t :: start); cbn; congruence].
Qed.

(** The names of the counters, and whether the statement is a rule. *)
Definition read_heading (first : list token) : result (list text * bool) :=
  match declaration first with
  | Some ts => do (names, rest) <- read_commas read_name ts; do _ <- at_end rest; Ok (names, false)
  | None =>
      do (values, rest) <- in_parentheses (read_commas read_integer) (from_parenthesis first);
      do _ <- at_end rest;
      let count := Loop.size values in
      Ok (Loop.map (fun '(c, _) => default_name count c) (Loop.numbered 0 values), true)
  end.

Lemma read_heading_sound first :
  yields (read_heading first) (fun '(names, is_rule) => heading first names (if is_rule then [first] else [])).
Proof.
  unfold read_heading; destruct (declaration first) as [ts|] eqn:declared.
  - unfold declaration in declared; destruct (at_name _); [apply past_sound in declared as ->|easy].
    after (read_commas_sound _ _ read_name_sound) as [names rest] (used & -> & listed).
    after at_end_sound as _ ->. rewrite app_nil_r; now constructor.
  - destruct (from_parenthesis_sound first) as [start whole].
    after (in_parentheses_sound _ _ _ (read_commas_sound _ _ read_integer_sound))
      as [values rest] (used & ending & listed).
    after at_end_sound as _ ->. rewrite ending, app_nil_r in whole. cbn; simplify.
    now apply Heading_rule with start used.
Qed.

Definition read_model (is_identifier : text -> bool) (file : text) : result (model * vocabulary) :=
  do said <- read_statements is_identifier file;
  match said with
  | [] => reject "the model has no rules"
  | (line, first) :: others =>
      do (names, is_rule) <- located "line" line (read_heading first);
      do words <- located "line" line (vocabulary_of names);
      do all <- read_each (read_rule words) (if is_rule then said else others);
      check negb (is_empty all) else reject "the model has no rules";
      Ok ({| counters := names; rules := all |}, words)
  end.

Lemma read_model_sound is_identifier file :
  yields (read_model is_identifier file) (fun '(m, words) => denotes file m /\ knows words (counters m)).
Proof.
  after read_statements_sound as [|[line first] others] said; [easy|].
  after (yields_located _ _ _ _ (read_heading_sound first)) as [names is_rule] headed.
  after (yields_located _ _ _ _ (vocabulary_of_sound names)) as words [known distinct].
  after (read_each_sound _ _ _ (fun ts => read_rule_sound words names ts known)) as all each.
  checked _. split; [|easy]. exists first, (if is_rule then [first] else []), (map snd others).
  now destruct is_rule.
Qed.

Lemma written_vector_dimension names ts v i a : written_vector names ts v -> In (i, a) v -> 0 <= i < size names.
Proof.
  intros [|inside entries listed|inside values _ <-]; [easy| |now intros [range _]%in_numbered].
  induction listed as [? ? [t c ? ? (n & _ & [range _]%in_numbered) _]
                      |? ? ? ? [t c ? ? (n & _ & [range _]%in_numbered) _] _ IH];
    intros [[= <- _]|]; auto; easy.
Qed.

Lemma denotes_dimension file m : denotes file m -> keeps_dimension m.
Proof.
  intros (first & kept & others & _ & _ & _ & each) r c listed outside.
  destruct (Forall2_in_right _ _ _ _ each listed) as (ts & _ & [? ? ? ? ? ? vs v _ _ _ written]).
  apply sum_of_zero; intros [i a] inside%(written_vector_dimension _ _ _ _ _ written).
  destruct (Z.eqb_spec i c); [lia|easy].
Qed.
