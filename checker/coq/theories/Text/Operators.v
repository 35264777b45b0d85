(** What each operator of the query language makes of its operands. *)

From Bvass Require Export Readers Formulas.
From Bvass Require Loop.

(** * The remainders so far *)

Record remainder_table := { noted : list remainder; noted_count : Z; noted_numbers : table remainder Z }.

Definition no_remainders : remainder_table := {| noted := []; noted_count := 0; noted_numbers := Empty |}.

(** [P] relates each point to the variables at it, whatever remainders are noted later. *)
Definition always (l : remainder_table) (P : point -> (Z -> Z) -> Prop) : Prop :=
  forall later x, P x (variables_at (later ++ noted l) x).

Definition accurate (l : remainder_table) : Prop :=
  noted_count l = size (noted l) /\
  forall r j, get (noted_numbers l) r = Some j ->
  always l (fun _ v => v (remainder_variable j) = value (dividend r) v mod Zpos (modulus r)).

Definition continues (l l' : remainder_table) : Prop := accurate l' /\ exists more, noted l' = more ++ noted l.

Lemma blank_accurate : accurate no_remainders.
Proof. easy. Qed.

Lemma continues_refl l : accurate l -> continues l l.
Proof. split; [easy|now exists []]. Qed.

Lemma continues_trans l l' l'' : continues l l' -> continues l' l'' -> continues l l''.
Proof.
  intros (_ & more & first) (sound & further & second); split; [easy|].
  exists (further ++ more); now rewrite second, first, app_assoc.
Qed.

Lemma always_later l l' P : (exists more, noted l' = more ++ noted l) -> always l P -> always l' P.
Proof. intros [more grown] holds later x; rewrite grown, app_assoc; apply holds. Qed.

Lemma variables_kept later rs x i :
  remainder_variable (size rs) < i -> variables_at (later ++ rs) x i = variables_at rs x i.
Proof.
  unfold remainder_variable; intros old; induction later as [|r later IH]; [easy|].
  pose proof (size_natural later); cbn; unfold update, remainder_variable; simplify.
  destruct (i =? _) eqn:new; [lia|easy].
Qed.

Definition note (l : remainder_table) (r : remainder) : Z * remainder_table :=
  match get (noted_numbers l) r with
  | Some j => (j, l)
  | None => (noted_count l, {| noted := r :: noted l; noted_count := noted_count l + 1;
                               noted_numbers := set (noted_numbers l) r (noted_count l) |})
  end.

Lemma note_sound l r a : accurate l -> always l (fun x v => value (dividend r) v = a x) ->
  let '(j, l') := note l r in continues l l' /\ get (noted_numbers l') r = Some j.
Proof.
  intros sound stands; unfold note; destruct (get _ r) as [j|] eqn:found; [auto using continues_refl|].
  destruct sound as [count earlier]; cbn; rewrite get_set; destruct (same_spec r r); [|easy].
  repeat split; [cbn; simplify; lia| |now exists [r]].
  intros r' j; cbn; rewrite get_set; destruct (same_spec r' r) as [->|].
  - intros [= <-] later x; cbn [noted]; rewrite count, variables_kept by (unfold remainder_variable; simplify; lia).
    cbn; unfold update; rewrite Z.eqb_refl; f_equal; transitivity (a x); [apply (stands [])|].
    rewrite <- (stands (later ++ [r])); now rewrite <- app_assoc.
  - intros old%earlier; revert old; apply always_later; now exists [r].
Qed.

(** * Phrases *)

(** A term is kept as its summands, so that a long sum is added up only once. *)
Inductive phrase := Sum (summands : list linear) | Formula (f : formula linear).

Definition means (l : remainder_table) (a : phrase) (meant : meaning) : Prop :=
  match a, meant with
  | Sum ts, Term a => always l (fun x v => value (total ts) v = a x)
  | Formula f, Condition p => always l (fun x v => truth (is_met v) f = true <-> p x)
  | _, _ => False
  end.

Lemma means_later l l' a meant : continues l l' -> means l a meant -> means l' a meant.
Proof. intros [_ grown]; destruct a, meant; try easy; now apply always_later. Qed.

Definition action := phrase -> phrase -> remainder_table -> result (phrase * remainder_table).

Definition implements (level : nat) (operator : token * action) : Prop :=
  forall l a b ma mb, accurate l -> means l a ma -> means l b mb ->
  yields (snd operator a b l) (fun '(c, l') =>
    continues l l' /\ exists mc, infix level (fst operator) ma mb mc /\ means l' c mc).

