(** Reads the phrases that models and queries share: names, integers, lists and vectors. *)

From Bvass Require Export Lexer Vectors.
From Bvass Require Loop.

Definition is_token (a b : token) : bool :=
  match a, b with
  | Word n, Word n' | Quoted n, Quoted n' => same n n'
  | Number n, Number n' => n =? n'
  | Symbol s, Symbol s' => String.eqb s s'
  | _, _ => false
  end.

Lemma is_token_spec a b : reflect (a = b) (is_token a b).
Proof.
  apply iff_reflect; destruct a, b; cbn; rewrite ?same_eq, ?Z.eqb_eq, ?String.eqb_eq; intuition congruence.
Qed.

(** What follows, if the tokens start with [t]. *)
Definition past (t : token) (ts : list token) : option (list token) :=
  match ts with first :: rest => if is_token t first then Some rest else None | [] => None end.

Lemma past_sound t ts rest : past t ts = Some rest -> ts = t :: rest.
Proof. destruct ts as [|first ts]; cbn; [easy|]. destruct (is_token_spec t first); congruence. Qed.

Definition expect (s : string) (ts : list token) : result (list token) :=
  match past (Symbol s) ts with Some rest => Ok rest | None => blame "expected" (text_of s) end.

Lemma expect_sound s ts : yields (expect s ts) (fun rest => ts = Symbol s :: rest).
Proof. unfold expect; destruct (past _ _) eqn:found; [now apply past_sound|easy]. Qed.

Definition at_end (ts : list token) : result unit :=
  check is_empty ts else reject "expected the end of the line";
  Ok tt.

Lemma at_end_sound ts : proves (at_end ts) (ts = []).
Proof. now checked done%is_empty_true. Qed.

(** A reader takes a phrase off the start of the tokens. *)
Definition reader A := list token -> result (A * list token).

