(** Steps: each gives one fact about what is reachable, from earlier ones. *)

From Bvass Require Export Inductions Runs.
From Bvass Require Loop.

Inductive fact := Set_fact (s : region) | Run_fact (r : run) | Piece_fact (p : piece) | Pieces_fact (all : store piece).

Section Steps.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.
Variable m : model.

Definition true_set (s : region) : Prop := forall x, within s x -> reachable m (region_state s) x.

Definition true_fact (f : fact) : Prop :=
  match f with
  | Set_fact s => true_set s
  | Run_fact r => true_run m r
  | Piece_fact p => true_piece m p
  | Pieces_fact all => all_stored (true_piece m) all
  end.

(** Otherwise a long way along [y] would make a counter negative. *)
Lemma true_set_rises s y : true_set s -> spans (periods s) y -> natural y.
Proof.
  intros is_true spanned c.
  assert (nat_base : 0 <= entry (base s) c) by apply (reachable_natural _ _ _ (is_true _ (within_base s))).
  assert (far : within s (fun i => entry (base s) i + (entry (base s) c + 1) * y i))
    by (eexists; split; [apply (sums_times _ y (entry (base s) c + 1) spanned); lia|easy]).
  pose proof (reachable_natural _ _ _ (is_true _ far) c) as nat_far; cbv beta in nat_far; nia.
Qed.

Lemma within_moved s u x : spans (periods s) (entry u) -> within (moved s u) x -> within s x.
Proof.
  intros spanned (y & rest & parts); exists (fun c => entry u c + y c); split; [now apply sums_add|].
  intros c; rewrite parts; cbn; simplify; lia.
Qed.

(** * Earlier facts *)

Section Facts.
Variables (all_rules : store rule) (facts : store fact).
Hypothesis rules_true : all_stored (fun r => In r (rules m)) all_rules.
Hypothesis facts_true : all_stored true_fact facts.

Definition rule_at (number : Z) : result rule := fetch "there is no such rule" all_rules number.

Definition fact_at (number : Z) : result fact := fetch "there is no such earlier fact" facts number.

Definition set_at (number : Z) : result region :=
  do f <- fact_at number;
  match f with Set_fact s => Ok s | _ => reject "the fact is not a set" end.

Definition run_at (number : Z) : result run :=
  do f <- fact_at number;
  match f with Run_fact r => Ok r | _ => reject "the fact is not a run" end.

Definition piece_at (number : Z) : result piece :=
  do f <- fact_at number;
  match f with
  | Set_fact s => Ok (piece_of_set s)
  | Piece_fact p => Ok p
  | _ => reject "the fact is not a piece"
  end.

Definition loop_at (q : state) (number : Z) : result run :=
  do r <- run_at number;
  check same (source r) q && is_loop r else reject "the run is not a loop in this state";
  Ok r.

Lemma rule_at_sound number : yields (rule_at number) (fun r => In r (rules m)).
Proof. now apply fetch_sound. Qed.

Lemma set_at_sound number : yields (set_at number) true_set.
Proof. now after (fetch_sound true_fact) as [] is_true. Qed.

Lemma run_at_sound number : yields (run_at number) (true_run m).
Proof. now after (fetch_sound true_fact) as [] is_true. Qed.

Lemma piece_at_sound number : yields (piece_at number) (true_piece m).
Proof.
  after (fetch_sound true_fact) as [s| | |] is_true; try easy.
  intros x [_ inside]; now apply is_true, piece_of_set_points.
Qed.

Lemma loop_at_sound q number :
  yields (loop_at q number) (fun r => true_run m r /\ source r = q /\ source r = destination r).
Proof. after run_at_sound as r is_true. now checked [start%same_eq loop%same_eq]%andb_prop. Qed.