Definition connective (combine : formula linear -> formula linear -> formula linear) : action :=
  fun a b l => match a, b with
               | Formula f, Formula g => Ok (Formula (combine f g), l)
               | _, _ => reject "expected a condition, found a term"
               end.

Lemma connective_implements level t (meant : Prop -> Prop -> Prop) combine :
  In (level, t, meant) connectives ->
  (forall (atom : linear -> bool) f g p q, (truth atom f = true <-> p) -> (truth atom g = true <-> q) ->
                        (truth atom (combine f g) = true <-> meant p q)) ->
  implements level (t, connective combine).
Proof.
  intros listed combines l [|f] [|g] [|p] [|q]; try easy; intros sound first second.
  split; [now apply continues_refl|]. eexists; split; [apply Infix_connective, listed|].
  intros later x; now apply combines.
Qed.

(** [compare] makes the formula from the left side less the right. *)
Definition comparison (compare : linear -> formula linear) : action :=
  fun a b l => match a, b with
               | Sum ss, Sum ts => Ok (Formula (compare (minus (total ss) (total ts))), l)
               | _, _ => reject "expected a term, found a condition"
               end.

Lemma comparison_implements t (meant : Z -> Z -> Prop) compare :
  In (t, meant) comparisons ->
  (forall v gap a b, value gap v = a - b -> (truth (is_met v) (compare gap) = true <-> meant a b)) ->
  implements 4 (t, comparison compare).
Proof.
  intros listed compares l [ss|] [ts|] [a|] [b|]; try easy; intros sound first second.
  split; [now apply continues_refl|]. eexists; split; [apply Infix_comparison, listed|].
  intros later x; apply compares; now rewrite value_minus, first, second.
Qed.

Definition calculation := list linear -> list linear -> remainder_table -> result (list linear * remainder_table).

Definition operation (calculate : calculation) : action :=
  fun a b l => match a, b with
               | Sum ss, Sum ts => do (summands, l) <- calculate ss ts l; Ok (Sum summands, l)
               | _, _ => reject "expected a term, found a condition"
               end.

Definition calculates (calculate : calculation) (meant : Z -> Z -> Z) : Prop :=
  forall l ss ts a b, accurate l -> means l (Sum ss) (Term a) -> means l (Sum ts) (Term b) ->
  yields (calculate ss ts l) (fun '(summands, l') =>
    continues l l' /\ means l' (Sum summands) (Term (fun x => meant (a x) (b x)))).

Lemma operation_implements level t meant calculate :
  In (level, t, meant) operations -> calculates calculate meant -> implements level (t, operation calculate).