Definition reads {A} (read : reader A) (g : grammar A) : Prop :=
  forall ts, yields (read ts) (fun '(a, rest) => exists used, ts = used ++ rest /\ g used a).

Definition name_of (t : token) : option text :=
  match t with Word n | Quoted n => Some n | _ => None end.

Lemma name_of_sound t n : name_of t = Some n -> name [t] n.
Proof. destruct t; intros [= <-]; constructor. Qed.

Definition at_name (ts : list token) : bool :=
  match ts with (Word _ | Quoted _) :: _ => true | _ => false end.

Definition read_name : reader text := fun ts =>
  match ts with
  | (Word n | Quoted n) :: rest => Ok (n, rest)
  | _ => reject "expected a name"
  end.

Lemma read_name_single ts : yields (read_name ts) (fun '(n, rest) => exists t, ts = t :: rest /\ name [t] n).
Proof. destruct ts as [|[] rest]; try easy; eexists; repeat constructor. Qed.

Lemma read_name_sound : reads read_name name.
Proof. intros ts. finally read_name_single as [n rest] (t & -> & named). now exists [t]. Qed.

Definition read_integer : reader Z := fun ts =>
  match ts with
  | Number n :: rest => Ok (n, rest)
  | sign :: Number n :: rest =>
      if is_token (Symbol "+") sign then Ok (n, rest)
      else if is_token (Symbol "-") sign then Ok (- n, rest)
      else reject "expected an integer"
  | _ => reject "expected an integer"
  end.

Lemma read_integer_sound : reads read_integer integer.
Proof.
  intros [|[word|word|n|s] ts]; [easy|..]; cycle 2.
  1: exists [Number n]; auto using integer.
  all: destruct ts as [|[| |n|] rest]; try easy. unfold read_integer.
  destruct (is_token_spec (Symbol "+") (Symbol s)) as [<-|_]; [eexists [_; _]; split; constructor|].
  destruct (is_token_spec (Symbol "-") (Symbol s)) as [<-|_]; [eexists [_; _]; split; constructor|easy].
Qed.

Fixpoint items_onto {A} (item : reader A) (fuel : list token) (done : list A) : reader (list A) := fun ts =>
  do (a, rest) <- item ts;
  match past (Symbol ",") rest, fuel with
  | Some rest, _ :: fuel => items_onto item fuel (a :: done) rest
  | _, _ => Ok (Loop.rev (a :: done), rest)
  end.

Definition read_commas {A} (item : reader A) : reader (list A) := fun ts => items_onto item ts [] ts.

Lemma read_commas_sound {A} (item : reader A) g : reads item g -> reads (read_commas item) (commas g).
Proof.
  intros item_sound.
  assert (general : forall fuel done ts, yields (items_onto item fuel done ts) (fun '(all, rest) =>
    exists used items, ts = used ++ rest /\ commas g used items /\ all = rev done ++ items)).
  { induction fuel as [|tick fuel IH]; intros done ts; cbn [items_onto];
      after item_sound as [a rest] (used & -> & first); destruct (past _ rest) as [later|] eqn:comma;
      try (exists used, [a]; simplify; auto using Commas_one).
    apply past_sound in comma as ->. finally IH as [all rest] (more & items & -> & others & ->).
    exists (used ++ Symbol "," :: more), (a :: items); cbn; rewrite <- !app_assoc; auto using Commas_more. }
  intros ts. finally general as [all rest] (used & items & -> & listed & ->). eauto.
Qed.

Definition in_parentheses {A} (read : reader A) : reader A := fun ts =>
  do ts <- expect "(" ts;
  do (a, ts) <- read ts;
  do rest <- expect ")" ts;
  Ok (a, rest).

Lemma in_parentheses_sound {A} (read : reader A) g ts : reads read g ->
  yields (in_parentheses read ts) (fun '(a, rest) => exists used, ts = parenthesized used ++ rest /\ g used a).
Proof.
  intros sound. after expect_sound as inside ->. after sound as [a closing] (used & -> & phrase).
  after expect_sound as rest ->. exists used; cbn; now rewrite <- app_assoc.
Qed.

(** * Counters and vectors *)

Record vocabulary := { dimension : Z; counter_numbers : table text Z }.

Definition knows (words : vocabulary) (names : list text) : Prop :=
  dimension words = size names /\
  (forall n c, get (counter_numbers words) n = Some c -> In (c, n) (numbered 0 names)) /\
  forall n, In n names -> has (counter_numbers words) n = true.

Definition learn (words : vocabulary) (n : text) : result vocabulary :=
  check negb (has (counter_numbers words) n) else blame "this counter is named twice" n;
  Ok {| dimension := dimension words + 1; counter_numbers := set (counter_numbers words) n (dimension words) |}.

Definition vocabulary_of (names : list text) : result vocabulary :=
  fold_each "" learn {| dimension := 0; counter_numbers := Empty |} names.

Lemma vocabulary_of_sound names : yields (vocabulary_of names) (fun words => knows words names /\ NoDup names).
Proof.
  apply (fold_each_sound "" (fun names words => knows words names /\ NoDup names)); [now repeat constructor|].
  intros done words n _ ((count & numbers & complete) & distinct). checked new%negb_true_iff.
  repeat split; cbn.
  - simplify; lia.
  - intros n' c; rewrite get_set, numbered_app, in_app_iff, count.
    destruct (same_spec n' n) as [->|]; [intros [= <-]; right; now left|auto].
  - intros n' [|[<-|[]]]%in_app_or; apply has_set; auto.
  - apply (NoDup_Add (Add_app n done [])); rewrite app_nil_r; split; [easy|]. intros old%complete; congruence.
Qed.

Section Vectors.
Variables (words : vocabulary) (names : list text).
Hypothesis known : knows words names.

Definition counter_named (n : text) : result Z :=
  match get (counter_numbers words) n with Some c => Ok c | None => blame "unknown counter" n end.

Lemma counter_named_sound ts n : name ts n -> yields (counter_named n) (counter names ts).
Proof. unfold counter_named; destruct (get _ _) eqn:found; [|easy]. apply known in found; now exists n. Qed.

Definition read_named_value : reader (Z * Z) := fun ts =>
  do (n, ts) <- read_name ts;
  do c <- counter_named n;
  do ts <- expect ":" ts;
  do (a, rest) <- read_integer ts;
  Ok (c, a, rest).

Lemma read_named_value_sound : reads read_named_value (named_value names).
Proof.
  intros ts. after read_name_single as [n later] (t & -> & named). after counter_named_sound as c numbered.
  after expect_sound as last ->. after read_integer_sound as [a rest] (used & -> & amount).
  exists (t :: Symbol ":" :: used); auto using Named_value.
Qed.

Definition read_vector : reader vector := fun ts =>
  do inside <- expect "(" ts;
  match past (Symbol ")") inside with
  | Some rest => Ok ([], rest)
  | None =>
      if at_name inside then
        do (v, rest) <- in_parentheses (read_commas read_named_value) ts;
        check Loop.size (support (Loop.map (fun entry => [entry]) v)) =? Loop.size v
          else reject "a counter is named twice";
        Ok (v, rest)
      else
        do (values, rest) <- in_parentheses (read_commas read_integer) ts;
        check Loop.size values =? dimension words else reject "expected one value for each counter";
        Ok (Loop.numbered 0 values, rest)
  end.

Lemma read_vector_sound : reads read_vector (written_vector names).
Proof.
  intros ts. after expect_sound as inside opens. destruct (past _ inside) as [rest|] eqn:closes.
  { apply past_sound in closes; subst. exists (parenthesized []); auto using Vector_zero. }
  clear opens; destruct (at_name inside).
  - after (in_parentheses_sound _ _ _ (read_commas_sound _ _ read_named_value_sound))
      as [v rest] (used & -> & listed).
    checked _. exists (parenthesized used); auto using Vector_named.
  - after (in_parentheses_sound _ _ _ (read_commas_sound _ _ read_integer_sound))
      as [values rest] (used & -> & listed).
    checked full%Z.eqb_eq. rewrite (proj1 known) in full; simplify in full.
    exists (parenthesized used); simplify; auto using Vector_full.
Qed.
End Vectors.
