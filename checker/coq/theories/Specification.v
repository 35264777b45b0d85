(** What [verified] means: models, reachability, the grammar of texts, and claims.

    This file uses only Coq's standard library, and says nothing of certificates. With the
    statements in Soundness.v, it is all that a reader has to believe. The grammar gives a meaning
    to some texts that the checker refuses, such as [x * y] or a name with an invisible letter. *)

From Coq Require Import Ascii Bool DecimalString String List ZArith.
Import ListNotations.
Open Scope Z_scope.

Definition size {A} (items : list A) : Z := Z.of_nat (length items).

Definition sum_of {A} (f : A -> Z) (items : list A) : Z :=
  fold_right (fun a total => f a + total) 0 items.

Fixpoint numbered {A} (first : Z) (items : list A) : list (Z * A) :=
  match items with [] => [] | a :: rest => (first, a) :: numbered (first + 1) rest end.

(** * Models *)

(** A text is a list of Unicode code points. A state goes by its name. *)
Definition text := list Z.
Definition state := text.

(** Counters are numbered from 0, and a point gives each its value. *)
Definition point := Z -> Z.
Definition natural (x : point) : Prop := forall c, 0 <= x c.

(** A vector lists pairs of an index and a value. It is 0 at every other index. *)
Definition vector := list (Z * Z).
Definition entry (v : vector) : point :=
  fun c => sum_of (fun '(i, a) => if i =? c then a else 0) v.

Record rule := { label : option text; inputs : list state; output : state; displacement : vector }.
Record model := { counters : list text; rules : list rule }.

(** A rule takes a reachable point in each input state, and adds them and its displacement.
    If no counter is negative, the sum is reachable in its output state. Nothing else is. *)
Inductive reachable (m : model) : state -> point -> Prop :=
| Fire r xs y :
    In r (rules m) ->
    Forall2 (reachable m) (inputs r) xs ->
    (forall c, y c = entry (displacement r) c + sum_of (fun x => x c) xs) ->
    natural y ->
    reachable m (output r) y.

(** In a step, a rule takes the point in hand as one input, and reachable points as all others. *)
Inductive steps_to (m : model) (p : state) (x : point) : state -> point -> Prop :=
| Step r before after others y :
    In r (rules m) -> inputs r = before ++ p :: after ->
    Forall2 (reachable m) (before ++ after) others ->
    (forall c, y c = entry (displacement r) c + x c + sum_of (fun other => other c) others) ->
    natural y ->
    steps_to m p x (output r) y.

(** Any number of steps, also none. *)
Inductive leads_to (m : model) (p : state) (x : point) : state -> point -> Prop :=
| Leads_here y : (forall c, y c = x c) -> leads_to m p x p y
| Leads_on q y q' y' : leads_to m p x q y -> steps_to m q y q' y' -> leads_to m p x q' y'.

(** * From text to tokens *)

Definition text_of (s : string) : text :=
  map (fun a => Z.of_N (N_of_ascii a)) (list_ascii_of_string s).

Definition among (ranges : list (Z * Z)) (c : Z) : bool :=
  existsb (fun '(low, high) => (low <=? c) && (c <=? high)) ranges.

Definition ends_line := among [(0x0A, 0x0A); (0x0D, 0x0D)].
Definition blank := among [(0x09, 0x0D); (0x20, 0x20); (0xA0, 0xA0); (0x1680, 0x1680);
                           (0x2000, 0x200A); (0x202F, 0x202F); (0x205F, 0x205F); (0x3000, 0x3000)].
Definition digit := among [(0x30, 0x39)].

(** Each spelling, and the symbol that it stands for. The last are −> − → ≠ ≤ ≥. *)
Definition symbols : list (text * string) :=
  map (fun s => (text_of s, s))
      ["->"; "<="; ">="; "!="; "=="; "<"; ">"; "="; "("; ")"; ","; ":"; "+"; "-"; "*"]%string
  ++ [([0x2212; 0x3E], "->"); ([0x2212], "-"); ([0x2192], "->");
      ([0x2260], "!="); ([0x2264], "<="); ([0x2265], ">=")]%string.

(** A to Z, _, a to z, and all beyond ASCII that is neither a blank nor a symbol. *)
Definition letter (c : Z) : bool :=
  among [(0x41, 0x5A); (0x5F, 0x5F); (0x61, 0x7A)] c
  || (0x7F <? c) && negb (blank c || existsb (Z.eqb c) [0x2212; 0x2192; 0x2260; 0x2264; 0x2265]).

(** A letter, a digit, an apostrophe or a full stop. *)
Definition continues_word (c : Z) : bool := letter c || digit c || (c =? 0x27) || (c =? 0x2E).

(** The code in an escape may start with +, which counts as a 0. *)
Definition hex_digit := among [(0x2B, 0x2B); (0x30, 0x39); (0x41, 0x46); (0x61, 0x66)].
Definition digit_value (c : Z) : Z := if c <=? 0x39 then Z.max 0 (c - 0x30) else 9 + c mod 32.
Definition numeral (base : Z) (digits : text) : Z :=
  fold_left (fun n c => base * n + digit_value c) digits 0.

Definition quote := 0x22.
Definition hash_sign := 0x23.
Definition backslash := 0x5C.

(** What stands between quotes, and the name that it spells. *)
Inductive unquoted : text -> text -> Prop :=
| Unquoted_end : unquoted [] []
| Unquoted_plain c rest name :
    c <> quote -> c <> backslash -> unquoted rest name -> unquoted (c :: rest) (c :: name)
| Unquoted_escape c rest name :
    c = quote \/ c = backslash -> unquoted rest name -> unquoted (backslash :: c :: rest) (c :: name)
| Unquoted_code hex rest name :
    forallb hex_digit hex = true -> unquoted rest name ->
    unquoted (backslash :: text_of "u{" ++ hex ++ text_of "}" ++ rest) (numeral 16 hex :: name).

Inductive token := Word (name : text) | Quoted (name : text) | Number (n : Z) | Symbol (s : string).
Definition keyword (s : string) : token := Word (text_of s).

(** [lexeme spelling t longer]: the token [t] is spelled so, unless a character that makes it
    [longer] comes next. *)
Inductive lexeme : text -> token -> (Z -> Prop) -> Prop :=
| Lexeme_word c rest :
    letter c = true -> forallb continues_word rest = true ->
    lexeme (c :: rest) (Word (c :: rest)) (fun next => continues_word next = true)
| Lexeme_number c rest :
    digit c = true -> forallb digit rest = true ->
    lexeme (c :: rest) (Number (numeral 10 (c :: rest))) (fun next => digit next = true)
| Lexeme_quoted inside name :
    unquoted inside name -> lexeme (quote :: inside ++ [quote]) (Quoted name) (fun _ => False)
| Lexeme_symbol spelling s :
    In (spelling, s) symbols ->
    lexeme spelling (Symbol s) (fun next => In (spelling ++ [next]) (map fst symbols)).

(** The line of a file may end in a comment. A query has none. *)
Inductive layout := Line | Query.

Inductive tokens : layout -> text -> list token -> Prop :=
| Tokens_end l : tokens l [] []
| Tokens_comment comment : tokens Line (hash_sign :: comment) []
| Tokens_blank l c rest ts : blank c = true -> tokens l rest ts -> tokens l (c :: rest) ts
| Tokens_lexeme l spelling t longer rest ts :
    lexeme spelling t longer -> (forall next, hd_error rest = Some next -> ~ longer next) ->
    tokens l rest ts -> tokens l (spelling ++ rest) (t :: ts).

Definition lines (file : text) : list text :=
  fold_right (fun c later => if ends_line c then [] :: later else (c :: hd [] later) :: tl later)
             [[]] file.

(** The tokens of each line that has any. *)
Definition statements (file : text) (said : list (list token)) : Prop :=
  exists all, Forall2 (tokens Line) (lines file) all /\
              said = filter (fun ts => match ts with [] => false | _ => true end) all.

(** * The grammar of models *)

Definition grammar A := list token -> A -> Prop.

Inductive name : grammar text :=
| Name_bare n : name [Word n] n
| Name_quoted n : name [Quoted n] n.

Inductive integer : grammar Z :=
| Integer_plain n : integer [Number n] n
| Integer_plus n : integer [Symbol "+"; Number n] n
| Integer_minus n : integer [Symbol "-"; Number n] (- n).

Inductive commas {A} (item : grammar A) : grammar (list A) :=
| Commas_one ts a : item ts a -> commas item ts [a]
| Commas_more ts a rest more :
    item ts a -> commas item rest more -> commas item (ts ++ Symbol "," :: rest) (a :: more).

Definition counter (names : list text) : grammar Z :=
  fun ts c => exists n, name ts n /\ In (c, n) (numbered 0 names).

Inductive named_value (names : list text) : grammar (Z * Z) :=
| Named_value t c ts a :
    counter names [t] c -> integer ts a -> named_value names (t :: Symbol ":" :: ts) (c, a).

Definition parenthesized (ts : list token) := Symbol "(" :: ts ++ [Symbol ")"].

Inductive written_vector (names : list text) : grammar vector :=
| Vector_zero : written_vector names (parenthesized []) []
| Vector_named ts v : commas (named_value names) ts v -> written_vector names (parenthesized ts) v
| Vector_full ts values :
    commas integer ts values -> size values = size names ->
    written_vector names (parenthesized ts) (numbered 0 values).

Inductive rule_label : grammar (option text) :=
| Label_none : rule_label [] None
| Label_some t n : name [t] n -> rule_label [t; Symbol ":"] (Some n).

Inductive rule_inputs : grammar (list state) :=
| Inputs_none : rule_inputs [] []
| Inputs_some ts states : commas name ts states -> rule_inputs ts states.

Inductive rule_line (names : list text) : grammar rule :=
| Rule_line ls l ins states out q vs v :
    rule_label ls l -> rule_inputs ins states -> name [out] q -> written_vector names vs v ->
    rule_line names (ls ++ ins ++ Symbol "->" :: out :: vs)
              {| label := l; inputs := states; output := q; displacement := v |}.

(** x, y and z; or x1, x2, ... for more than three values. *)
Definition default_name (dimension c : Z) : text :=
  if dimension <=? 3 then [0x78 + c]
  else text_of ("x" ++ NilZero.string_of_uint (N.to_uint (Z.to_N (c + 1)))).

(** The first statement names the counters, or else is a rule whose vector has a value for each. *)
Inductive heading : list token -> list text -> list (list token) -> Prop :=
| Heading_names ts names : commas name ts names -> heading (keyword "counters" :: ts) names []
| Heading_rule first start ts values :
    first = start ++ parenthesized ts -> commas integer ts values ->
    heading first (map (fun '(c, _) => default_name (size values) c) (numbered 0 values)) [first].

Definition denotes (file : text) (m : model) : Prop :=
  exists first kept others,
    statements file (first :: others) /\ heading first (counters m) kept /\ NoDup (counters m) /\
    Forall2 (rule_line (counters m)) (kept ++ others) (rules m).

(** * The grammar of queries *)

Inductive meaning := Term (value : point -> Z) | Condition (truth : point -> Prop).

(** Each operator has a level, and a higher level binds more tightly. *)
Definition connectives : list (nat * token * (Prop -> Prop -> Prop)) :=
  [(0%nat, Symbol "->", fun p q : Prop => p -> q); (1%nat, keyword "or", or); (2%nat, keyword "and", and)].

Definition comparisons : list (token * (Z -> Z -> Prop)) :=
  [(Symbol "=", eq); (Symbol "==", eq); (Symbol "!=", fun a b => a <> b);
   (Symbol "<", Z.lt); (Symbol "<=", Z.le); (Symbol ">", Z.gt); (Symbol ">=", Z.ge)].

Definition operations : list (nat * token * (Z -> Z -> Z)) :=
  [(5%nat, Symbol "+", Z.add); (5%nat, Symbol "-", Z.sub);
   (6%nat, Symbol "*", Z.mul); (6%nat, keyword "mod", fun a b => a mod Z.abs b)].

Inductive infix : nat -> token -> meaning -> meaning -> meaning -> Prop :=
| Infix_connective level t f p q : In (level, t, f) connectives ->
    infix level t (Condition p) (Condition q) (Condition (fun x => f (p x) (q x)))
| Infix_comparison t f a b : In (t, f) comparisons ->
    infix 4 t (Term a) (Term b) (Condition (fun x => f (a x) (b x)))
| Infix_operation level t f a b : In (level, t, f) operations ->
    infix level t (Term a) (Term b) (Term (fun x => f (a x) (b x))).

Inductive prefix : nat -> token -> meaning -> meaning -> Prop :=
| Prefix_not p : prefix 3 (keyword "not") (Condition p) (Condition (fun x => ~ p x))
| Prefix_minus a : prefix 7 (Symbol "-") (Term a) (Term (fun x => - a x)).

(** The point has enough of each counter that the rule lowers. *)
Definition applies (r : rule) (x : point) : Prop :=
  forall c, entry (displacement r) c < 0 -> 0 <= x c + entry (displacement r) c.

Definition is_exactly (names : list text) (v : vector) (x : point) : Prop :=
  forall c, 0 <= c < size names -> x c = entry v c.

Section Expressions.
(** The counters, and the rules that leave the query's state. *)
Variables (names : list text) (leaving : rule -> Prop).

Definition deadlock (x : point) : Prop := ~ exists r, leaving r /\ applies r x.

Inductive operand : token -> meaning -> Prop :=
| Operand_true : operand (keyword "true") (Condition (fun _ => True))
| Operand_false : operand (keyword "false") (Condition (fun _ => False))
| Operand_number n : operand (Number n) (Term (fun _ => n))
| Operand_counter t c :
    counter names [t] c -> ~ In t [keyword "true"; keyword "false"; keyword "not"] ->
    operand t (Term (fun x => x c))
| Operand_deadlock : ~ In (text_of "deadlock") names -> operand (keyword "deadlock") (Condition deadlock).

(** A keyword, what stands in the parentheses after it, and the condition that they make. *)
Inductive call : token -> grammar (point -> Prop) :=
| Call_enabled ts l :
    name ts l -> call (keyword "enabled") ts (fun x => exists r, leaving r /\ label r = Some l /\ applies r x)
| Call_deadlock : call (keyword "deadlock") [] deadlock
| Call_exactly ts v : written_vector names (parenthesized ts) v -> call (keyword "exactly") ts (is_exactly names v).

(** Outside parentheses, an expression of some level has no operator of a lower one. *)
Inductive expression : nat -> grammar meaning :=
| Expression_operand t a : operand t a -> expression 8 [t] a
| Expression_call t ts p : call t ts p -> expression 8 (t :: parenthesized ts) (Condition p)
| Expression_group ts a : expression 0 ts a -> expression 8 (parenthesized ts) a
| Expression_tighter level ts a : expression (S level) ts a -> expression level ts a
| Expression_prefix level t ts a b :
    prefix level t a b -> expression level ts a -> expression level (t :: ts) b
| Expression_infix level t left right a b c :
    infix level t a b c -> expression level left a -> expression (S level) right b ->
    expression level (left ++ t :: right) c.
End Expressions.

(** A query or a quantity is about one state, or about all. *)
Inductive scope : token -> (state -> Prop) -> Prop :=
| Scope_all : scope (Symbol "*") (fun _ => True)
| Scope_one t q : name [t] q -> scope t (eq q).

Definition leaves (m : model) (about : state -> Prop) (r : rule) : Prop :=
  In r (rules m) /\ exists q, about q /\ In q (inputs r).

Inductive query (m : model) : grammar (state -> point -> Prop) :=
| Query_condition t about ts p :
    scope t about -> expression (counters m) (leaves m about) 0 ts (Condition p) ->
    query m (t :: Symbol ":" :: ts) (fun q x => about q /\ p x)
| Query_configuration t about ts v :
    scope t about -> written_vector (counters m) ts v ->
    query m (t :: ts) (fun q x => about q /\ is_exactly (counters m) v x).

(** A term does not depend on the rules. *)
Definition no_rule (r : rule) : Prop := False.

(** A quantity means the set of values that its term takes at reachable points. *)
Inductive quantity (m : model) : grammar (Z -> Prop) :=
| Quantity t about ts a :
    scope t about -> expression (counters m) no_rule 0 ts (Term a) ->
    quantity m (t :: Symbol ":" :: ts) (fun n => exists q x, reachable m q x /\ about q /\ a x = n).

(** * Claims and requirements *)

(** The points of a linear set are its base plus any sum of its periods. *)
Record linear_set := { set_state : state; set_base : vector; set_periods : list vector }.

Inductive sums (periods : list vector) : point -> Prop :=
| Sums_zero x : (forall c, x c = 0) -> sums periods x
| Sums_more p y x :
    In p periods -> sums periods y -> (forall c, x c = entry p c + y c) -> sums periods x.

Definition in_set (s : linear_set) (q : state) (x : point) : Prop :=
  set_state s = q /\ sums (set_periods s) (fun c => x c - entry (set_base s) c).

Record linear := { constant : Z; coefficients : vector }.
Definition value (t : linear) (n : Z -> Z) : Z :=
  constant t + sum_of (fun '(i, a) => a * n i) (coefficients t).

(** The points of a piece are the natural ones among its base plus [n i] times each generator [i],
    for any counts [n] at which no constraint is negative. *)
Record piece :=
  { piece_state : state; piece_base : vector; generators : list vector; constraints : list linear }.

Definition at_counts (p : piece) (n : Z -> Z) (x : point) : Prop :=
  Forall (fun t => 0 <= value t n) (constraints p) /\
  forall c, x c = entry (piece_base p) c
                  + sum_of (fun '(i, g) => n i * entry g c) (numbered 0 (generators p)).

Definition in_piece (p : piece) (q : state) (x : point) : Prop :=
  piece_state p = q /\ natural x /\ exists n, at_counts p n x.

Definition meets (m : model) (target : state -> point -> Prop) : Prop :=
  exists q x, reachable m q x /\ target q x.
Definition can_reach (m : model) (target : state -> point -> Prop) (p : state) (x : point) : Prop :=
  exists q y, leads_to m p x q y /\ target q y.
Definition always_reachable (m : model) (target : state -> point -> Prop) : Prop :=
  forall p x, reachable m p x -> can_reach m target p x.
Definition largest (values : Z -> Prop) (n : Z) : Prop := values n /\ forall k, values k -> k <= n.
Definition unbounded (values : Z -> Prop) : Prop := forall n, exists k, values k /\ n < k.
Definition finite (m : model) : Prop :=
  exists all : list (state * vector),
  forall q x, reachable m q x -> exists v, In (q, v) all /\ forall c, x c = entry v c.

Inductive claim :=
| Exactly_sets (sets : list linear_set)
| Exactly_pieces (pieces : list piece)
| Reachable (question : text) (q : state) (example : vector)
| Unreachable (question : text)
| Maximum (question : text) (n : Z)
| Unbounded (question : text)
| Finite
| Infinite
| Always_reachable (question : text)
| Not_always_reachable (question : text) (q : state) (example : vector).

Definition reads_as {A} (g : grammar A) (question : text) (a : A) : Prop :=
  exists ts, tokens Query question ts /\ g ts a.

Definition holds (m : model) (c : claim) : Prop :=
  match c with
  | Exactly_sets sets => forall q x, reachable m q x <-> exists s, In s sets /\ in_set s q x
  | Exactly_pieces pieces => forall q x, reachable m q x <-> exists p, In p pieces /\ in_piece p q x
  | Reachable question q v =>
      exists target, reads_as (query m) question target /\
                     reachable m q (entry v) /\ target q (entry v)
  | Unreachable question =>
      exists target, reads_as (query m) question target /\ ~ meets m target
  | Maximum question n => exists values, reads_as (quantity m) question values /\ largest values n
  | Unbounded question => exists values, reads_as (quantity m) question values /\ unbounded values
  | Finite => finite m
  | Infinite => ~ finite m
  | Always_reachable question =>
      exists target, reads_as (query m) question target /\ always_reachable m target
  | Not_always_reachable question q v =>
      exists target, reads_as (query m) question target /\
                     reachable m q (entry v) /\ ~ can_reach m target q (entry v)
  end.

(** A line of a requirements file, and what it asks of the model. *)
Inductive requirement (m : model) : grammar Prop :=
| Require_reachable ts target :
    query m ts target -> requirement m (keyword "reachable" :: ts) (meets m target)
| Require_unreachable ts target :
    query m ts target -> requirement m (keyword "unreachable" :: ts) (~ meets m target)
| Require_maximum ts values ns n :
    quantity m ts values -> expression (counters m) no_rule 0 ns (Term n) ->
    requirement m (keyword "maximum" :: ts ++ Symbol "=" :: ns) (forall x, largest values (n x))
| Require_unbounded ts values :
    quantity m ts values -> requirement m (keyword "unbounded" :: ts) (unbounded values)
| Require_finite : requirement m [keyword "finite"] (finite m)
| Require_infinite : requirement m [keyword "infinite"] (~ finite m)
| Require_always ts target :
    query m ts target ->
    requirement m (keyword "always" :: Symbol "-" :: keyword "reachable" :: ts) (always_reachable m target)
| Require_not_always ts target :
    query m ts target ->
    requirement m (keyword "not" :: keyword "always" :: Symbol "-" :: keyword "reachable" :: ts)
                (~ always_reachable m target).

Definition fulfils (m : model) (file : text) : Prop :=
  exists said, statements file said /\
               Forall (fun line => exists asked : Prop, requirement m line asked /\ asked) said.
