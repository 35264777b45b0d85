(** A text denotes at most one model. *)

From Bvass Require Export UniqueTokens.

Definition unambiguous {A} (g : grammar A) : Prop := forall ts a a', g ts a -> g ts a' -> a = a'.

(** At most one phrase of [g] starts a list of tokens and is followed by what [stops] it. *)
Definition delimited {A} (stops : list token -> Prop) (g : grammar A) : Prop :=
  forall ts a rest ts' a' rest', g ts a -> g ts' a' -> stops rest -> stops rest' ->
  ts ++ rest = ts' ++ rest' -> a = a' /\ rest = rest'.

Definition anything (rest : list token) : Prop := True.
Definition no_comma (rest : list token) : Prop := hd_error rest <> Some (Symbol ",").

Lemma split_unique {A} (mark : A) before : forall before' after after',
  ~ In mark before -> ~ In mark before' -> before ++ mark :: after = before' ++ mark :: after' ->
  before = before' /\ after = after'.
Proof.
  induction before as [|a before IH]; intros [|a' before'] after after' absent absent' [=]; subst; cbn in *; try tauto.
  edestruct (IH before' after after') as [<- <-]; auto.
Qed.

Lemma parenthesized_unique ts ts' : parenthesized ts = parenthesized ts' -> ts = ts'.
Proof. intros [= equal]; now apply app_inv_tail in equal. Qed.

(** * Names, integers and lists *)

Lemma name_unique : unambiguous name.
Proof. intros ts n n' []; inversion 1; easy. Qed.

Lemma name_delimited : delimited anything name.
Proof. now intros ts n rest ts' n' rest' [] [] _ _ [=]. Qed.

Lemma integer_delimited : delimited anything integer.
Proof. intros ts n rest ts' n' rest' [] [] _ _ [=]; now subst. Qed.

