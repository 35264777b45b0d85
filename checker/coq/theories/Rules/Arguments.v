(** Arguments, and their four uses. *)

From Bvass Require Export Placements.
From Bvass Require Loop.

(** * Variables in use *)

(** Some values of the variables in use fit [s] and have the property [P], whatever the others are. *)
Definition possible (s : proof_context) (P : (Z -> Z) -> Prop) : Prop :=
  0 <= fresh s /\ exists n, forall w, carries w 0 (fresh s) n -> fits w s /\ P w.

(** [count] more variables may take any values, here [f n] after the old values [n]. *)
Lemma possible_extend s s' count (f : (Z -> Z) -> Z -> Z) (P Q : (Z -> Z) -> Prop) :
  possible s P -> 0 <= count -> fresh s' = fresh s + count ->
  (forall n w, carries w 0 (fresh s) n -> carries w (fresh s) count (f n) -> fits w s -> P w ->
               fits w s' /\ Q w) ->
  possible s' Q.
Proof.
  intros (nat_fresh & n & old) nat_count more extend; split; [lia|].
  exists (splice (fresh s) n (f n)); intros w carried.
  assert (first : carries w 0 (fresh s) n) by (intros j range; rewrite carried, splice_first; lia).
  apply (extend n w first); try now apply old.
  intros j range; rewrite <- (Z.add_0_l (fresh s + j)), carried, splice_second; lia.
Qed.

Lemma possible_weaken s s' (P Q : (Z -> Z) -> Prop) :
  possible s P -> fresh s' = fresh s -> (forall w, fits w s -> P w -> fits w s' /\ Q w) -> possible s' Q.
