(** From text to tokens. *)

From Bvass Require Export Result Table.
From Bvass Require Loop.

(** Characters that reorder, hide or break the text around them. *)
Definition deceptive :=
  among [(0x00, 0x08); (0x0B, 0x0C); (0x0E, 0x1F); (0x7F, 0x9F); (0x2028, 0x202E); (0x2066, 0x2069)].

(** Characters that show as nothing, so that two names would look alike. *)
Definition invisible :=
  among [(0xAD, 0xAD); (0x34F, 0x34F); (0x61C, 0x61C); (0x115F, 0x1160); (0x17B4, 0x17B5);
         (0x180B, 0x180F); (0x200B, 0x200F); (0x2060, 0x206F); (0x3164, 0x3164); (0xFE00, 0xFE0F);
         (0xFEFF, 0xFEFF); (0xFFA0, 0xFFA0); (0xFFF0, 0xFFFF); (0xE0000, 0xE0FFF)].

Definition is_character := among [(0, 0xD7FF); (0xE000, 0x10FFFF)].

Definition most_digits := 65536.

Definition refuse (test : Z -> bool) (why : string) (t : text) : result unit :=
  match find test t with Some c => blame why [c] | None => Ok tt end.

Fixpoint span_onto (test : Z -> bool) (done t : text) : text * text :=
  match t with
  | c :: rest => if test c then span_onto test (c :: done) rest else (Loop.rev done, t)
  | [] => (Loop.rev done, [])
  end.

(** The longest start of [t] that passes the test, and the rest. *)
Definition span (test : Z -> bool) (t : text) : text * text := span_onto test [] t.

Lemma span_sound test t : let '(taken, rest) := span test t in
  t = taken ++ rest /\ forallb test taken = true /\
  forall next, hd_error rest = Some next -> test next <> true.
Proof.
  enough (general : forall done, forallb test (rev done) = true ->
    let '(taken, rest) := span_onto test done t in
    rev done ++ t = taken ++ rest /\ forallb test taken = true /\
    forall next, hd_error rest = Some next -> test next <> true) by now apply (general []).
  induction t as [|c t IH]; intros done passed; cbn; [now simplify|]. destruct (test c) eqn:passes.
  - specialize (IH (c :: done)); cbn in IH; rewrite <- app_assoc, forallb_app, passed in IH.
    apply IH; cbn; now rewrite passes.
  - simplify; repeat split; [easy|]. intros next [= <-]; congruence.
Qed.

Fixpoint strip (start t : text) : option text :=
  match start, t with
  | [], _ => Some t
  | c :: start, c' :: rest => if c =? c' then strip start rest else None
  | _, [] => None
  end.

