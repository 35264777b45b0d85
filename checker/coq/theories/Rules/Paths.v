(** Paths, and homes: lists of configurations, to one of which every reachable one leads. *)

From Bvass Require Export Steps.
From Bvass Require Loop.

Definition location := (state * vector)%type.

Section Paths.
Context {tables : catalog}.
Variables (m : model) (facts : store fact).
Hypothesis facts_true : all_stored (true_fact m) facts.

Definition joins (a b : location) : Prop :=
  reachable m (fst a) (entry (snd a)) -> leads_to m (fst a) (entry (snd a)) (fst b) (entry (snd b)).

Lemma joins_refl a : joins a a.
Proof. now constructor. Qed.

Lemma joins_trans a b c : joins a b -> joins b c -> joins a c.
Proof. intros first second reached; exact (leads_further _ _ _ _ _ _ _ reached (first reached) second). Qed.

Definition take_run (here : location) (number : Z) : result location :=
  do r <- run_at facts number;
  check same (source r) (fst here) else reject "the run starts in another state";
  do _ <- guarded (snd here) r;
  Ok (destination r, add (snd here) (effect r)).

Definition take_path (start : location) (p : path) : result location := fold_each "run" take_run start p.

Lemma take_path_sound start p : yields (take_path start p) (joins start).
Proof.
  apply fold_each_keeps; [apply joins_refl|]. intros here number so_far.
  after run_at_sound as r [_ leads]. checked meet%same_eq. after guarded_sound as _ large.
  apply (joins_trans _ _ _ so_far); intros reached; rewrite meet in leads.
  apply (leads_ext _ _ _ _ _ _ (leads _ reached large)); intros c; apply entry_add.
Qed.

Definition is_home (all : list location) : Prop :=
  forall p x, reachable m p x -> exists a, In a all /\ leads_to m p x (fst a) (entry (snd a)).

(** * Descent *)

Definition descend_from (so_far : table location unit * list location) (next : location * path) :=
  let '(earlier, kept) := so_far in
  let '(a, p) := next in
  if is_empty p then Ok (set earlier a tt, a :: kept)
  else do b <- take_path a p;
       check has earlier b else reject "the path does not end at an earlier configuration";
       Ok (set earlier a tt, kept).

Definition descend (all : list location) (paths : list path) : result (list location) :=
  do pairs <- zip "there must be one path for each configuration" all paths;
  do (_, kept) <- fold_each "configuration" descend_from (Empty, []) pairs;
  Ok (Loop.rev kept).

Lemma descend_sound all paths : is_home all -> yields (descend all paths) is_home.
Proof.
  intros complete. after zip_sound as pairs paired.
  after (fold_each_sound _ (fun done '(earlier, kept) =>
    (forall a p, In (a, p) done -> has earlier a = true) /\
    forall a, has earlier a = true -> exists b, In b kept /\ joins a b)) as [earlier kept] [seen lowered].
  - easy.
  - intros done [earlier kept] [a p] _ [seen lowered].
    assert (now_seen : forall a' p', In (a', p') (done ++ [(a, p)]) -> has (set earlier a tt) a' = true)
      by (intros a' p' [|[[= <- _]|[]]]%in_app_or; apply has_set; eauto).
    unfold descend_from; destruct (is_empty p).
    + split; [easy|]. intros a' [->|(b & listed & joined)%lowered]%has_set; eauto using joins_refl with datatypes.
    + after take_path_sound as b taken. checked (c & listed & joined)%lowered.
      split; [easy|]. intros a' [->|]%has_set; eauto using joins_trans.
  - intros p x reached; destruct (complete p x reached) as (a & [way (b & listed & joined)%seen%lowered]%paired & leads).
    exists b; simplify; rewrite <- in_rev; eauto using leads_further.
Qed.

(** * From a home to a query *)

Definition is_hit (t : target) (a : location) : bool :=
  is_about (target_state t) (fst a) &&
  plainly_at (opening 0 None) true (target_condition t) (row (rows_of_vector (snd a))).

Lemma is_hit_sound t a : is_hit t a = true -> hits t (fst a) (entry (snd a)).
Proof.
  intros [about%is_about_true plain]%andb_prop; split; [easy|]. revert plain.
  apply (plainly_at_sound (quotients_at (remainders (target_condition t)) (entry (snd a))));
    [now apply fits_opening|intros c; apply value_rows_of_vector|easy].
Qed.

Definition all_lead_to (t : target) (all : list location) (paths : list path) : result unit :=
  do pairs <- zip "there must be one path for each configuration of the home" all paths;
  for_each "path"
    (fun '(a, p) => do b <- take_path a p; check is_hit t b else reject "its end does not meet the query"; Ok tt)
    pairs.

Lemma all_lead_to_sound t all paths : is_home all -> proves (all_lead_to t all paths) (always_reachable m (hits t)).
Proof.
  intros complete. after zip_sound as pairs paired.
  finally (for_each_sound _ (fun next => exists b, joins (fst next) b /\ hits t (fst b) (entry (snd b)))) as _ each.
  - intros [a p] _. after take_path_sound as b taken. checked met%is_hit_sound. now exists b.
  - intros p x reached; destruct (complete p x reached) as (a & [way (b & joined & met)%each]%paired & leads).
    exists (fst b), (entry (snd b)); eauto using leads_further.
Qed.
End Paths.