Proof. intros start same_fresh keeps; apply (possible_extend s s' 0 id P); auto; lia. Qed.

Lemma possible_assume s b p terms x (P : (Z -> Z) -> Prop) :
  possible s P -> satisfies p x = b -> (forall w, P w -> stands_for terms w x) ->
  possible (assume s b p terms) P.
Proof.
  intros start <- at_x.
  apply (possible_extend s _ (size (remainders p)) (fun _ => quotients_at (remainders p) x) P).
  - easy.
  - apply size_natural.
  - cbn; rewrite fresh_give_all; cbn; now simplify.
  - auto using fits_assume.
Qed.

(** * Arguments *)

Definition divide (s : proof_context) (quotient : linear * Z) : result proof_context :=
  let '(t, m) := quotient in
  check 0 <? m else reject "the modulus is not positive";
  check scoped (fresh s) t else reject "the dividend uses a later variable";
  Ok (give_all (reserve s 1) (division (minus t (times m (variable (fresh s)))) m)).

Lemma divide_sound P s quotient : possible s P -> yields (divide s quotient) (fun s => possible s P).
Proof.
  destruct quotient as [t m]; intros start. checked positive. checked earlier.
  apply (possible_extend s _ 1 (fun n _ => value t n / m) P); [easy|lia|easy|].
  intros n w old new fit holds; split; [|easy]. apply fits_give_all; [|now apply fits_reserve].
  apply division_met with (value t w); [lia|]. simplify.
  rewrite <- (Z.add_0_r (fresh s)), new, (value_scoped _ t w n earlier old), Z.mod_eq; lia.
Qed.

Definition argue (inside : placer) (s : proof_context) (why : argument) : result unit :=
  do s <- fold_each "quotient" divide s (quotients why);
  refute inside s (moves why).

Lemma argue_sound inside s why (P : (Z -> Z) -> Prop) goal :
  possible s P -> (forall w s last, P w -> fits w s -> proves (inside s last) goal) ->
  proves (argue inside s why) goal.
Proof.
  intros start inside_sound.
  after (fold_each_keeps _ (fun s => possible s P) _ _ _ start (divide_sound P)) as s' (_ & w & values).
  destruct (values w) as [fit holds]; [easy|]. apply refute_sound with w; eauto.
Qed.

Lemma argue_absurd s why P : possible s P -> proves (argue nowhere s why) False.
Proof. intros start; now apply (argue_sound _ _ _ _ _ start). Qed.

(** Takes one argument for each item, and returns those that are left. *)
Definition argue_each {A} (what : string) (test : A -> argument -> result unit)
    (arguments : list argument) (items : list A) : result (list argument) :=
  fold_each what
    (fun arguments a =>
       match arguments with
       | [] => reject "an argument is missing"
       | why :: rest => do _ <- test a why; Ok rest
       end)
    arguments items.

Definition none_left (arguments : list argument) : result unit :=
  check is_empty arguments else reject "an argument is left over";
  Ok tt.

Lemma argue_each_sound {A} what test arguments items (P : A -> Prop) :
  (forall a why, In a items -> proves (test a why) (P a)) ->
  yields (argue_each what test arguments items) (fun _ => forall a, In a items -> P a).
Proof.
  intros each; apply fold_each_all; intros [|why rest] a listed; [easy|]. now after each as _ shown.
Qed.

(** * Over a piece *)

Definition over_piece (p : piece) : proof_context := give_all (opening (width p) None) (conditions p).

Lemma over_piece_at p n x : well_formed p = true -> natural x -> at_counts p n x ->
  possible (over_piece p) (fun w => stands_for (row (terms_of p)) w x /\ carries w 0 (width p) n).
Proof.
  intros formed nat_x inside; unfold possible, over_piece.
  rewrite fresh_give_all; split; [unfold width; cbn; simplify; apply size_natural|].
  exists n; intros w carried; destruct (at_counts_robust p n x formed nat_x inside w carried) as [met equal].
  split; [now apply fits_give_all, fits_opening|]. split; [|easy]. intros c; now rewrite value_terms_of.
Qed.

Lemma over_piece_possible p x : well_formed p = true -> has_point p x ->
  possible (over_piece p) (fun w => stands_for (row (terms_of p)) w x).
Proof.
  intros formed (nat_x & n & inside).
  apply (possible_weaken _ _ _ _ (over_piece_at p n x formed nat_x inside)); tauto.
Qed.

Definition formed (p : piece) : result unit :=
  check well_formed p else reject "a constraint uses a count that its piece does not have";
  Ok tt.

Lemma formed_sound p : proves (formed p) (well_formed p = true).
Proof. now checked is_formed. Qed.

(** The safe pieces cover [p]. *)
Definition covers (safe : store piece) (p : piece) (why : argument) : result unit :=
  do _ <- formed p;
  argue (by_inside (among_pieces safe) p (terms_of p)) (over_piece p) why.

Lemma covers_sound is_safe safe p why : all_stored is_safe safe ->
  proves (covers safe p why)
         (forall x, has_point p x -> exists other, is_safe other /\ in_piece other (piece_state p) x).
Proof.
  intros all_safe. after formed_sound as _ is_formed. apply proves_all; intros x inside.
  apply (argue_sound _ _ _ _ _ (over_piece_possible p x is_formed inside)).
  intros w s last; apply (by_inside_sound _ _ _ _ _ _ _ (among_pieces_sound _ _ w all_safe)), inside.
Qed.

Definition piece_misses (goal : condition) (p : piece) (why : argument) : result unit :=
  argue nowhere (assume (over_piece p) true goal (row (terms_of p))) why.

Lemma piece_misses_sound goal p why : well_formed p = true ->
  proves (piece_misses goal p why) (forall x, has_point p x /\ satisfies goal x = true -> False).
Proof.
  intros is_formed; apply proves_all; intros x [inside met].
  eapply argue_absurd, (possible_assume _ _ _ _ x _ (over_piece_possible p x is_formed inside)); auto.
Qed.

(** * Over formulas *)

Section Formulas.
Variable dimension : Z.
Hypothesis nat_dimension : 0 <= dimension.

Definition is_configuration (x : point) : Prop :=
  natural x /\ forall c, ~ 0 <= c < dimension -> x c = 0.

Definition counter_variables (first c : Z) : linear :=
  if (0 <=? c) && (c <? dimension) then variable (first + c) else number 0.

(** Adds a variable for each counter of a natural point that meets [p]. *)
Definition add_point (s : proof_context) (p : condition) : proof_context :=
  let terms := counter_variables (fresh s) in
  assume (give_point (reserve s dimension) {| first_variable := fresh s; counter_term := terms |})
         true p terms.

Lemma add_point_possible s p x P :
  possible s P -> is_configuration x -> satisfies p x = true ->
  possible (add_point s p) (fun w => P w /\ stands_for (counter_variables (fresh s)) w x).
Proof.
  intros start [nat_x bounded] met; apply possible_assume with x; [|easy|tauto].
  apply (possible_extend s _ dimension (fun _ => x) P); auto. intros _ w _ carried fit holds.
  assert (at_x : stands_for (counter_variables (fresh s)) w x).
  { intros c; unfold counter_variables; destruct (_ && _) eqn:range; simplify;
      [apply carried|rewrite bounded]; lia. }
  split; [|easy]. apply fits_give_point; [now apply fits_reserve|]. intros c; cbn; now rewrite at_x.
Qed.

Lemma opening_possible : possible (opening 0 None) (fun _ => True).
Proof. split; [easy|]. exists id; intros; split; [now apply fits_opening|easy]. Qed.

Definition formula_misses (goal p : condition) (why : argument) : result unit :=
  argue nowhere (assume (add_point (opening 0 None) p) true goal (counter_variables 0)) why.

Lemma formula_misses_sound goal p why :
  proves (formula_misses goal p why)
         (forall x, is_configuration x /\ satisfies p x = true /\ satisfies goal x = true -> False).
Proof.
  apply proves_all; intros x (configuration & inside & met).
  pose proof (add_point_possible _ p x _ opening_possible configuration inside) as start.
  eapply argue_absurd, (possible_assume _ _ _ _ x _ start); tauto.
Qed.

(** Adds a point for each of [premises] to [sum], and refutes that the result fails [conclusion]. *)
Fixpoint keeps_from (s : proof_context) (sum : Z -> linear) (r : rule) (premises : list condition)
    (conclusion : condition) (why : argument) : result unit :=
  match premises with
  | p :: rest =>
      let first := fresh s in
      keeps_from (add_point s p) (fun c => plus (sum c) (counter_variables first c)) r rest conclusion why
  | [] =>
      (* Without inputs the counters are numbers, which have no first variable to be known by. *)
      let s := give_all s (Loop.map sum (needs r)) in
      let s := give_point s {| first_variable := 0; counter_term := sum |} in
      argue nowhere (assume s false conclusion sum) why
  end.

Definition keeps (r : rule) : list condition -> condition -> argument -> result unit :=
  keeps_from (opening 0 None) (row (rows_of_vector (change r))) r.

Definition meets_premise (p : condition) (x : point) : Prop := is_configuration x /\ satisfies p x = true.

Lemma keeps_from_sound r conclusion why y premises : natural y -> satisfies conclusion y = false ->
  forall s sum partial total, possible s (fun w => stands_for sum w partial) ->
  summed meets_premise premises total -> (forall c, y c = partial c + total c) ->
  proves (keeps_from s sum r premises conclusion why) False.
Proof.
  intros nat_y fails; induction premises as [|p rest IH]; intros s sum partial total start; cbn [keeps_from summed].
  - intros zero whole.
    apply argue_absurd with (fun w => stands_for sum w y), possible_assume with y; auto.
    apply (possible_weaken _ _ _ _ start); [apply fresh_give_all|]. intros w fit at_partial.
    assert (at_y : stands_for sum w y) by (intros c; rewrite at_partial, whole, zero; lia).
    split; [|easy]. apply fits_give_point; [|intros c; cbn; now rewrite at_y].
    apply fits_give_all; [|easy]. simplify; apply Forall_map, Forall_forall; intros c _; now rewrite at_y.
  - intros (x & others & [configuration met] & later & parts) whole.
    apply (IH _ _ (fun c => partial c + x c) others); [|easy|intros c; rewrite whole, parts; lia].
    apply (possible_weaken _ _ _ _ (add_point_possible _ p x _ start configuration met)); [easy|].
    intros w fit [at_partial at_x]; split; [easy|]. intros c; simplify; now rewrite at_partial, at_x.
Qed.

Lemma keeps_sound r premises conclusion why total y :
  summed meets_premise premises total -> natural y -> (forall c, y c = entry (change r) c + total c) ->
  proves (keeps r premises conclusion why) (satisfies conclusion y = true).
Proof.
  intros each nat_y whole; destruct (satisfies conclusion y) eqn:fails; [now destruct (keeps _ _ _ _)|].
  eapply yields_weaken; [apply (keeps_from_sound r _ why y _ nat_y fails _ _ (entry (change r)) total)|]; try easy.
  apply (possible_weaken _ _ _ _ opening_possible); [easy|].
  intros w fit _; split; [easy|]. intros c; apply value_rows_of_vector.
Qed.
End Formulas.
