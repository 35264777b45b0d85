(** Reads a requirements file, and finds each of its lines among what has been proved. *)

From Bvass Require Export Leading Queries.
From Bvass Require Loop.

(** What a claim or a requirement says, apart from how it is written. [Peak _ None] is unbounded. *)
Inductive finding :=
| Answer (question : target) (reached : bool)
| Peak (what : measure) (n : option Z)
| Finiteness (is_finite : bool)
| Recurrence (question : target) (always : bool).

Definition true_finding (m : model) (f : finding) : Prop :=
  match f with
  | Answer question true => meets m (hits question)
  | Answer question false => ~ meets m (hits question)
  | Peak what (Some n) => largest (takes m what) n
  | Peak what None => unbounded (takes m what)
  | Finiteness true => finite m
  | Finiteness false => ~ finite m
  | Recurrence question true => always_reachable m (hits question)
  | Recurrence question false => ~ always_reachable m (hits question)
  end.

#[export] Instance finding_key : Key finding.
Proof.
  apply (key_by (fun f =>
    match f with
    | Answer t b => (Some (target_state t, target_condition t), None, Z.b2z b)
    | Peak what n => (None, Some (measure_state what, measure_term what, n), 0)
    | Finiteness b => (None, None, Z.b2z b)
    | Recurrence t b => (Some (target_state t, target_condition t), None, 2 + Z.b2z b)
    end)).
  intros [[] []|[] n|[]|[] []] [[] []|[] n'|[]|[] []] [=]; now subst.
Defined.

Lemma meets_ext m (s t : state -> point -> Prop) : (forall q x, s q x <-> t q x) -> meets m s <-> meets m t.
Proof. intros equal; unfold meets; now setoid_rewrite equal. Qed.

Lemma always_reachable_ext m (s t : state -> point -> Prop) :
  (forall q x, s q x <-> t q x) -> always_reachable m s <-> always_reachable m t.
Proof. intros equal; unfold always_reachable, can_reach; now setoid_rewrite equal. Qed.

Lemma largest_ext (s t : Z -> Prop) n : (forall k, s k <-> t k) -> largest t n -> largest s n.
Proof. intros equal; unfold largest; now setoid_rewrite equal. Qed.

Lemma unbounded_ext (s t : Z -> Prop) : (forall k, s k <-> t k) -> unbounded t -> unbounded s.
Proof. intros equal; unfold unbounded; now setoid_rewrite equal. Qed.

Definition forms : string :=
  ("expected `reachable`, `unreachable`, `always-reachable`, `not always-reachable`, " ++
   "`maximum`, `unbounded`, `finite` or `infinite`")%string.

Definition hyphen := 0x2D.

Definition line_keywords : list text :=
  map text_of ["reachable"; "unreachable"; "always-reachable"; "maximum"; "unbounded"; "finite"; "infinite"]%string.

Section Requirements.
Variables (m : model) (words : dictionary).
Hypothesis known : knows (counter_words words) (counters m).
Variable extended : option rule_index.
Hypothesis indexed : indexes_rules m extended.

Definition asks_for (line : list token) (f : finding) : Prop :=
  true_finding m f -> exists asked : Prop, requirement m line asked /\ asked.

Definition read_maximum (ts : list token) : result finding :=
  do (what, ts) <- read_quantity words ts;
  do ts <- expect "=" ts;
  do (n, ts) <- read_term (counter_words words) None ts;
  do _ <- at_end ts;
  check is_number n else reject "the maximum must be a number";
  Ok (Peak what (Some (constant n))).

Lemma read_maximum_sound ts : yields (read_maximum ts) (asks_for (keyword "maximum" :: ts)).
Proof.
  after (read_quantity_sound m _ known) as [what ts1] (used & -> & values & read & stands).
  after expect_sound as ts2 ->. after (plain_term_sound _ _ known) as [n ts3] (ns & -> & a & read_n & stands_n).
  after at_end_sound as _ ->. checked fixed. rewrite app_nil_r.
  intros is_true; eexists; split; [now apply Require_maximum; eauto|].
  intros x; rewrite <- stands_n, value_is_number by easy. now apply (largest_ext _ _ _ stands).
Qed.

(** What follows [always]. *)
Definition read_recurrence (ts : list token) : result target :=
  do ts <- or_reject forms (past (Symbol "-") ts);
  do ts <- or_reject forms (past (keyword "reachable") ts);
  read_query m words extended ts.

Lemma read_recurrence_sound ts : yields (read_recurrence ts) (fun question =>
  exists rest, ts = Symbol "-" :: keyword "reachable" :: rest /\ is_query m rest question).
Proof.
  after or_reject_sound as later ->%past_sound. after or_reject_sound as rest ->%past_sound.
  finally read_query_sound as question read. now exists rest.
Qed.

Definition read_requirement (line : list token) : result finding :=
  match line with
  | [] => reject forms
  | t :: ts =>
      if is_token (keyword "reachable") t then
        do question <- read_query m words extended ts; Ok (Answer question true)
      else if is_token (keyword "unreachable") t then
        do question <- read_query m words extended ts; Ok (Answer question false)
      else if is_token (keyword "maximum") t then read_maximum ts
      else if is_token (keyword "unbounded") t then
        do (what, ts) <- read_quantity words ts; do _ <- at_end ts; Ok (Peak what None)
      else if is_token (keyword "finite") t then do _ <- at_end ts; Ok (Finiteness true)
      else if is_token (keyword "infinite") t then do _ <- at_end ts; Ok (Finiteness false)
      else if is_token (keyword "always") t then do question <- read_recurrence ts; Ok (Recurrence question true)
      else if is_token (keyword "not") t then
        do ts <- or_reject forms (past (keyword "always") ts);
        do question <- read_recurrence ts;
        Ok (Recurrence question false)
      else reject forms
  end.

Lemma read_requirement_sound line : yields (read_requirement line) (asks_for line).
Proof.
  destruct line as [|t ts]; [easy|]. unfold read_requirement.
  repeat match goal with |- context [is_token ?word t] => destruct (is_token_spec word t) as [<-|_] end.
  - after read_query_sound as question (meant & read & stands).
    intros is_true; eexists; split; [apply Require_reachable, read|now rewrite (meets_ext _ _ _ stands)].
  - after read_query_sound as question (meant & read & stands).
    intros is_true; eexists; split; [apply Require_unreachable, read|now rewrite (meets_ext _ _ _ stands)].
  - apply read_maximum_sound.
  - after (read_quantity_sound m _ known) as [what rest] (used & -> & values & read & stands).
    after at_end_sound as _ ->. rewrite app_nil_r.
    intros is_true; eexists; split; [apply Require_unbounded, read|now apply (unbounded_ext _ _ stands)].
  - after at_end_sound as _ ->. intros is_true; eexists; split; [apply Require_finite|easy].
  - after at_end_sound as _ ->. intros is_true; eexists; split; [apply Require_infinite|easy].
  - after read_recurrence_sound as question (rest & -> & meant & read & stands).
    intros is_true; eexists; split; [apply Require_always, read|now rewrite (always_reachable_ext _ _ _ stands)].
  - after or_reject_sound as later ->%past_sound.
    after read_recurrence_sound as question (rest & -> & meant & read & stands).
    intros is_true; eexists; split; [apply Require_not_always, read|now rewrite (always_reachable_ext _ _ _ stands)].
  - easy.
Qed.

(** The keyword that starts [line], with any hyphen in it, and what follows. *)
Definition first_keyword (line : text) : text * text :=
  span (fun c => continues_word c || (c =? hyphen)) (snd (span blank line)).

Definition is_spaced (line : text) : result unit :=
  let '(word, rest) := first_keyword line in
  let '(word, rest) := if same word (text_of "not") then first_keyword rest else (word, rest) in
  check is_empty word || existsb (same word) line_keywords else reject forms;
  match rest with
  | c :: _ => check blank c || (c =? hash_sign) else reject forms; Ok tt
  | [] => Ok tt
  end.

(** Each requirement comes with the number of line ends before it. *)
Definition read_requirements (file : text) : result (list (Z * finding)) :=
  do said <- read_statements (is_identifier words) file;
  check negb (is_empty said) else reject "nothing is required";
  do _ <- for_each "line" is_spaced (split_lines file);
  map_each "" (fun '(line, ts) => do f <- located "line" line (read_requirement ts); Ok (line, f)) said.

Lemma read_requirements_sound file : yields (read_requirements file) (fun required =>
  (forall line f, In (line, f) required -> true_finding m f) -> fulfils m file).
Proof.
  after read_statements_sound as said read. checked _. whatever _.
  finally (map_each_sound _ (fun statement found => asks_for (snd statement) (snd found))) as required each.
  - intros [line ts]. now after (yields_located _ _ _ _ (read_requirement_sound ts)) as f asks.
  - intros all_true; exists (map snd said); split; [easy|]. apply Forall_map, Forall_forall.
    intros statement ([line f] & listed%all_true & asks)%(Forall2_in_left _ _ _ _ each); auto.
Qed.
End Requirements.

(** A requirement is met only by a finding that says the very same. *)
Definition all_found (required : list (Z * finding)) (found : list finding) : result unit :=
  let proved := fold_left (fun proved f => set proved f tt) found Empty in
  for_each ""
    (fun '(line, f) => located "line" line (check has proved f else reject "no claim proves it"; Ok tt))
    required.

Lemma all_found_sound required found :
  proves (all_found required found) (forall line f, In (line, f) required -> In f found).
Proof.
  finally (for_each_sound _ (fun required => In (snd required) found)) as _ each.
  - intros [line f] _; apply yields_located. checked proved. cbn.
    induction found as [|last found IH] using rev_ind; [easy|]. rewrite fold_left_app in proved.
    apply has_set in proved as [->|]; auto with datatypes.
  - intros line f; apply (each (line, f)).
Qed.