(** One of the facts [numbers] in each of [states]. *)
Definition one_in_each {A} (find : Z -> result A) (state_of : A -> state) (states : list state)
    (numbers : list Z) : result (list A) :=
  do found <- map_each "input" find numbers;
  check same (Loop.map state_of found) states else reject "the inputs are not in the rule's states";
  Ok found.

Lemma one_in_each_sound {A} find state_of (has : A -> point -> Prop) states numbers :
  (forall number, yields (find number) (fun a => forall x, has a x -> reachable m (state_of a) x)) ->
  yields (one_in_each find state_of states numbers)
         (fun found => forall total, summed has found total -> summed (reachable m) states total).
Proof.
  intros find_sound. after (map_each_sound _ _ _ _ find_sound) as found each. checked <-%same_eq.
  cbn; apply summed_weaken; simplify; induction each; cbn; auto.
Qed.

(** * The steps *)

Definition apply_step (rule : Z) (given : list Z) (offset : vector) : result fact :=
  do r <- rule_at rule;
  do sets <- one_in_each set_at region_state (inputs r) given;
  let made := set_image r sets in
  do u <- combination (periods made) offset;
  let s := moved made u in
  check is_natural (base s) else reject "the base is negative";
  Ok (Set_fact s).

Lemma joined_rises sets : Forall true_set sets -> forall start,
  (forall y, spans (periods start) y -> natural y) ->
  forall y, spans (periods (fold_left join sets start)) y -> natural y.
Proof.
  induction 1 as [|s sets is_true _ IH]; [easy|]. intros start rises; apply IH.
  intros y (y1 & y2 & first%rises & second%(true_set_rises _ _ is_true) & parts)%spans_union c.
  rewrite parts; now apply Z.add_nonneg_nonneg.
Qed.

Lemma sets_true states numbers :
  yields (one_in_each set_at region_state states numbers) (Forall true_set).
Proof.
  after (map_each_sound _ _ _ _ set_at_sound) as found each. checked _. cbn; induction each; auto.
Qed.

Lemma sets_in_each states numbers :
  yields (one_in_each set_at region_state states numbers) (fun sets =>
    Forall true_set sets /\ forall total, summed within sets total -> summed (reachable m) states total).
Proof.
  pose proof (sets_true states numbers).
  pose proof (one_in_each_sound set_at region_state within states numbers set_at_sound).
  now destruct (one_in_each _ _ _ _).
Qed.

Lemma apply_sound rule given offset : yields (apply_step rule given offset) true_fact.
Proof.
  after rule_at_sound as r listed. after sets_in_each as sets [all_true supply].
  after combination_sound as u spanned. checked nat_base%is_natural_sound.
  intros x inside; cbn; rewrite set_image_state; apply fire; [easy|split].
  - destruct inside as (y & nat_y%(joined_rises _ all_true) & parts).
    + intros c; rewrite parts; now apply Z.add_nonneg_nonneg.
    + intros z zero c; now rewrite (sums_nil _ zero).
  - apply within_moved, within_set_image in inside as (total & each & whole); eauto.
Qed.

(** Input number [open], and the other inputs. *)
Fixpoint take_out (open : Z) (states : list state) : result (state * list state) :=
  match states with
  | [] => reject "the rule has no such input"
  | q :: rest =>
      if open =? 0 then Ok (q, rest)
      else do (taken, others) <- take_out (open - 1) rest; Ok (taken, q :: others)
  end.

Lemma take_out_sound states : forall open,
  yields (take_out open states) (fun '(q, others) =>
    exists before later, states = before ++ q :: later /\ others = before ++ later).
Proof.
  induction states as [|p rest IH]; intros open; cbn [take_out]; [easy|].
  destruct (open =? 0); [now exists [], rest|]. after IH as [q others] (before & later & -> & ->).
  now exists (p :: before), later.
Qed.

Definition edge_step (rule open : Z) (given : list Z) : result fact :=
  do r <- rule_at rule;
  do (q, others) <- take_out open (inputs r);
  do sets <- one_in_each set_at region_state others given;
  let e := add_all (change r :: Loop.map base sets) in
  Ok (Run_fact {| source := q; destination := output r; guard := positive_part (scale (-1) e); effect := e |}).

