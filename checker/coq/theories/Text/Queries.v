(** Reads queries and quantities. *)

From Bvass Require Export Expressions.
From Bvass Require Loop.

(** All that it takes to read a text about a model. *)
Record dictionary := {
  is_identifier : text -> bool;
  counter_words : vocabulary;
  known_states : table state unit }.

(** The extended language needs the index of the model's rules. Without one, it is refused. *)
Definition indexes_rules (m : model) (extended : option rule_index) : Prop :=
  forall index, extended = Some index -> index = index_of m /\ keeps_dimension m.

Section Queries.
Variables (m : model) (words : dictionary).
Hypothesis known : knows (counter_words words) (counters m).
Variable extended : option rule_index.
Hypothesis indexed : indexes_rules m extended.

Definition read_scope (t : token) : result (option state) :=
  if is_token (Symbol "*") t then Ok None
  else do q <- or_reject "a query starts with its state, or `*` for any" (name_of t);
       check has (known_states words) q else blame "unknown state" q;
       Ok (Some q).

Lemma read_scope_sound t : yields (read_scope t) (fun about => scope t (covers_state about)).
Proof.
  unfold read_scope; destruct (is_token_spec (Symbol "*") t) as [<-|_]; [constructor|].
  after or_reject_sound as q named%name_of_sound. checked _. now constructor.
Qed.

Definition shorthands (about : option state) : option (reader (formula linear)) :=
  option_map (fun index => read_shorthand m (counter_words words) index about) extended.

Lemma shorthands_sound about read :
  shorthands about = Some read -> reads read (is_shorthand (counters m) (leaves m (covers_state about))).
Proof.
  unfold shorthands; destruct extended as [index|]; [|easy]. intros [= <-].
  destruct (indexed index eq_refl); now apply read_shorthand_sound.
Qed.

Definition read_query (ts : list token) : result target :=
  match ts with
  | [] => reject "a query starts with its state, or `*` for any"
  | t :: rest =>
      do about <- read_scope t;
      do p <- match past (Symbol ":") rest with
              | Some rest => read_condition (counter_words words) (shorthands about) rest
              | None => do (v, rest) <- read_vector (counter_words words) rest;
                        do _ <- at_end rest;
                        Ok (configuration m v)
              end;
      Ok {| target_state := about; target_condition := p |}
  end.

Definition is_query (ts : list token) (found : target) : Prop :=
  exists meant, query m ts meant /\ forall q x, meant q x <-> hits found q x.

Lemma read_query_sound ts : yields (read_query ts) (is_query ts).
Proof.
  destruct ts as [|t ts]; [easy|]. after read_scope_sound as about scoped.
  apply yields_bind with (fun p => is_query (t :: ts) {| target_state := about; target_condition := p |}); [|easy].
  destruct (past _ ts) as [rest|] eqn:colon.
  - apply past_sound in colon as ->.
    finally (read_condition_sound _ _ _ known _ (shorthands_sound about)) as found (p & read & stands).
    eexists; split; [now apply Query_condition; eauto|]. intros q x; cbv beta; now rewrite <- stands.
  - after (read_vector_sound _ _ known) as [v rest] (used & -> & written). after at_end_sound as _ ->.
    rewrite app_nil_r; eexists; split; [now apply Query_configuration; eauto|].
    intros q x; cbv beta; now rewrite <- satisfies_configuration.
Qed.

Definition read_quantity : reader measure := fun ts =>
  match ts with
  | [] => reject "a quantity starts with its state, or `*` for any"
  | t :: rest =>
      do about <- read_scope t;
      do rest <- expect ":" rest;
      do (term, rest) <- read_term (counter_words words) None rest;
      Ok ({| measure_state := about; measure_term := term |}, rest)
  end.

Definition is_quantity (ts : list token) (found : measure) : Prop :=
  exists values, quantity m ts values /\ forall n, values n <-> takes m found n.

Lemma read_quantity_sound : reads read_quantity is_quantity.
Proof.
  intros [|t ts]; [easy|]. after read_scope_sound as about scoped. after expect_sound as later ->.
  after (plain_term_sound _ _ known) as [term rest] (used & -> & a & read & stands).
  exists (t :: Symbol ":" :: used); split; [easy|]. eexists; split; [now apply Quantity; eauto|].
  intros n; unfold takes; cbn; now setoid_rewrite stands.
Qed.

(** * From the texts of a certificate *)

Definition query_of (question : text) : result target :=
  do ts <- read_tokens (is_identifier words) Query question;
  read_query ts.

Definition quantity_of (question : text) : result measure :=
  do ts <- read_tokens (is_identifier words) Query question;
  do (what, rest) <- read_quantity ts;
  do _ <- at_end rest;
  Ok what.

Lemma query_of_sound question : yields (query_of question) (fun found =>
  exists meant, reads_as (query m) question meant /\ forall q x, meant q x <-> hits found q x).
Proof.
  after read_tokens_sound as ts spelled. finally read_query_sound as found (meant & read & stands).
  exists meant; split; [now exists ts|easy].
Qed.

Lemma quantity_of_sound question : yields (quantity_of question) (fun found =>
  exists values, reads_as (quantity m) question values /\ forall n, values n <-> takes m found n).
Proof.
  after read_tokens_sound as ts spelled.
  after read_quantity_sound as [what rest] (used & -> & values & read & stands). after at_end_sound as _ ->.
  rewrite app_nil_r in spelled. exists values; split; [now exists used|easy].
Qed.
End Queries.