Proof.
  intros listed right l [ss|] [ts|] [a|] [b|]; try easy; intros sound first second.
  after (right l ss ts a b) as [summands l'] [grown stands].
  split; [easy|]. eexists; split; [apply Infix_operation, listed|easy].
Qed.

(** * Arithmetic *)

Definition adding (sign : Z) : calculation := fun ss ts l => Ok (times sign (total ts) :: ss, l).

Lemma adding_calculates sign meant : (forall a b, meant a b = a + sign * b) -> calculates (adding sign) meant.
Proof.
  intros signed l ss ts a b sound first second; split; [now apply continues_refl|].
  intros later x; rewrite signed, <- (first later), <- (second later); simplify; lia.
Qed.

Definition multiplying : calculation := fun ss ts l =>
  let s := total ss in
  let t := total ts in
  if is_number s then Ok ([times (constant s) t], l)
  else check is_number t else reject "non-linear term: one side of `*` must be a constant";
       Ok ([times (constant t) s], l).

Lemma value_single t v : value (total [t]) v = value t v.
Proof. simplify; lia. Qed.

Lemma multiplying_calculates : calculates multiplying Z.mul.
Proof.
  intros l ss ts a b sound first second; unfold multiplying.
  destruct (is_number (total ss)) eqn:fixed; [|clear fixed; checked fixed];
    (split; [now apply continues_refl|]); intros later x;
    rewrite <- (first later), <- (second later), value_single, value_times, (value_is_number _ _ fixed); lia.
Qed.

Definition dividing : calculation := fun ss ts l =>
  let t := total ts in
  check is_number t else reject "non-linear term: the modulus must be a constant";
  match Z.abs (constant t) with
  | Zpos m => let '(j, l) := note l {| dividend := total ss; modulus := m |} in
              Ok ([variable (remainder_variable j)], l)
  | _ => reject "the modulus is 0"
  end.

Lemma dividing_calculates : calculates dividing (fun a b => a mod Z.abs b).
Proof.
  intros l ss ts a b sound first second. checked fixed.
  destruct (Z.abs (constant _)) as [|m|] eqn:magnitude; try easy.
  pose proof (note_sound l {| dividend := total ss; modulus := m |} a sound first) as is_noted.
  destruct (note _ _) as [j l'], is_noted as [grown found]; split; [easy|]. intros later x.
  rewrite <- (means_later _ _ _ _ grown first later), <- (means_later _ _ _ _ grown second later).
  rewrite value_single, value_variable, (value_is_number _ _ fixed), magnitude.
  exact (proj2 (proj1 grown) _ _ found later x).
Qed.

(** * The operators of each level *)

Definition is_zero (t : linear) : formula linear := And (Atom t) (Atom (times (-1) t)).

Lemma truth_is_zero v t : truth (is_met v) (is_zero t) = true <-> value t v = 0.
Proof. cbn; unfold is_met; simplify; lia. Qed.

Definition implications := [(Symbol "->", connective (fun f g => Or (Not f) g))].

Definition disjunctions := [(keyword "or", connective Or)].

Definition conjunctions := [(keyword "and", connective And)].

Definition relations := [
  (Symbol "=", comparison is_zero);
  (Symbol "==", comparison is_zero);
  (Symbol "!=", comparison (fun gap => Not (is_zero gap)));
  (Symbol "<", comparison (fun gap => Atom (complement gap)));
  (Symbol "<=", comparison (fun gap => Atom (times (-1) gap)));
  (Symbol ">", comparison (fun gap => Atom (minus gap (number 1))));
  (Symbol ">=", comparison Atom)].

Definition additions := [(Symbol "+", operation (adding 1)); (Symbol "-", operation (adding (-1)))].

Definition multiplications := [(Symbol "*", operation multiplying); (keyword "mod", operation dividing)].

(** Finds an operator in its table of the specification. *)
Ltac in_table := repeat first [left; reflexivity | right].

Lemma implications_implement : Forall (implements 0) implications.
Proof.
  repeat apply Forall_cons; [|constructor]. eapply connective_implements; [in_table|].
  intros atom f g p q first second; cbn; rewrite <- first, <- second; lia.
Qed.

Lemma disjunctions_implement : Forall (implements 1) disjunctions.
Proof.
  repeat apply Forall_cons; [|constructor]. eapply connective_implements; [in_table|].
  intros; cbn; rewrite orb_true_iff; tauto.
Qed.

Lemma conjunctions_implement : Forall (implements 2) conjunctions.
Proof.
  repeat apply Forall_cons; [|constructor]. eapply connective_implements; [in_table|].
  intros; cbn; rewrite andb_true_iff; tauto.
Qed.

Lemma relations_implement : Forall (implements 4) relations.
Proof.
  repeat apply Forall_cons; [..|constructor]; (eapply comparison_implements; [in_table|]);
    intros v gap a b difference; cbn; unfold is_met; simplify; lia.
Qed.

Lemma additions_implement : Forall (implements 5) additions.
Proof.
  repeat apply Forall_cons; [..|constructor]; (eapply operation_implements; [in_table|]);
    apply adding_calculates; lia.
Qed.

Lemma multiplications_implement : Forall (implements 6) multiplications.
Proof.
  repeat apply Forall_cons; [..|constructor]; (eapply operation_implements; [in_table|]).
  - exact multiplying_calculates.
  - exact dividing_calculates.
Qed.

(** * Prefix operators *)

Definition implements_prefix (level : nat) (t : token) (act : phrase -> result phrase) : Prop :=
  forall l a ma, means l a ma -> yields (act a) (fun b => exists mb, prefix level t ma mb /\ means l b mb).

Definition deny (a : phrase) : result phrase :=
  match a with Formula f => Ok (Formula (Not f)) | Sum _ => reject "expected a condition, found a term" end.

Definition negate (a : phrase) : result phrase :=
  match a with
  | Sum ts => Ok (Sum [times (-1) (total ts)])
  | Formula _ => reject "expected a term, found a condition"
  end.

Lemma deny_implements : implements_prefix 3 (keyword "not") deny.
Proof.
  intros l [|f] [|p] stands; try easy. eexists; split; [constructor|].
  intros later x; rewrite <- (stands later x); cbn; lia.
Qed.

Lemma negate_implements : implements_prefix 7 (Symbol "-") negate.
Proof.
  intros l [ts|] [a|] stands; try easy. eexists; split; [constructor|].
  intros later x; rewrite <- (stands later x), value_single, value_times; lia.
Qed.