Lemma edge_sound rule open given : yields (edge_step rule open given) true_fact.
Proof.
  after rule_at_sound as r listed. after take_out_sound as [q others] (before & later & parts & ->).
  after sets_in_each as sets [_ supply]. cbv zeta; set (e := add_all _).
  pose proof (positive_part_above (scale (-1) e)) as above; setoid_rewrite entry_scale in above.
  split; [intros c; specialize (above c); cbn; lia|]. cbn; intros x reached large.
  apply (leads_step _ _ _ _ _ _ (fun c => sum_of (fun s => entry (base s) c) sets) _ listed parts).
  - apply supply; clear. induction sets as [|s sets IH]; [easy|]. exists (entry (base s)); eauto using within_base.
  - intros c; unfold e; rewrite entry_add_all; simplify; rewrite sum_of_map; lia.
  - intros c; specialize (above c); specialize (large c); lia.
Qed.

Definition then_step (first second : Z) : result fact :=
  do a <- run_at first;
  do b <- run_at second;
  check same (destination a) (source b) else reject "the second run does not start where the first ends";
  Ok (Run_fact (sequence a b)).

Lemma then_sound first second : yields (then_step first second) true_fact.
Proof.
  after run_at_sound as a true_a. after run_at_sound as b true_b. checked meet%same_eq.
  now apply sequence_true.
Qed.

Definition repeat_step (number k : Z) : result fact :=
  do r <- run_at number;
  check is_loop r else reject "the run is not a loop";
  check 1 <=? k else reject "the run is repeated less than once";
  Ok (Run_fact (repeated r k)).

Lemma repeat_sound number k : yields (repeat_step number k) true_fact.
Proof.
  after run_at_sound as r is_true. checked loop%same_eq. checked positive%Z.leb_le.
  now apply repeated_true.
Qed.

Definition guarded (start : vector) (r : run) : result unit :=
  check is_natural (subtract start (guard r)) else reject "the start is below the run's guard";
  Ok tt.

Lemma guarded_sound start r : proves (guarded start r) (forall c, entry (guard r) c <= entry start c).
Proof. checked large%is_natural_sound. intros c; specialize (large c); simplify in large; lia. Qed.

Definition follow_step (set number : Z) : result fact :=
  do s <- set_at set;
  do r <- run_at number;
  check same (source r) (region_state s) else reject "the run does not start in the set's state";
  do _ <- guarded (base s) r;
  Ok (Set_fact {| region_state := destination r; base := add (base s) (effect r); periods := periods s |}).

Lemma follow_sound set number : yields (follow_step set number) true_fact.
Proof.
  after set_at_sound as s is_true. after run_at_sound as r true_r. checked meet%same_eq.
  after guarded_sound as _ large. intros x (y & spanned & parts).
  pose proof (run_reaches _ _ true_r) as leads; rewrite meet in leads.
  eapply reachable_ext; [apply (leads (fun c => entry (base s) c + y c))|].
  - apply is_true; now exists y.
  - intros c; pose proof (true_set_rises _ _ is_true spanned c); specialize (large c); lia.
  - intros c; rewrite parts; cbn; simplify; lia.
Qed.

Definition pump_step (set number : Z) (offset : vector) (p : Z) : result fact :=
  do s <- set_at set;
  do r <- loop_at (region_state s) number;
  do u <- combination (periods s) offset;
  do _ <- guarded (add (base s) u) r;
  do _ <- listed_period p;
  check same (period p) (add u (effect r)) else reject "the period is not the offset plus the run";
  check is_natural (period p) else reject "the period is negative";
  Ok (Set_fact (with_periods s (union [p] (periods s)))).

