(** Normal forms: the markings at which a strategy comes to rest, if they are few, make a home. *)

From Bvass Require Export Paths Strategies.
From Bvass Require Loop.

(** What firing a transition does to a normal form that is at least the guard. *)
Record jump := { jump_rule : Z; jump_guard : vector; jump_change : vector }.

Section Net.
Variables (m : model) (states : list state) (net : state).
Hypothesis all_states : forall q x, reachable m q x -> In q states.

(** * The net *)

Variable by_inputs : table (list state) (list rule).
Hypothesis grouped : by_inputs = group_by inputs (rules m).

Definition exit_of (q : state) : vector :=
  if same q net then [] else match group by_inputs [q] with [r] => change r | _ => [] end.

Definition is_helper (q : state) : bool :=
  match group by_inputs [q] with [r] => same (output r) net && is_natural (change r) | _ => false end.

Definition is_net : bool :=
  forallb (fun r => is_empty (tl (inputs r))) (rules m) && forallb (fun q => same q net || is_helper q) states.

Definition transition_of (r : rule) : transition :=
  let taken := scale (-1) (change r) in
  let amounts := rows_of_vector taken in
  {| preset := restrict (fun c => 0 <? constant (row amounts c)) taken; outcome := add (change r) (exit_of (output r)) |}.

Lemma entry_preset r c : entry (preset (transition_of r)) c = Z.max 0 (- entry (change r) c).
Proof. cbn; rewrite entry_restrict; simplify; destruct (0 <? _) eqn:taken; lia. Qed.

Definition is_transition (t : transition) : Prop := exists r, In r (rules m) /\ inputs r = [net] /\ t = transition_of r.

Lemma helper_rule q x : is_net = true -> reachable m q x -> q <> net ->
  exists r, (forall other, In other (rules m) /\ inputs other = [q] <-> other = r) /\
            output r = net /\ exit_of q = change r /\ natural (entry (change r)).
Proof.
  intros [_ all]%andb_prop helper%all_states%(forallb_in _ _ _ all) other; unfold exit_of, is_helper in *.
  destruct (same_spec q net); [easy|]. pose proof (in_group inputs (rules m) [q]) as members; rewrite <- grouped in members.
  destruct (group by_inputs [q]) as [|r []]; try easy.
  apply andb_prop in helper as [back%same_eq nat_exit%is_natural_sound].
  exists r; split; [|easy]. intros r'; rewrite <- members; cbn; intuition.
Qed.

Lemma exit_of_net : exit_of net = [].
Proof. unfold exit_of; now destruct (same_spec net net). Qed.

Lemma leads_by_rule r q x y : In r (rules m) -> inputs r = [q] ->
  (forall c, y c = x c + entry (change r) c) -> natural y -> leads_to m q x (output r) y.
Proof.
  intros listed single whole; apply (leads_step m r [] [] q x (fun _ => 0)); try easy. intros c; rewrite whole; lia.
Qed.

Lemma leads_to_marking q x : is_net = true -> reachable m q x -> leads_to m q x net (fun c => x c + entry (exit_of q) c).
Proof.
  intros shape reached; destruct (same_spec q net) as [->|other].
  - rewrite exit_of_net; constructor; intros c; simplify; lia.
  - destruct (helper_rule _ _ shape reached other) as (r & only & <- & -> & nat_exit).
    destruct (proj2 (only r) eq_refl); apply leads_by_rule; try easy.
    intros c; apply Z.add_nonneg_nonneg; [now apply (reachable_natural m q)|easy].
Qed.

Lemma takes_leads chosen x y : is_net = true -> Forall is_transition chosen ->
  takes_to chosen x y -> reachable m net x -> leads_to m net x net y.
