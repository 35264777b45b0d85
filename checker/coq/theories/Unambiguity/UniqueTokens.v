(** A text splits into tokens in at most one way. *)

From Bvass Require Export Lexer.

Lemma longest_unique {A} (test : A -> bool) run : forall run' rest rest',
  forallb test run = true -> forallb test run' = true ->
  (forall next, hd_error rest = Some next -> test next <> true) ->
  (forall next, hd_error rest' = Some next -> test next <> true) ->
  run ++ rest = run' ++ rest' -> run = run' /\ rest = rest'.
Proof.
  induction run as [|a run IH]; intros [|a' run'] rest rest' all all' stops stops' equal; cbn in *.
  - easy.
  - apply andb_prop in all' as [passes _]; subst; now destruct (stops a').
  - apply andb_prop in all as [passes _]; subst; now destruct (stops' a).
  - apply andb_prop in all as [_ all], all' as [_ all']; injection equal as <- equal.
    now destruct (IH _ _ _ all all' stops stops' equal) as [<- <-].
Qed.

Lemma Forall2_unique {A B} (R : A -> B -> Prop) items :
  (forall a b b', R a b -> R a b' -> b = b') ->
  forall found found', Forall2 R items found -> Forall2 R items found' -> found = found'.
Proof.
  intros unique found found' each; revert found'.
  induction each; intros found' each'; inversion each'; f_equal; eauto.
Qed.

(** * Quoted names *)

Lemma unquoted_unique inside name : unquoted inside name -> forall inside' name' rest rest',
  unquoted inside' name' -> inside ++ quote :: rest = inside' ++ quote :: rest' -> name = name' /\ rest = rest'.
Proof.
  induction 1 as [|c more name not_quote not_backslash _ IH|c more name escaped _ IH|hex more name all _ IH];
    intros inside' name' rest rest' [|c' more' later ? ? read|c' more' later escaped' read|hex' more' later all' read];
    cbn; unfold quote, backslash in *; intros [=]; try lia; subst.
  - easy.
  - now destruct (IH _ _ rest rest' read) as [<- <-].
  - now destruct (IH _ _ rest rest' read) as [<- <-].
  - match goal with equal : _ ++ _ = _ ++ _ |- _ =>
      rewrite <- !app_assoc in equal; apply (longest_unique hex_digit) in equal as [<- [= equal]] end;
      [|easy|easy|now intros next [= <-]..].
    now destruct (IH _ _ rest rest' read) as [<- <-].
Qed.

(** * Each kind of token has its own first characters *)

Inductive opening := At_end | At_blank | At_comment | At_quote | At_digit | At_letter | At_symbol.

Definition opening_of (t : text) : opening :=
  match t with
  | [] => At_end
  | c :: _ =>
      if blank c then At_blank
      else if c =? hash_sign then At_comment
      else if c =? quote then At_quote
      else if digit c then At_digit
      else if letter c then At_letter
      else At_symbol
  end.

Definition token_opening (t : token) : opening :=
  match t with Word _ => At_letter | Quoted _ => At_quote | Number _ => At_digit | Symbol _ => At_symbol end.

Lemma symbol_facts spelling s : In (spelling, s) symbols ->
  symbol_spelled spelling = Some s /\
  exists c, opening_of [c] = At_symbol /\ (spelling = [c] \/ exists c', spelling = [c; c']).
Proof.
  intros listed; vm_compute in listed.
  repeat destruct listed as [[= <- <-]|listed]; [..|easy];
    (split; [reflexivity|]); eexists; (split; [|eauto]); reflexivity.
Qed.

Lemma lexeme_opening spelling t longer rest :
  lexeme spelling t longer -> opening_of (spelling ++ rest) = token_opening t.
Proof.
  intros [c more is_letter _|c more is_digit _| |written s listed]; cbn [app opening_of token_opening].
  - rewrite is_letter; unfold letter in is_letter.
    replace (blank c) with false by (destruct (blank c) eqn:is_blank; [cbn in *; lia|easy]).
    cbn in is_letter; replace (digit c) with false by (cbn; lia).
    destruct (Z.eqb_spec c hash_sign) as [->|_]; [easy|]. now destruct (Z.eqb_spec c quote) as [->|_].
  - rewrite is_digit; cbn in is_digit. replace (blank c) with false by (cbn; lia).
    destruct (Z.eqb_spec c hash_sign) as [->|_]; [easy|]. now destruct (Z.eqb_spec c quote) as [->|_].
  - reflexivity.
  - now destruct (symbol_facts _ _ listed) as (_ & c & opens & [->|[c' ->]]).
Qed.

Lemma symbol_unique spelling s rest spelling' s' rest' :
  In (spelling, s) symbols -> In (spelling', s') symbols ->
  (forall next, hd_error rest = Some next -> ~ In (spelling ++ [next]) (map fst symbols)) ->
  (forall next, hd_error rest' = Some next -> ~ In (spelling' ++ [next]) (map fst symbols)) ->
  spelling ++ rest = spelling' ++ rest' -> s = s' /\ rest = rest'.
Proof.
  intros listed listed' stops stops'.
  destruct (symbol_facts _ _ listed) as (found & a & _ & [->|[b ->]]),
           (symbol_facts _ _ listed') as (found' & a' & _ & [->|[b' ->]]); intros [=]; subst.
  - split; congruence.
  - destruct (stops b' eq_refl); exact (in_map fst _ _ listed').
  - destruct (stops' b eq_refl); exact (in_map fst _ _ listed).
  - split; congruence.
Qed.

Lemma lexeme_unique spelling t longer rest spelling' t' longer' rest' :
  lexeme spelling t longer -> lexeme spelling' t' longer' ->
  (forall next, hd_error rest = Some next -> ~ longer next) ->
  (forall next, hd_error rest' = Some next -> ~ longer' next) ->
  spelling ++ rest = spelling' ++ rest' -> t = t' /\ rest = rest'.
Proof.
  intros read read' stops stops' equal.
  pose proof (lexeme_opening _ _ _ rest read) as alike; rewrite equal, (lexeme_opening _ _ _ _ read') in alike.
  destruct read as [c more _ all|c more _ all|inside name read|spelling s listed],
           read' as [c' more' _ all'|c' more' _ all'|inside' name' read'|spelling' s' listed']; try discriminate alike.
  1, 2: injection equal as <- equal; now destruct (longest_unique _ _ _ _ _ all all' stops stops' equal) as [<- <-].
  - injection equal as equal; rewrite <- !app_assoc in equal.
    now destruct (unquoted_unique _ _ read _ _ _ _ read' equal) as [<- <-].
  - now destruct (symbol_unique _ _ _ _ _ _ listed listed' stops stops' equal) as [<- <-].
Qed.

(** * Texts *)

Lemma tokens_opening l t ts : tokens l t ts ->
  match opening_of t with
  | At_end | At_comment => ts = []
  | At_blank => tokens l (tl t) ts
  | _ => exists first rest more, ts = first :: more /\ starts_with_token t (first, rest) /\ tokens l rest more
  end.
Proof.
  intros [| |within c rest more is_blank read|within spelling first longer rest more spelled stops read]; try easy.
  - cbn [opening_of]; now rewrite is_blank.
  - rewrite (lexeme_opening _ _ _ _ spelled).
    enough (exists first' rest' more', first :: more = first' :: more' /\
              starts_with_token (spelling ++ rest) (first', rest') /\ tokens within rest' more') by now destruct first.
    exists first, rest, more; repeat split; [now exists spelling, longer|easy].
Qed.

Lemma tokens_unique l t ts : tokens l t ts -> forall ts', tokens l t ts' -> ts = ts'.
Proof.
  induction 1 as [| |l c rest ts is_blank _ IH|l spelling first longer rest ts spelled stops _ IH];
    intros ts' other%tokens_opening; try easy.
  - cbn [opening_of] in other; rewrite is_blank in other; auto.
  - rewrite (lexeme_opening _ _ _ _ spelled) in other.
    destruct first; destruct other as (first' & rest' & more & -> & (spelling' & longer' & equal & spelled' & stops') & read).
    all: destruct (lexeme_unique _ _ _ _ _ _ _ _ spelled spelled' stops stops' equal) as [<- <-]; f_equal; auto.
Qed.

Lemma statements_unique file said said' : statements file said -> statements file said' -> said = said'.
Proof.
  intros (all & each & ->) (all' & each' & ->); f_equal; revert each each'.
  apply Forall2_unique; eauto using tokens_unique.
Qed.