Lemma pump_sound set number offset p : yields (pump_step set number offset p) true_fact.
Proof.
  after set_at_sound as s is_true. after loop_at_sound as r (true_r & start & loop).
  after combination_sound as u offset_spanned. after guarded_sound as _ large. whatever _.
  checked is_sum%same_eq. checked nat_p%is_natural_sound.
  pose proof (run_reaches _ _ true_r) as leads; rewrite <- loop, start in leads.
  assert (rounds : forall k, 0 <= k -> forall y, spans (periods s) y ->
    reachable m (region_state s) (fun c => entry (base s) c + k * entry (period p) c + y c)).
  { intros k nat_k; pattern k; apply natlike_ind; [| |exact nat_k]; clear k nat_k.
    - intros y spanned; apply is_true; exists y; split; [easy|lia].
    - intros k nat_k IH y spanned.
      eapply reachable_ext; [apply leads; [exact (IH _ (sums_add _ _ _ spanned offset_spanned))|]|]; intros c.
      + pose proof (true_set_rises _ _ is_true spanned c).
        specialize (large c); specialize (nat_p c); simplify in large; cbv beta; nia.
      + rewrite is_sum; simplify; lia. }
  intros x (both & (z & y & (k & nat_k & multiple)%sums_single & spanned & parts)%spans_union & whole).
  apply (reachable_ext _ _ _ _ (rounds k nat_k y spanned)).
  intros c; rewrite whole, parts, multiple; cbn; lia.
Qed.

Definition subset_step (set : Z) (offset : vector) (kept : Z) : result fact :=
  do s <- set_at set;
  do u <- combination (periods s) offset;
  do ps <- period_set kept;
  check embeds ps (periods s) else reject "the periods do not embed in the set's";
  Ok (Set_fact (with_periods (moved s u) ps)).

Lemma subset_sound set offset kept : yields (subset_step set offset kept) true_fact.
Proof.
  after set_at_sound as s is_true. after combination_sound as u offset_spanned. whatever ps.
  checked embedded. intros x (y & spanned & parts).
  apply is_true, (within_moved s u); [easy|]. exists y; eauto using embeds_sound.
Qed.

Definition image_step (rule : Z) (given : list Z) : result fact :=
  do r <- rule_at rule;
  do pieces <- one_in_each piece_at piece_state (inputs r) given;
  Ok (Piece_fact (image r pieces)).

Lemma image_step_sound rule given : yields (image_step rule given) true_fact.
Proof.
  after rule_at_sound as r listed.
  after (one_in_each_sound _ piece_state has_point _ _ piece_at_sound) as pieces supply.
  intros y (nat_y & n & (total & each & whole)%image_sound).
  rewrite image_state; apply fire; [|split]; eauto.
Qed.

Definition iterate_step (start number : Z) : result fact :=
  do p <- piece_at start;
  do r <- loop_at (piece_state p) number;
  Ok (Piece_fact (iterated p r)).

Lemma iterate_sound start number : yields (iterate_step start number) true_fact.
Proof.
  after piece_at_sound as p true_p. after loop_at_sound as r (true_r & meet & loop).
  now apply iterated_true.
Qed.

Definition covered_by (p : piece) (from : list Z) (why : argument) : result unit :=
  do safe <- map_each "piece" piece_at from;
  covers (store_of safe) p why.

Lemma covered_by_sound p from why : proves (covered_by p from why) (true_piece m p).
Proof.
  after (map_each_sound _ _ _ _ piece_at_sound) as safe each.
  finally (covers_sound (true_piece m)) as _ covered.
  - apply all_store_of; intros other listed.
    now destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & is_true).
  - intros x (other & is_true & <- & inside)%covered; now apply is_true.
Qed.

Definition cover_step (p : piece) (from : list Z) (why : argument) : result fact :=
  do _ <- covered_by p from why;
  Ok (Piece_fact p).

Lemma cover_sound p from why : yields (cover_step p from why) true_fact.
Proof. now after covered_by_sound as _ is_true. Qed.

