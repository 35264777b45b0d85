(** Cases, which show regions to be safe: inside an invariant, or disjoint from a target. *)

From Bvass Require Export Refutations.
From Bvass Require Loop.

(** The starting sets and the cases so far, by number and by value. *)
Record shown := { in_order : store region; by_value : table region unit }.

Definition add_shown (done : shown) (r : region) : shown :=
  {| in_order := push (in_order done) r; by_value := set (by_value done) r tt |}.

Definition starting (sets : list region) : shown :=
  fold_left add_shown sets {| in_order := nothing; by_value := Empty |}.

Section Cases.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.

(** What is asked of each point, and what claims add to the reasons. *)
Variable good : state -> point -> Prop.
Variable plainly_safe : region -> bool.
Variable refutation : region -> list move -> result unit.

Definition safe (r : region) : Prop := forall x, natural x /\ within r x -> good (region_state r) x.

Hypothesis plainly_safe_sound : forall r, plainly_safe r = true -> safe r.
Hypothesis refutation_sound : forall r moves, proves (refutation r moves) (safe r).

Definition all_safe (done : shown) : Prop :=
  all_stored safe (in_order done) /\ forall r, has (by_value done) r = true -> safe r.

Lemma add_shown_safe done r : all_safe done -> safe r -> all_safe (add_shown done r).
Proof. intros [listed found] new; split; [now apply all_push|]. intros s [->|]%has_set; auto. Qed.

Lemma starting_safe sets : (forall s, In s sets -> safe s) -> all_safe (starting sets).
Proof.
  unfold starting; induction sets as [|s sets IH] using rev_ind; intros each.
  - split; [apply all_nothing|easy].
  - rewrite fold_left_app; apply add_shown_safe; auto with datatypes.
Qed.

Section Reasons.
Variable done : shown.
Hypothesis done_safe : all_safe done.

Definition known_safe (r : region) : bool :=
  match blocker r with Some _ => true | None => has (by_value done) r || plainly_safe r end.

Lemma known_safe_sound r : known_safe r = true -> safe r.
Proof.
  unfold known_safe; destruct (blocker r) as [c|] eqn:blocked.
  - intros _ x [nat_x negative%(blocker_sound _ _ _ blocked)]; specialize (nat_x c); lia.
  - intros [|]%orb_prop; [now apply done_safe|auto].
Qed.

Definition inside_reason (r : region) (number : Z) (offset : vector) : result unit :=
  do s <- fetch "there is no such safe region" (in_order done) number;
  check same (region_state r) (region_state s) else reject "the safe region is in another state";
  do u <- combination (periods s) offset;
  check same (base r) (add (base s) u) else reject "the offset does not lead to the base";
  check embeds (periods r) (periods s) else reject "the periods do not embed in the safe region's";
  Ok tt.

Lemma inside_sound r number offset : proves (inside_reason r number offset) (safe r).
Proof.
  after (fetch_sound safe _ _ _ (proj1 done_safe)) as s safe_s. checked same_state%same_eq.
  after combination_sound as u offset_spanned. checked same_base%same_eq. checked embedded.
  intros x (nat_x & y & spanned & parts); rewrite same_state; apply safe_s; split; [easy|].
  exists (fun c => entry u c + y c); split; [apply sums_add; [easy|now apply (embeds_sound (periods r))]|].
  intros c; rewrite parts, same_base; simplify; lia.
Qed.

Definition peel_reason (r : region) (keep : Z) : result unit :=
  do kept <- period_set keep;
  check known_safe (with_periods r kept) else reject "the kept periods are not known to be safe";
  check forallb (fun p => known_safe (moved r (period p))) (difference (periods r) kept)
    else reject "a step by a peeled period is not known to be safe";
  Ok tt.

Lemma spans_peel ps kept y : spans ps y ->
  spans kept y \/
  exists p z, In p (difference ps kept) /\ spans ps z /\ forall c, y c = entry (period p) c + z c.
Proof.
  induction 1 as [y zero|g z y (p & <- & listed)%in_map_iff spanned IH whole]; [left; now constructor|].
  destruct (in_difference p ps kept listed) as [is_kept|]; [|right; eauto].
  destruct IH as [all_kept|(p' & z' & peeled & rest & parts)].
  - left; exact (Sums_more _ _ _ _ (in_map _ _ _ is_kept) all_kept whole).
  - right; exists p', (fun c => entry (period p) c + z' c); repeat split; [easy| |].
    + apply sums_add; [now apply spans_period|easy].
    + intros c; rewrite whole, parts; lia.
Qed.

Lemma peel_sound r keep : proves (peel_reason r keep) (safe r).
Proof.
  whatever kept. checked kept_safe%known_safe_sound. checked steps_safe.
  intros x (nat_x & y & [spanned|(p & z & peeled & spanned & parts)]%(spans_peel _ kept) & whole).
  - apply kept_safe; split; [easy|now exists y].
  - apply (known_safe_sound _ (forallb_in _ _ _ steps_safe peeled)); split; [easy|].
    exists z; split; [easy|]. intros c; rewrite whole, parts; cbn; simplify; lia.