Lemma strip_sound start : forall t rest, strip start t = Some rest -> t = start ++ rest.
Proof.
  induction start as [|c start IH]; intros [|c' t] rest; cbn; try congruence.
  destruct (Z.eqb_spec c c') as [->|]; [now intros ->%IH|easy].
Qed.

(** * Quoted names *)

Definition code_opens := text_of "u{".
Definition code_closes := text_of "}".

Definition unknown_escape := "unknown escape; there are \"", \\ and \u{HEX}"%string.

(** There is a digit, and no sign but before the first. *)
Definition is_code (hex : text) : bool :=
  let digits := default hex (strip (text_of "+") hex) in
  negb (is_empty digits || existsb (Z.eqb 0x2B) digits).

Definition coded (t : text) : result (Z * text) :=
  do t <- or_reject unknown_escape (strip code_opens t);
  let '(hex, t) := span hex_digit t in
  do rest <- or_reject unknown_escape (strip code_closes t);
  check is_code hex && is_character (numeral 16 hex) else reject unknown_escape;
  Ok (numeral 16 hex, rest).

(** The character that the text after a backslash stands for, and what follows. *)
Definition escape (t : text) : result (Z * text) :=
  match t with
  | c :: rest => if (c =? quote) || (c =? backslash) then Ok (c, rest) else coded t
  | [] => reject unknown_escape
  end.

Lemma escape_sound t : yields (escape t) (fun '(c, rest) =>
  exists used, t = used ++ rest /\
  forall inside name, unquoted inside name -> unquoted (backslash :: used ++ inside) (c :: name)).
Proof.
  destruct t as [|c t]; [easy|]. unfold escape; destruct (_ || _) eqn:plain.
  - exists [c]; split; [easy|]. intros; apply Unquoted_escape; [lia|easy].
  - after or_reject_sound as opened ->%strip_sound.
    pose proof (span_sound hex_digit opened) as spanned; destruct (span _ _) as [hex closing].
    destruct spanned as (-> & all_hex & _). after or_reject_sound as rest ->%strip_sound. checked _.
    exists (code_opens ++ hex ++ code_closes); split; [now rewrite <- !app_assoc|].
    intros; rewrite <- !app_assoc; now apply Unquoted_code.
Qed.

(** Here and below, [fuel] is any list that is at least as long as the input. *)
Fixpoint unquote (fuel done t : text) : result (text * text) :=
  match fuel, t with
  | _ :: fuel, c :: rest =>
      if c =? quote then Ok (Loop.rev done, rest)
      else if c =? backslash then do (code, rest) <- escape rest; unquote fuel (code :: done) rest
      else check negb (ends_line c) else reject "this quote is not closed";
           check negb (invisible c) else blame "this character is invisible, so escape it in quotes" [c];
           unquote fuel (c :: done) rest
  | _, _ => reject "this quote is not closed"
  end.

Lemma unquote_sound fuel : forall done t, yields (unquote fuel done t) (fun '(whole, rest) =>
  exists inside name, t = inside ++ quote :: rest /\ unquoted inside name /\ whole = rev done ++ name).
Proof.
  induction fuel as [|tick fuel IH]; intros done [|c t]; try easy; cbn [unquote].
  destruct (Z.eqb_spec c quote) as [->|]; [|destruct (Z.eqb_spec c backslash) as [->|]].
  - exists [], []; simplify; rewrite app_nil_r; repeat constructor.
  - after escape_sound as [code later] (used & -> & escaped).
    finally IH as [whole rest] (inside & name & -> & spelled & ->).
    exists (backslash :: used ++ inside), (code :: name); cbn; rewrite <- !app_assoc; auto.
  - checked _. checked _. finally IH as [whole rest] (inside & name & -> & spelled & ->).
    exists (c :: inside), (c :: name); cbn; rewrite <- app_assoc; auto using Unquoted_plain.
Qed.

(** * Tokens *)

Definition starts_with_token (t : text) (found : token * text) : Prop :=
  let '(first, rest) := found in
  exists spelling longer, t = spelling ++ rest /\ lexeme spelling first longer /\
                          forall next, hd_error rest = Some next -> ~ longer next.

Definition symbol_spelled (spelling : text) : option string :=
  option_map snd (find (fun entry => same (fst entry) spelling) symbols).

Lemma symbol_spelled_sound spelling :
  match symbol_spelled spelling with
  | Some s => In (spelling, s) symbols
  | None => ~ In spelling (map fst symbols)
  end.
Proof.
  unfold symbol_spelled; destruct (find _ _) as [[written s]|] eqn:found; cbn [option_map snd].
  - now apply find_some in found as [listed <-%same_eq].
  - intros (entry & spelled%same_eq & other%(find_none _ _ found))%in_map_iff; congruence.
Qed.

Lemma symbols_are_short a b c : ~ In [a; b; c] (map fst symbols).
Proof. intros listed; now apply (forallb_in (fun s => length s <? 3)%nat) in listed. Qed.

Definition short_symbol (c : Z) (rest : text) : result (token * text) :=
  match symbol_spelled [c] with
  | Some s => Ok (Symbol s, rest)
  | None => blame "this character is not expected here" [c]
  end.

Definition symbol (c : Z) (t : text) : result (token * text) :=
  match t with
  | c' :: rest => match symbol_spelled [c; c'] with Some s => Ok (Symbol s, rest) | None => short_symbol c t end
  | [] => short_symbol c t
  end.

Lemma symbol_sound c t : yields (symbol c t) (starts_with_token (c :: t)).
Proof.
  assert (short : (forall next, hd_error t = Some next -> ~ In [c; next] (map fst symbols)) ->
                  yields (short_symbol c t) (starts_with_token (c :: t))).
  { intros alone; unfold short_symbol; pose proof (symbol_spelled_sound [c]) as listed.
    destruct (symbol_spelled [c]); [|easy]. exists [c]; eauto using Lexeme_symbol. }
  destruct t as [|c' rest]; [now apply short|]. unfold symbol.
  pose proof (symbol_spelled_sound [c; c']) as listed; destruct (symbol_spelled [c; c']).
  - exists [c; c']; eexists; repeat split; [now apply Lexeme_symbol|]. intros next _; apply symbols_are_short.
  - apply short; now intros next [= <-].
Qed.

Section Tokens.
(** Which words Unicode counts as identifiers. This only refuses texts, so it may be anything. *)
Variable is_identifier : text -> bool.

Definition next_token (c : Z) (t : text) : result (token * text) :=
  if c =? quote then do (name, rest) <- unquote t [] t; Ok (Quoted name, rest)
  else if digit c then
    let '(digits, rest) := span digit t in
    check Loop.size digits <? most_digits else give_up "a number has over 65,536 digits";
    Ok (Number (numeral 10 (c :: digits)), rest)
  else if letter c then
    let '(letters, rest) := span continues_word t in
    do _ <- refuse invisible "this character is invisible, so escape it in quotes" (c :: letters);
    check is_identifier (c :: letters) else blame "this is no identifier, so put it in quotes" (c :: letters);
    Ok (Word (c :: letters), rest)
  else symbol c t.

Lemma next_token_sound c t : yields (next_token c t) (starts_with_token (c :: t)).
Proof.
  unfold next_token; destruct (Z.eqb_spec c quote) as [->|_].
  { after unquote_sound as [whole rest] (inside & name & -> & spelled & ->).
    exists (quote :: inside ++ [quote]); eexists; split; [cbn; now rewrite <- app_assoc|].
    split; [now apply Lexeme_quoted|auto]. }
  destruct (digit c) eqn:is_digit.
  { pose proof (span_sound digit t) as spanned; destruct (span _ _) as [digits rest].
    destruct spanned as (-> & all & longest). checked _. exists (c :: digits); eauto using Lexeme_number. }
  destruct (letter c) eqn:is_letter; [|apply symbol_sound].
  pose proof (span_sound continues_word t) as spanned; destruct (span _ _) as [letters rest].
  destruct spanned as (-> & all & longest). whatever _. checked _.
  exists (c :: letters); eauto using Lexeme_word.
Qed.

Definition has_comments (l : layout) : bool := match l with Line => true | Query => false end.

Fixpoint tokens_onto (l : layout) (fuel : text) (done : list token) (t : text) : result (list token) :=
  match t, fuel with
  | [], _ => Ok (Loop.rev done)
  | c :: rest, _ :: fuel =>
      if blank c then tokens_onto l fuel done rest
      else if has_comments l && (c =? hash_sign) then Ok (Loop.rev done)
      else do (first, rest) <- next_token c rest; tokens_onto l fuel (first :: done) rest
  | _, [] => give_up "out of fuel"
  end.

Lemma tokens_onto_sound l fuel : forall done t,
  yields (tokens_onto l fuel done t) (fun all => exists ts, tokens l t ts /\ all = rev done ++ ts).
Proof.
  assert (finished : forall done t, tokens l t [] -> exists ts, tokens l t ts /\ Loop.rev done = rev done ++ ts)
    by (intros; exists []; simplify; now rewrite app_nil_r).
  induction fuel as [|tick fuel IH]; intros done [|c t]; cbn [tokens_onto]; try easy;
    try apply finished, Tokens_end.
  destruct (blank c) eqn:is_blank; [finally IH as all (ts & rest & ->); eauto using Tokens_blank|].
  destruct (_ && _) eqn:comment.
  - apply andb_prop in comment as [allowed ->%Z.eqb_eq]. apply finished; destruct l; [constructor|easy].
  - after next_token_sound as [first later] (spelling & longer & -> & spelled & longest).
    finally IH as all (ts & rest & ->). exists (first :: ts); cbn; rewrite <- app_assoc.
    eauto using Tokens_lexeme.
Qed.

Definition read_tokens (l : layout) (t : text) : result (list token) :=
  do _ <- refuse deceptive "this character can change how the text is displayed" t;
  tokens_onto l t [] t.

Lemma read_tokens_sound l t : yields (read_tokens l t) (tokens l t).
Proof. whatever _. now finally tokens_onto_sound as all (ts & read & ->). Qed.

Definition split_lines (file : text) : list text :=
  Loop.fold_right (fun c later => if ends_line c then [] :: later else (c :: hd [] later) :: tl later)
                  [[]] file.

(** Each statement comes with the number of line ends before it. *)
Definition read_statements (file : text) : result (list (Z * list token)) :=
  do all <- map_each "line" (read_tokens Line) (split_lines file);
  Ok (Loop.filter (fun '(_, ts) => negb (is_empty ts)) (Loop.numbered 0 all)).

Lemma read_statements_sound file : yields (read_statements file) (fun said => statements file (map snd said)).
Proof.
  after (map_each_sound _ _ _ _ (read_tokens_sound Line)) as all each.
  unfold split_lines in each; simplify in each. exists all; split; [exact each|]. simplify; clear.
  generalize 0; induction all as [|[|t ts] all IH]; intros first; cbn; now rewrite ?IH.
Qed.
End Tokens.

(** Reads each statement, and names the line of the first that is at fault. *)
Definition read_each {A} (read : list token -> result A) (said : list (Z * list token)) : result (list A) :=
  map_each "" (fun '(line, ts) => located "line" line (read ts)) said.

Lemma read_each_sound {A} read (g : grammar A) said :
  (forall ts, yields (read ts) (g ts)) -> yields (read_each read said) (Forall2 g (map snd said)).
Proof.
  intros each; finally (map_each_sound _ (fun line => g (snd line))) as found all.
  - intros [line ts]; apply yields_located, each.
  - induction all; cbn; auto.
Qed.