Lemma commas_delimited {A} (item : grammar A) : delimited anything item -> delimited no_comma (commas item).
Proof.
  intros item_delimited ts items rest ts' items' rest' listed; revert ts' items'.
  induction listed as [ts a first|ts a later more first _ IH];
    intros ts' items' [used a' first'|used a' later' more' first' others'] stops stops'; rewrite <- ?app_assoc;
    intros [<- equal]%(item_delimited _ _ _ _ _ _ first first' I I); subst; try easy.
  injection equal as equal. now destruct (IH _ _ others' stops stops' equal) as [<- <-].
Qed.

Lemma commas_unique {A} (item : grammar A) : delimited anything item -> unambiguous (commas item).
Proof.
  intros item_delimited ts items items' listed listed'.
  now apply (commas_delimited _ item_delimited ts items [] ts items' []).
Qed.

Lemma commas_first {A} (item : grammar A) ts items :
  commas item ts items -> exists used a rest, ts = used ++ rest /\ item used a.
Proof. intros [used a first|used a rest more first _]; [exists used, a, []; now rewrite app_nil_r|eauto]. Qed.

Lemma commas_empty {A} (item : grammar A) items : commas item [] items -> exists a, item [] a.
Proof. intros (used & a & rest & [-> _]%eq_sym%app_eq_nil & first)%commas_first; eauto. Qed.

Lemma commas_without {A} (item : grammar A) t ts items :
  t <> Symbol "," -> (forall used a, item used a -> ~ In t used) -> commas item ts items -> ~ In t ts.
Proof. intros no_comma absent; induction 1; rewrite ?in_app_iff; cbn; intuition eauto. Qed.

(** * Vectors and rules *)

Lemma number_unique {A} (items : list A) a i j : NoDup items -> forall first,
  In (i, a) (numbered first items) -> In (j, a) (numbered first items) -> i = j.
Proof.
  induction 1 as [|b items absent _ IH]; [easy|].
  intros first [[=]|later] [[=]|later']; subst; [easy| | |eauto].
  - now apply in_numbered in later'.
  - now apply in_numbered in later.
Qed.

Section Names.
Variable names : list text.
Hypothesis distinct : NoDup names.

Lemma counter_unique : unambiguous (counter names).
Proof.
  intros ts c c' (n & named & listed) (n' & <-%(name_unique _ _ _ named) & listed').
  exact (number_unique _ _ _ _ distinct _ listed listed').
Qed.

Lemma named_value_delimited : delimited anything (named_value names).
Proof.
  intros ? ? rest ? ? rest' [t c ts a named amount] [t' c' ts' a' named' amount'] _ _ [= <- equal].
  rewrite (counter_unique _ _ _ named named').
  now destruct (integer_delimited _ _ _ _ _ _ amount amount' I I equal) as [<- <-].
Qed.

Lemma named_is_not_full ts v values : commas (named_value names) ts v -> ~ commas integer ts values.
Proof.
  intros (? & ? & ? & -> & [t ? ? ? (n & named & _) _])%commas_first
         (? & ? & ? & equal & amount)%commas_first.
  destruct amount; inversion named; now subst.
Qed.

Lemma written_vector_unique : unambiguous (written_vector names).
Proof.
  enough (general : forall ts v ts' v', written_vector names ts v -> written_vector names ts' v' -> ts = ts' -> v = v')
    by (intros ts v v'; eauto).
  intros ? ? ? ? [|ts v listed|ts values listed _] [|ts' v' listed'|ts' values' listed' _] equal%parenthesized_unique; subst.
  - easy.
  - apply commas_empty in listed' as [? empty]; inversion empty.
  - apply commas_empty in listed' as [? empty]; inversion empty.
  - apply commas_empty in listed as [? empty]; inversion empty.
  - exact (commas_unique _ named_value_delimited _ _ _ listed listed').
  - now destruct (named_is_not_full _ _ _ listed listed').
  - apply commas_empty in listed as [? empty]; inversion empty.
  - now destruct (named_is_not_full _ _ _ listed' listed).
  - now rewrite (commas_unique _ integer_delimited _ _ _ listed listed').
Qed.

Lemma names_without s ts items : s <> ","%string -> commas name ts items -> ~ In (Symbol s) ts.
Proof. intros other; apply commas_without; [congruence|]. now intros ? ? [] [|[]]. Qed.

Lemma inputs_without s ts states : s <> ","%string -> rule_inputs ts states -> ~ In (Symbol s) ts.
Proof. intros other []; [easy|eauto using names_without]. Qed.

Lemma rule_inputs_unique : unambiguous rule_inputs.
Proof.
  intros ts states states' [|used items listed]; inversion 1 as [|? ? listed']; subst.
  - easy.
  - apply commas_empty in listed' as [? empty]; inversion empty.
  - apply commas_empty in listed as [? empty]; inversion empty.
  - exact (commas_unique _ name_delimited _ _ _ listed listed').
Qed.

Lemma label_without_arrow ls l ins states :
  rule_label ls l -> rule_inputs ins states -> ~ In (Symbol "->") (ls ++ ins).
Proof.
  intros labelled listed [in_label|in_inputs]%in_app_or; [|now apply (inputs_without _ _ states) in in_inputs].
  destruct labelled as [|t n named]; [easy|]. inversion named; subst; now destruct in_label as [|[|[]]].
Qed.

Lemma label_delimited : delimited (fun rest => ~ In (Symbol ":") rest) rule_label.
Proof.
  intros ? ? rest ? ? rest' [|t n named] [|t' n' named'] stops stops'; cbn; intros equal; subst; cbn in *; try tauto.
  injection equal as <- <-. now rewrite (name_unique _ _ _ named named').
Qed.

Lemma rule_line_unique : unambiguous (rule_line names).
Proof.
  intros ts r r' [ls l ins states out q vs v labelled listed named written].
  inversion 1 as [ls' l' ins' states' out' q' vs' v' labelled' listed' named' written' equal]; subst.
  rewrite !app_assoc in equal.
  apply split_unique in equal as [equal [= -> ->]]; eauto using label_without_arrow.
  apply (label_delimited _ _ _ _ _ _ labelled' labelled) in equal as [-> ->];
    [|now apply inputs_without with states'|now apply inputs_without with states].
  now rewrite (rule_inputs_unique _ _ _ listed listed'), (name_unique _ _ _ named named'),
              (written_vector_unique _ _ _ written written').
Qed.
End Names.

(** * Models *)

Lemma last_vector_unique start ts values start' ts' values' :
  commas integer ts values -> commas integer ts' values' ->
  start ++ parenthesized ts = start' ++ parenthesized ts' -> values = values'.
Proof.
  assert (unopened : forall ts values, commas integer ts values -> ~ In (Symbol "(") (rev (ts ++ [Symbol ")"]))).
  { intros used found listed [inside|[|[]]]%in_rev%in_app_or; [|easy]. revert listed inside.
    apply commas_without; [easy|]. intros ? ? []; cbn; intuition discriminate. }
  intros listed listed' equal%(f_equal (@rev _)).
  rewrite !rev_app_distr in equal; cbn [parenthesized rev] in equal; rewrite <- !app_assoc in equal.
  apply split_unique in equal as [equal%(f_equal (@rev _)) _]; eauto.
  rewrite !rev_involutive in equal; apply app_inv_tail in equal as <-.
  exact (commas_unique _ integer_delimited _ _ _ listed listed').
Qed.

Lemma declaration_is_no_rule ts names start values :
  commas name ts names -> keyword "counters" :: ts <> start ++ parenthesized values.
Proof.
  intros listed equal. assert (In (Symbol "(") (keyword "counters" :: ts)) as [|inside]
    by (rewrite equal; apply in_elt); [easy|]. now apply (names_without _ _ names) in inside.
Qed.

Lemma heading_unique first names kept names' kept' :
  heading first names kept -> heading first names' kept' -> names = names' /\ kept = kept'.
Proof.
  intros [ts declared listed|line start ts values -> listed];
    inversion 1 as [ts' ? listed' equal|? start' ts' values' equal listed']; subst.
  - now rewrite (commas_unique _ name_delimited _ _ _ listed listed').
  - now apply (declaration_is_no_rule _ _ _ _ listed) in equal.
  - now apply (declaration_is_no_rule _ _ _ _ listed') in equal.
  - now rewrite (last_vector_unique _ _ _ _ _ _ listed listed' equal).
Qed.

Lemma denotes_unique file m m' : denotes file m -> denotes file m' -> m = m'.
Proof.
  destruct m as [names all], m' as [names' all'].
  intros (first & kept & others & said & headed & distinct & each) (first' & kept' & others' & said' & headed' & _ & each').
  injection (statements_unique _ _ _ said said') as <- <-; cbn in *.
  destruct (heading_unique _ _ _ _ _ headed headed') as [<- <-].
  now rewrite (Forall2_unique _ _ (rule_line_unique _ distinct) _ _ each each').
Qed.