Qed.

Definition steps_along (r : region) (p k : Z) : result unit :=
  check existsb (Z.eqb p) (periods r) else reject "the period is not one of the region's";
  check 1 <=? k else reject "the period is taken less than once";
  Ok tt.

Lemma steps_along_sound r p k : proves (steps_along r p k) (In p (periods r) /\ 1 <= k).
Proof. checked (p' & listed & <-%Z.eqb_eq)%existsb_exists. now checked positive%Z.leb_le. Qed.

Definition stride_reason (r : region) (p k multiple : Z) : result unit :=
  do _ <- steps_along r p k;
  do _ <- listed_period multiple;
  check same (period multiple) (scale k (period p)) else reject "the multiple is not that of the period";
  let coarse := with_periods r (union [multiple] (difference (periods r) [p])) in
  check Loop.all_below k (fun i => known_safe (moved coarse (scale i (period p))))
    else reject "a remainder is not known to be safe";
  Ok tt.

Lemma stride_sound r p k multiple : proves (stride_reason r p k multiple) (safe r).
Proof.
  after steps_along_sound as _ [_ positive]. whatever _. checked is_multiple%same_eq. checked each.
  intros x (nat_x & y & (n & z & nat_n & spanned & parts)%(spans_count _ p) & whole).
  apply (known_safe_sound _ (Loop.all_below_sound _ _ (n mod k) each (Z.mod_pos_bound n k ltac:(lia)))).
  split; [easy|]. exists (fun c => n / k * entry (period multiple) c + z c); split.
  - apply spans_union; exists (fun c => n / k * entry (period multiple) c), z; repeat split; [|easy].
    apply sums_times; [apply sums_one; now left|apply Z.div_pos; lia].
  - intros c; rewrite whole, parts, is_multiple; cbn; simplify; rewrite Z.mod_eq; lia.
Qed.

Definition skip_reason (r : region) (p k : Z) : result unit :=
  do _ <- steps_along r p k;
  do c <- or_reject "nothing blocks the points that are skipped"
       (blocker (moved (with_periods r (difference (periods r) [p])) (scale (k - 1) (period p))));
  check 0 <=? entry_at (period p) c else reject "the period lowers the counter that blocks";
  check known_safe (moved r (scale k (period p))) else reject "the rest is not known to be safe";
  Ok tt.

Lemma skip_sound r p k : proves (skip_reason r p k) (safe r).
Proof.
  after steps_along_sound as _ [listed positive]. after or_reject_sound as c blocked.
  checked rises. checked rest_safe%known_safe_sound. simplify in rises.
  intros x (nat_x & y & (n & z & nat_n & spanned & parts)%(spans_count _ p) & whole).
  destruct (Z_lt_le_dec n k) as [few|many].
  - eapply blocker_sound in blocked; [|exists z; split; [exact spanned|reflexivity]].
    specialize (nat_x c); rewrite whole, parts in nat_x; cbn in blocked; simplify in blocked; nia.
  - apply rest_safe; split; [easy|]. exists (fun c => (n - k) * entry (period p) c + z c); split.
    + apply sums_add; [apply sums_times; [now apply spans_period|lia]|].
      exact (spans_incl _ _ _ (difference_incl _ _) spanned).
    + intros i; rewrite whole, parts; cbn; simplify; lia.
Qed.

Definition check_reason (r : region) (why : reason) : result unit :=
  match why with
  | Inside number offset => inside_reason r number offset
  | Peel keep => peel_reason r keep
  | Stride p k multiple => stride_reason r p k multiple
  | Skip p k => skip_reason r p k
  | Refute moves => refutation r moves
  end.

Lemma check_reason_sound r why : proves (check_reason r why) (safe r).
Proof. destruct why; cbn; auto using inside_sound, peel_sound, stride_sound, skip_sound. Qed.
End Reasons.

(** Returns the test of whether a region is known to be safe after the last case. *)
Definition check_cases (sets : list region) (cases : list case) : result (region -> bool) :=
  do done <- fold_each "case"
       (fun done '(written, why) =>
          do r <- read_region written;
          do _ <- check_reason done r why;
          Ok (add_shown done r))
       (starting sets) cases;
  Ok (known_safe done).

Lemma check_cases_sound sets cases : (forall s, In s sets -> safe s) ->
  yields (check_cases sets cases) (fun known => forall r, known r = true -> safe r).
Proof.
  intros start; eapply yields_bind; [apply (fold_each_keeps _ all_safe)|exact known_safe_sound].
  - now apply starting_safe.
  - intros done [written why] earlier. whatever r. after check_reason_sound as _ new.
    now apply add_shown_safe.
Qed.
End Cases.
