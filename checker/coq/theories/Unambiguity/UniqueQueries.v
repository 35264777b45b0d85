(** A query, a quantity or a requirement has at most one meaning.

    Each expression can be read from left to right, and that reading never has a choice. *)

From Bvass Require Export UniqueModels Readers.

(** * Operators *)

Definition infix_levels : list (nat * token) :=
  map fst connectives ++ map (fun '(t, _) => (4%nat, t)) comparisons ++ map fst operations.

(** The level of the first token, if it is an infix operator. *)
Definition infix_level (ts : list token) : option nat :=
  match ts with
  | t :: _ => option_map fst (find (fun '(_, operator) => is_token operator t) infix_levels)
  | [] => None
  end.

Definition prefix_level (ts : list token) : option nat :=
  match ts with
  | t :: _ => if is_token (keyword "not") t then Some 3%nat else if is_token (Symbol "-") t then Some 7%nat else None
  | [] => None
  end.

(** Makes a goal for each row of a table of operators. *)
Ltac each_row listed := repeat (destruct listed as [listed|listed]; [inversion listed; subst; clear listed|]); [..|easy].

Lemma infix_has_level level t a b c ts :
  infix level t a b c -> infix_level (t :: ts) = Some level /\ ~ In level [3; 7; 8]%nat.
Proof. intros [? ? ? ? ? listed|? ? ? ? listed|? ? ? ? ? listed]; each_row listed; (split; [reflexivity|cbn; lia]). Qed.

Lemma prefix_has_level level t a b ts :
  prefix level t a b -> prefix_level (t :: ts) = Some level /\ In level [3; 7]%nat.
Proof. intros []; cbn; auto. Qed.

Lemma infix_unique level t a b c c' : infix level t a b c -> infix level t a b c' -> c = c'.
Proof.
  intros [? ? f ? ? listed|? f ? ? listed|? ? f ? ? listed]; each_row listed;
    inversion 1 as [? ? f' ? ? listed|? f' ? ? listed|? ? f' ? ? listed]; subst; each_row listed; reflexivity.
Qed.

Lemma prefix_unique level t a b b' : prefix level t a b -> prefix level t a b' -> b = b'.
Proof. intros []; now inversion 1. Qed.

Section Expressions.
Variables (names : list text) (leaving : rule -> Prop).
Hypothesis distinct : NoDup names.

Lemma operand_is_no_symbol s a : ~ operand names leaving (Symbol s) a.
Proof. inversion 1 as [| | |? ? (n & named & _)|]; inversion named. Qed.

Lemma deadlock_is_a_name c : counter names [keyword "deadlock"] c -> In (text_of "deadlock") names.
Proof. intros (n & spelled & [_ listed]%in_numbered); inversion spelled; now subst. Qed.

Lemma operand_unique t a a' : operand names leaving t a -> operand names leaving t a' -> a = a'.
Proof.
  intros [| |n|word c named reserved|]; inversion 1 as [| | |? c' named' reserved'|]; subst; cbn [In] in *; try tauto.
  - destruct named' as (? & spelled & _); inversion spelled.
  - destruct named as (? & spelled & _); inversion spelled.
  - now rewrite (counter_unique _ distinct _ _ _ named named').
  - now apply deadlock_is_a_name in named.
  - now apply deadlock_is_a_name in named'.
Qed.

Lemma call_is_no_symbol s ts p : ~ call names leaving (Symbol s) ts p.
Proof. inversion 1. Qed.

Lemma call_is_not_closed t ts p : call names leaving t ts p -> ~ In (Symbol ")") ts.
Proof.
  assert (in_integer : forall ts a, integer ts a -> ~ In (Symbol ")") ts) by (intros ? ? []; cbn; intuition discriminate).
  intros [? l []| |inside v written]; [cbn; intuition discriminate..|].
  remember (parenthesized inside) as whole eqn:equal.
  destruct written as [|? ? listed|? ? listed _]; apply parenthesized_unique in equal as <-; [easy|..];
    revert listed; apply commas_without; try easy.
  intros ? ? [? c ? a (n & named & _) amount%in_integer] [->|[|]]; [inversion named|easy..].
Qed.

Lemma call_unique t ts p rest ts' p' rest' : call names leaving t ts p -> call names leaving t ts' p' ->
  ts' ++ Symbol ")" :: rest' = ts ++ Symbol ")" :: rest -> Condition p = Condition p' /\ rest = rest'.
Proof.
  intros called called' [-> ->]%split_unique; eauto using call_is_not_closed. split; [|easy].
  destruct called as [ts l named| |ts v written]; inversion called' as [? l' named'| |? v' written']; subst.
  - now rewrite (name_unique _ _ _ named named').
  - easy.
  - now rewrite (written_vector_unique _ distinct _ _ _ written written').
Qed.

Lemma expression_start level ts a : expression names leaving level ts a ->
  (level <= 8)%nat /\ forall rest found, prefix_level (ts ++ rest) = Some found -> (level <= found)%nat.
Proof.
  induction 1 as [t a read|t ts p called| |level ts a _ [low IH]|level t ts a b applied _ [low _]
                 |level t left right a b c _ _ [low IH] _ _];
    (split; [lia|]); intros rest found.
  - cbn [app prefix_level]. destruct (is_token_spec (keyword "not") t) as [<-|_].
    + inversion read; cbn [In] in *; tauto.
    + destruct (is_token_spec (Symbol "-") t) as [<-|_]; [now apply operand_is_no_symbol in read|easy].
  - now destruct called.
  - easy.
  - intros tighter%IH; lia.
  - cbn [app]; rewrite (proj1 (prefix_has_level _ _ _ _ _ applied)); now intros [= <-].
  - rewrite <- app_assoc; apply IH.
Qed.

(** * Reading from left to right *)

Definition unopened (rest : list token) : Prop := hd_error rest <> Some (Symbol "(").

(** [reading level left ts a rest]: after the operand [left], if there is one, the start of [ts]
    makes an expression of this level that means [a], and [rest] remains. *)
Inductive reading : nat -> option meaning -> list token -> meaning -> list token -> Prop :=
| Read_operand t a rest : operand names leaving t a -> unopened rest -> reading 8 None (t :: rest) a rest
| Read_call t ts p rest :
    call names leaving t ts p -> reading 8 None (t :: Symbol "(" :: ts ++ Symbol ")" :: rest) (Condition p) rest
| Read_group ts a rest : reading 0 None ts a (Symbol ")" :: rest) -> reading 8 None (Symbol "(" :: ts) a rest
| Read_prefix level t ts a b rest :
    prefix level t a b -> reading level None ts a rest -> reading level None (t :: ts) b rest
| Read_first level ts a later b rest :
    (level < 8)%nat -> prefix_level ts <> Some level ->
    reading (S level) None ts a later -> reading level (Some a) later b rest -> reading level None ts b rest
| Read_last level a ts : infix_level ts <> Some level -> reading level (Some a) ts a ts
| Read_infix level t ts a b c later d rest :
    infix level t a b c -> reading (S level) None ts b later -> reading level (Some c) later d rest ->
    reading level (Some a) (t :: ts) d rest.

Lemma reading_unique level left ts a rest : reading level left ts a rest ->
  forall a' rest', reading level left ts a' rest' -> a = a' /\ rest = rest'.
Proof.
  induction 1; intros a' rest' other; inversion other; subst; clear other; try lia.
  (* Two different rules never apply to the same tokens. *)
  all: try match goal with
    | symbol : operand _ _ (Symbol _) _ |- _ => now apply operand_is_no_symbol in symbol
    | symbol : call _ _ (Symbol _) _ _ |- _ => now apply call_is_no_symbol in symbol
    | opened : unopened (Symbol "(" :: _) |- _ => now destruct opened
    | applied : prefix 8 _ _ _ |- _ => now inversion applied
    | applied : prefix _ _ _ _, other : prefix_level _ <> _ |- _ => now destruct other; eapply prefix_has_level, applied
    | applied : infix _ _ _ _ _, other : infix_level _ <> _ |- _ => now destruct other; eapply infix_has_level, applied
    end.
  (* The same rule has the same parts. *)
  all: repeat match goal with
    | IH : forall _ _, reading ?level ?left ?ts _ _ -> ?a = _ /\ _, other : reading ?level ?left ?ts ?a' _ |- _ =>
        assert_fails (constr_eq a a'); destruct (IH _ _ other); clear IH; subst
    | first : infix _ _ ?a ?b ?c, second : infix _ _ ?a ?b ?c' |- _ =>
        pose proof (infix_unique _ _ _ _ _ _ first second); clear second; subst
    end.
  all: try (eapply call_unique; eassumption).
  all: split; eauto using operand_unique, prefix_unique; congruence.
Qed.

Lemma reading_without_infix level a ts b rest : In level [3; 7; 8]%nat ->
  reading level (Some a) ts b rest -> b = a /\ rest = ts /\ infix_level ts <> Some level.
Proof.
  intros none; inversion 1 as [| | | | | |? ? ? ? ? ? ? ? ? applied]; subst; [easy|].
  now destruct (infix_has_level _ _ _ _ _ [] applied).
Qed.

Lemma expression_reading level ts a : expression names leaving level ts a -> forall later b rest,
  unopened later -> (forall found, infix_level later = Some found -> (found <= level)%nat) ->
  reading level (Some a) later b rest -> reading level None (ts ++ later) b rest.
Proof.
  assert (ends : forall level a ts, (forall found, infix_level ts = Some found -> (found <= level)%nat) ->
                 reading (S level) (Some a) ts a ts) by (intros * looser; apply Read_last; intros tight%looser; lia).
  induction 1 as [t a read|t ts p called|ts a _ IH|level ts a read IH|level t ts a c applied _ IH
                 |level t left right a1 a2 c applied _ IHleft _ IHright]; intros later b rest closed looser goes_on.
  - apply reading_without_infix in goes_on as (-> & -> & _); [now constructor|cbn; auto].
  - apply reading_without_infix in goes_on as (-> & -> & _); [|cbn; auto].
    cbn; rewrite <- app_assoc; now apply Read_call.
  - apply reading_without_infix in goes_on as (-> & -> & _); [|cbn; auto].
    cbn; rewrite <- app_assoc. apply Read_group, IH; [easy..|now apply Read_last].
  - destruct (expression_start _ _ _ read) as [low start].
    apply Read_first with a later; [lia|intros tight%start; lia|auto|easy].
  - destruct (prefix_has_level _ _ _ _ [] applied) as [_ none].
    apply reading_without_infix in goes_on as (-> & -> & stops); [|cbn in *; tauto].
    apply (Read_prefix _ _ _ _ _ _ applied), IH; [easy..|now apply Read_last].
  - rewrite <- app_assoc; apply IHleft; cbn [app].
    + intros [= ->]; now destruct (infix_has_level _ _ _ _ _ [] applied).
    + rewrite (proj1 (infix_has_level _ _ _ _ _ _ applied)); now intros found [= <-].
    + apply (Read_infix _ _ _ _ _ _ later _ _ applied); auto.
Qed.

Lemma expression_unique : unambiguous (expression names leaving 0).
Proof.
  assert (whole : forall ts a, expression names leaving 0 ts a -> reading 0 None (ts ++ []) a [])
    by (intros ts a read; apply (expression_reading _ _ _ read); [easy..|now apply Read_last]).
  intros ts a a' read%whole read'%whole; apply (reading_unique _ _ _ _ _ read _ _ read').
Qed.

Lemma term_without_equals level ts meant :
  expression names leaving level ts meant -> (exists a, meant = Term a) -> ~ In (Symbol "=") ts.
Proof.
  induction 1 as [t a read| |ts a _ IH| |level t ts a b applied _ IH
                 |level t left right a b c applied _ IHleft _ IHright];
    intros [term is_term]; cbn; rewrite ?in_app_iff; cbn.
  - intros [->|[]]; now apply operand_is_no_symbol in read.
  - easy.
  - intros [|[inside%IH|[|[]]]]; eauto; easy.
  - eauto.
  - destruct applied; [easy|]. intros [|inside%IH]; eauto; easy.
  - destruct applied as [| |? ? ? ? ? listed]; try easy.
    intros [inside%IHleft|[->|inside%IHright]]; eauto. each_row listed.
Qed.
End Expressions.

(** * Queries, quantities and requirements *)

Lemma scope_unique t about about' : scope t about -> scope t about' -> about = about'.
Proof.
  intros [|word q named]; inversion 1 as [|? q' named']; subst; try easy.
  now rewrite (name_unique _ _ _ named named').
Qed.

Lemma query_unique m : NoDup (counters m) -> unambiguous (query m).
Proof.
  intros distinct ? ? ? [t about ts p scoped read|t about ts v scoped read];
    inversion 1 as [? about' ? p' scoped' read'|? about' ? v' scoped' read']; subst;
    destruct (scope_unique _ _ _ scoped scoped').
  - now injection (expression_unique _ _ distinct _ _ _ read read') as <-.
  - inversion read'.
  - inversion read.
  - now rewrite (written_vector_unique _ distinct _ _ _ read read').
Qed.

Lemma quantity_unique m : NoDup (counters m) -> unambiguous (quantity m).
Proof.
  intros distinct ? ? ? [t about ts term scoped read]; inversion 1 as [? about' ? term' scoped' read']; subst.
  rewrite (scope_unique _ _ _ scoped scoped'). now injection (expression_unique _ _ distinct _ _ _ read read') as <-.
Qed.

Lemma quantity_without_equals m ts values : quantity m ts values -> ~ In (Symbol "=") ts.
Proof.
  intros [t about term a scoped read] [->|[|inside]]; [|easy|].
  - inversion scoped as [|? ? named]; inversion named.
  - apply (term_without_equals _ _ _ _ _ read); eauto.
Qed.

Lemma requirement_unique m : NoDup (counters m) -> unambiguous (requirement m).
Proof.
  intros distinct ? ? ? [ts target read|ts target read|ts values ns n read amount|ts values read| |
                        |ts target read|ts target read];
    inversion 1 as [? ? read'|? ? read'|ts' values' ns' n' read' amount' equal|? ? read'| | |? ? read'|? ? read'];
    subst; try easy.
  1, 2, 5, 6: now rewrite (query_unique _ distinct _ _ _ read read').
  2: now rewrite (quantity_unique _ distinct _ _ _ read read').
  apply split_unique in equal as [-> ->]; eauto using quantity_without_equals.
  rewrite (quantity_unique _ distinct _ _ _ read read').
  now injection (expression_unique _ _ distinct _ _ _ amount amount') as <-.
Qed.

Lemma reads_as_unique {A} (g : grammar A) question a a' :
  unambiguous g -> reads_as g question a -> reads_as g question a' -> a = a'.
Proof.
  intros unique (ts & spelled & read) (ts' & <-%(tokens_unique _ _ _ spelled) & read'); eauto.
Qed.

Lemma denotes_distinct file m : denotes file m -> NoDup (counters m).
Proof. now intros (first & kept & others & _ & _ & distinct & _). Qed.