Definition cover_set_step (written : written_region) (from : list Z) (why : argument) : result fact :=
  do s <- read_region written;
  check is_natural (base s) else reject "the base is negative";
  check forallb (fun p => is_natural (period p)) (periods s) else reject "a period is negative";
  do _ <- covered_by (piece_of_set s) from why;
  Ok (Set_fact s).

Lemma cover_set_sound written from why : yields (cover_set_step written from why) true_fact.
Proof.
  whatever s. checked nat_base%is_natural_sound. checked nat_periods.
  after covered_by_sound as _ is_true. intros x inside.
  apply is_true; split; [|now apply piece_of_set_points].
  destruct inside as (y & spanned & parts); intros c; rewrite parts.
  apply Z.add_nonneg_nonneg; [easy|]. clear parts.
  induction spanned as [y ->|g z y (p & <- & listed)%in_map_iff _ IH ->]; [easy|].
  pose proof (is_natural_sound _ (forallb_in _ _ _ nat_periods listed) c); lia.
Qed.

Definition induct_step (from : list Z) (ranked : list ranked_piece) : result fact :=
  do proved <- map_each "piece" piece_at from;
  do _ <- by_induction (by_derivation all_rules) proved ranked;
  Ok (Pieces_fact (store_of (Loop.map subject ranked))).

Lemma induct_sound from ranked : yields (induct_step from ranked) true_fact.
Proof.
  after (map_each_sound _ _ _ _ piece_at_sound) as proved each.
  eapply yields_bind; [apply (by_induction_sound _ _ (by_derivation_sound m _ rules_true))|].
  - intros p listed; now destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & is_true).
  - cbv beta; intros _ all_true; apply all_store_of; simplify; intros p (r & <- & listed)%in_map_iff; now apply all_true.
Qed.

Definition select_step (number which : Z) : result fact :=
  do f <- fact_at number;
  match f with
  | Pieces_fact all => do p <- fetch "the induction has no such piece" all which; Ok (Piece_fact p)
  | _ => reject "the fact is not an induction"
  end.

Lemma select_sound number which : yields (select_step number which) true_fact.
Proof.
  after (fetch_sound true_fact) as [| | |all] all_true; try easy. now after (fetch_sound (true_piece m)) as p is_true.
Qed.

Definition take_step (next : step) : result fact :=
  match next with
  | Apply rule given offset => apply_step rule given offset
  | Edge rule open others => edge_step rule open others
  | Then first second => then_step first second
  | Repeat r k => repeat_step r k
  | Follow s r => follow_step s r
  | Pump s r offset p => pump_step s r offset p
  | Subset s offset kept => subset_step s offset kept
  | Image rule given => image_step rule given
  | Iterate p r => iterate_step p r
  | Cover p from why => cover_step p from why
  | Cover_set s from why => cover_set_step s from why
  | Induct from ranked => induct_step from ranked
  | Select number which => select_step number which
  end.

Lemma take_step_sound next : yields (take_step next) true_fact.
Proof.
  destruct next; cbn [take_step];
    auto using apply_sound, edge_sound, then_sound, repeat_sound, follow_sound, pump_sound,
               subset_sound, image_step_sound, iterate_sound, cover_sound, cover_set_sound,
               induct_sound, select_sound.
Qed.
End Facts.

Definition derive (all : list step) : result (store fact) :=
  let all_rules := store_of (rules m) in
  fold_each "step" (fun facts next => do f <- take_step all_rules facts next; Ok (push facts f))
            nothing all.

Lemma derive_sound all : yields (derive all) (all_stored true_fact).
Proof.
  apply fold_each_keeps; [apply all_nothing|]. intros facts next earlier.
  after (take_step_sound _ _ (all_store_of _ _ (fun _ listed => listed)) earlier) as f is_true.
  now apply all_push.
Qed.
End Steps.