Proof.
  rewrite Forall_forall; intros shape real.
  induction 1 as [x y equal|t x x' y (r & listed & single & ->)%real enabled fired _ IH];
    intros reached; [now constructor|].
  apply leads_further with net x'; [easy| |easy].
  apply leads_further with (output r) (fun c => x c + entry (change r) c); [easy|..].
  - apply leads_by_rule; try easy. intros c; specialize (enabled c); rewrite entry_preset in enabled.
    pose proof (reachable_natural _ _ _ reached c); lia.
  - intros halfway; apply (leads_ext _ _ _ _ _ _ (leads_to_marking _ _ shape halfway)).
    intros c; rewrite fired; cbn; simplify; lia.
Qed.

Definition read_strategy (numbers : list Z) : result strategy :=
  let all_rules := store_of (rules m) in
  fold_each "strategy"
    (fun s number =>
       do r <- fetch "there is no such rule" all_rules number;
       check same (inputs r) [net] else reject "the rule is not a transition";
       choose s number (transition_of r))
    no_strategy numbers.

Lemma read_strategy_sound numbers :
  yields (read_strategy numbers) (fun s => true_strategy s /\ Forall is_transition (transitions s)).
Proof.
  apply fold_each_keeps; [now repeat constructor|]. intros s number [is_true real].
  after (fetch_sound _ _ _ _ (all_store_of _ (rules m) (fun _ listed => listed))) as r listed. checked single%same_eq.
  finally choose_sound as s' [still_true ->]. split; [easy|]. constructor; [now exists r|easy].
Qed.

(** * Residuals and markings *)

Section Markings.
Variables (s : strategy) (listed : table vector unit).
Hypothesis strategy_true : true_strategy s.

Definition settles (x : point) : Prop := exists v, has listed v = true /\ takes_to (transitions s) x (entry v).

Lemma settles_before x y : takes_to (transitions s) x y -> settles y -> settles x.
Proof. intros taken (v & present & later); exists v; eauto using takes_trans. Qed.

Definition settle (start : vector) (way : firings) : result unit :=
  do v <- fire_all s start way;
  check has listed v else reject "the firings do not end at a listed marking";
  Ok tt.

Lemma settle_sound start way : proves (settle start way) (settles (entry start)).
Proof. after fire_all_sound as v taken. checked present. now exists v. Qed.

(** Wherever [t] fires, it moves the normal form as [j] says. *)
Definition describes (j : jump) (t : transition) : Prop :=
  forall x y, (forall c, entry (preset t) c <= x c) -> takes_to (transitions s) x y -> at_rest (transitions s) y ->
  suffices (jump_guard j) y /\
  takes_to (transitions s) (fun c => x c + entry (outcome t) c) (fun c => y c + entry (jump_change j) c).

Definition jump_of (number : Z) (t : transition) (why : residual) : result jump :=
  do l <- fire_all s (preset t) (before_firing why);
  do r <- fire_all s (add (preset t) (outcome t)) (after_firing why);
  let d := subtract r l in
  check avoids (needed s) (lowered d) else reject "the change lowers a counter that the strategy needs";
  Ok {| jump_rule := number; jump_guard := restrict (fun c => negb (has (consumed s) c)) l; jump_change := d |}.

Lemma jump_of_sound number t why : yields (jump_of number t why) (fun j => describes j t).
Proof.
  after fire_all_sound as l to_l. after fire_all_sound as r to_r. checked spared. intros x y enabled taken rests.
  set (spare c := x c - entry (preset t) c).
  assert (extra : harmless (transitions s) spare) by (intros u c _ _; specialize (enabled c); unfold spare; lia).
  assert (from_l : takes_to (transitions s) (fun c => entry l c + spare c) y).
  { apply (confluent _ (strategy_free _ strategy_true) x); [|easy..].
    apply (takes_shifted _ _ _ _ to_l extra); unfold spare; lia. }
  split; cbn [jump_guard jump_change].
  - intros c; rewrite entry_restrict; destruct (has (consumed s) c) eqn:kept; cbn [negb]; [lia|]. intros _.
    enough (entry l c + spare c <= y c) by (specialize (enabled c); unfold spare in *; lia).
    apply (takes_keeps _ _ _ c from_l); intros u chosen; apply Z.nlt_ge.
    intros negative%(strategy_lowers _ strategy_true _ _ chosen); congruence.
  - apply takes_trans with (fun c => entry r c + spare c).
    + apply (takes_shifted _ _ _ _ to_r extra); intros c; unfold spare; simplify; lia.
    + apply (takes_shifted _ (entry (subtract r l)) _ _ from_l); [|intros c; simplify; lia|easy].
      intros u c chosen wanted%(strategy_needs _ strategy_true _ _ chosen); apply Z.nlt_ge.
      rewrite <- in_lowered; exact (avoids_sound _ _ _ spared wanted).
Qed.

Definition no_firings (way : firings) : result unit :=
  check is_empty way else reject "this rule must have no such firings";
  Ok tt.

Definition read_residual (next : Z * rule * residual) : result (list jump) :=
  let '(number, r, why) := next in
  if same (inputs r) [net] then
    do j <- jump_of number (transition_of r) why;
    Ok [j]
  else
    do _ <- no_firings (before_firing why);
    do _ <- if is_empty (inputs r) && is_empty (needs r) then settle (outcome (transition_of r)) (after_firing why)
            else no_firings (after_firing why);
    Ok [].

Definition accounted (jumps : list jump) (r : rule) : Prop :=
  (inputs r = [net] -> exists j, In j jumps /\ describes j (transition_of r)) /\
  (inputs r = [] -> natural (entry (change r)) -> settles (entry (outcome (transition_of r)))).

Lemma read_residual_sound next : yields (read_residual next) (fun jumps => accounted jumps (snd (fst next))).
Proof.
  destruct next as [[number r] why]; unfold read_residual; cbn [fst snd];
    destruct (same_spec (inputs r) [net]) as [single|].
  { after jump_of_sound as j described. split; [eauto with datatypes|now rewrite single]. }
  whatever _. destruct (_ && _) eqn:initial; [now after settle_sound as _ settled|].
  whatever _. split; [easy|]. intros none nat_change; rewrite none in initial.
  pose proof (in_needs r) as taken; destruct (needs r) as [|c cs]; [easy|].
  specialize (nat_change c); specialize (taken c); cbn in taken; lia.
Qed.

Definition read_residuals (residuals : list residual) : result (list jump) :=
  do pairs <- zip "there must be one residual for each rule" (Loop.numbered 0 (rules m)) residuals;
  do jumps <- map_each "residual" read_residual pairs;
  Ok (Loop.flat_map id jumps).

Lemma read_residuals_sound residuals :
  yields (read_residuals residuals) (fun jumps => forall r, In r (rules m) -> accounted jumps r).
Proof.
  after zip_sound as pairs paired. after (map_each_sound _ _ _ _ read_residual_sound) as jumps each.
  intros r (earlier & later & parts)%in_split. destruct (paired (0 + size earlier, r)) as [why present].
  { simplify; rewrite parts, numbered_app; apply in_elt. }
  destruct (Forall2_in_left _ _ _ _ each present) as (own & among_all & [described settled]); split; [|easy].
  intros (j & is_own & stands)%described; exists j; simplify; rewrite in_flat_map; eauto.
Qed.

Definition moving (jumps : list jump) : list jump := Loop.filter (fun j => negb (is_empty (jump_change j))) jumps.

Definition check_marking (presets : guard_index transition) (guards : guard_index jump) (form : normal_form)
    : result unit :=
  let v := marking form in
  check is_natural v else reject "the marking is negative";
  check is_empty (met_by presets v) else reject "the marking is not a normal form";
  let jumps := met_by guards v in
  let due := insert_all (Loop.map jump_rule jumps) Empty in
  let rules_given := Loop.map fst (successors form) in
  check increasing_from 0 rules_given else reject "the successors are not by increasing rule";
  check forallb (has due) rules_given else reject "a successor is for a rule that needs none";
  let ways := fold_left (fun ways '(number, way) => set ways number way) (successors form) Empty in
  for_each ""
    (fun j => located "rule" (jump_rule j) (settle (add v (jump_change j)) (default [] (get ways (jump_rule j)))))
    jumps.

Definition stable (jumps : list jump) (v : vector) : Prop :=
  at_rest (transitions s) (entry v) /\
  forall j, In j (moving jumps) -> suffices (jump_guard j) (entry v) -> settles (entry (add v (jump_change j))).

Lemma check_marking_sound jumps form :
  proves (check_marking (index_guards preset (transitions s)) (index_guards jump_guard (moving jumps)) form)
         (stable jumps (marking form)).
Proof.
  checked _. checked none%is_empty_true. checked _. checked _.
  finally (for_each_sound _ (fun j => settles (entry (add (marking form) (jump_change j))))) as _ each.
  - intros j _; apply yields_located, settle_sound.
  - split; [|auto using met_by_complete]. intros t chosen enabled%(met_by_complete preset _ _ _ chosen).
    now rewrite none in enabled.
Qed.

Lemma all_settle jumps : is_net = true ->
  (forall r, In r (rules m) -> accounted jumps r) -> (forall v, has listed v = true -> stable jumps v) ->
  forall q x, reachable m q x -> settles (fun c => x c + entry (exit_of q) c).
Proof.
  intros shape each_rule each_marking; apply closed_invariant; intros r present y (nat_y & total & parts & whole).
  destruct (each_rule r present) as [described initial].
  pose proof (forallb_in _ _ _ (proj1 (andb_prop _ _ shape)) present) as narrow; cbv beta in narrow.
  destruct (inputs r) as [|q []] eqn:from; [| |easy].
  { assert (made : forall c, entry (change r) c = y c) by (intros c; rewrite whole, parts; lia).
    apply settles_before with (entry (outcome (transition_of r))); [constructor|apply initial; [easy|]];
      intros c; cbn; simplify; now rewrite made. }
  destruct parts as (x & others & [reached settled] & zero & parts).
  assert (made : forall c, y c = x c + entry (change r) c) by (intros c; rewrite whole, parts, zero; lia).
  destruct (same_spec q net) as [->|other].
  - destruct (described eq_refl) as (j & is_jump & moves), settled as (v & is_listed & taken).
    destruct (each_marking v is_listed) as [rests goes_on], (moves x (entry v)) as [enough moved]; [|..|easy|].
    + intros c; rewrite entry_preset; specialize (nat_y c); specialize (made c).
      pose proof (reachable_natural _ _ _ reached c); lia.
    + apply (takes_ext _ _ _ _ _ taken); [|easy]. intros c; rewrite exit_of_net; simplify; lia.
    + apply settles_before with (entry (add v (jump_change j))).
      { apply (takes_ext _ _ _ _ _ moved); intros c; rewrite ?made; cbn; simplify; lia. }
      destruct (is_empty (jump_change j)) eqn:still.
      * rewrite (is_empty_true _ still); exists v; split; [easy|]. constructor; intros c; simplify; lia.
      * apply goes_on; [|easy]. unfold moving; simplify; apply filter_In; now rewrite still.
  - destruct (helper_rule _ _ shape reached other) as (r' & only & back & leaving & _).
    destruct (proj1 (only r) (conj present from)). revert settled; apply settles_before; constructor.
    intros c; rewrite back, exit_of_net, leaving, made; simplify; lia.
Qed.
End Markings.

Definition normal_forms (numbers : list Z) (residuals : list residual) (forms : list normal_form)
    : result (list location) :=
  check is_net else reject "the model is not a net in this state";
  do s <- read_strategy numbers;
  let listed := fold_left (fun listed form => set listed (marking form) tt) forms Empty in
  do jumps <- read_residuals s listed residuals;
  let presets := index_guards preset (transitions s) in
  let guards := index_guards jump_guard (moving jumps) in
  do _ <- for_each "marking" (check_marking s listed presets guards) forms;
  Ok (Loop.map (fun form => (net, marking form)) forms).

Lemma normal_forms_sound numbers residuals forms : yields (normal_forms numbers residuals forms) (is_home m).
Proof.
  checked shape. after read_strategy_sound as s [is_true real]. cbv zeta; set (listed := fold_left _ forms Empty).
  assert (is_form : forall v, has listed v = true -> exists form, In form forms /\ v = marking form).
  { subst listed; induction forms as [|form forms IH] using rev_ind; [easy|]. rewrite fold_left_app.
    intros v [->|(old & present & ->)%IH]%has_set; eauto with datatypes. }
  after read_residuals_sound as jumps each_rule.
  after (for_each_sound _ _ _ _ (fun form _ => check_marking_sound s listed is_true jumps form)) as _ each_form.
  intros q x reached. destruct (all_settle s listed jumps shape each_rule) with q x as (v & is_listed & taken); [|easy|].
  { intros v (form & present & ->)%is_form; auto. }
  destruct (is_form v is_listed) as (form & present & ->). exists (net, marking form); split.
  - simplify; now apply (in_map (fun form => (net, marking form))).
  - apply (leads_further _ _ _ _ _ _ _ reached (leads_to_marking _ _ shape reached)), (takes_leads _ _ _ shape real taken).
Qed.
End Net.
