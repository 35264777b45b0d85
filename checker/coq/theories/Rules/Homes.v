(** Homes of every kind. *)

From Bvass Require Export NormalForms Stages.
From Bvass Require Loop.

Section Homes.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.
Variables (m : model) (words : dictionary) (states : list state).
Hypothesis known : knows (counter_words words) (counters m).
Hypothesis in_dimension : keeps_dimension m.
Hypothesis all_states : forall q x, reachable m q x -> In q states.
Variables (facts : store fact) (established : store invariant).
Hypothesis facts_true : all_stored (true_fact m) facts.
Hypothesis invariants_true : all_stored (true_invariant m) established.

(** The bases of an invariant of sets without periods. *)
Definition listed_by (number : Z) : result (list location) :=
  do i <- fetch "there is no such invariant" established number;
  match i with
  | Of_sets sets _ =>
      check forallb (fun s => is_empty (periods s)) sets else reject "a set of the invariant has periods";
      Ok (Loop.map (fun s => (region_state s, base s)) sets)
  | _ => reject "this needs another kind of invariant"
  end.

Lemma listed_by_sound number : yields (listed_by number) (fun all =>
  forall q x, reachable m q x -> exists v, In (q, v) all /\ forall c, x c = entry v c).
Proof.
  after (fetch_sound (true_invariant m)) as [sets by_state| | |] is_true; try easy. checked points.
  intros q x (s & listed & <- & y & spanned & parts)%is_true; simplify.
  exists (base s); split; [exact (in_map (fun s => (region_state s, base s)) _ _ listed)|].
  rewrite (is_empty_true _ (forallb_in _ _ _ points listed)) in spanned.
  intros c; rewrite parts, (sums_nil _ spanned); lia.
Qed.

Definition ranked_home (q : state) (v : vector) (stages : list stage) : result (list location) :=
  check forallb (fun c => (0 <=? c) && (c <? counter_count words)) (indices v) else reject "there is no such counter";
  do _ <- by_stages words states facts established
            {| target_state := Some q; target_condition := configuration m v |} stages;
  Ok [(q, v)].

Lemma ranked_home_sound q v stages : yields (ranked_home q v stages) (is_home m).
Proof.
  checked in_range. after (by_stages_sound members_true m) as _ always.
  intros p x reached; destruct (always p x reached) as (? & y & leads & <- & equal%satisfies_configuration).
  exists (q, v); split; [now left|]. apply (leads_ext _ _ _ _ _ _ leads); intros c; cbn [snd].
  specialize (equal c); pose proof (reachable_dimension m _ _ c in_dimension (leads_reachable _ _ _ _ _ reached leads)).
  destruct (Z.eq_dec (entry v c) 0) as [|inside%in_indices%(forallb_in _ _ _ in_range)]; [lia|].
  unfold counter_count in inside; rewrite (proj1 known) in inside; lia.
Qed.

Definition prove_home (written : home) : result (list location) :=
  match written with
  | Listed number paths => do all <- listed_by number; descend facts all paths
  | Normal_forms net numbers residuals forms =>
      do all <- normal_forms m states net (group_by inputs (rules m)) numbers residuals forms;
      descend facts all (Loop.map way_down forms)
  | Ranked q v stages => ranked_home q v stages
  end.

Lemma prove_home_sound written : yields (prove_home written) (is_home m).
Proof.
  destruct written as [number paths|net numbers residuals forms|q v stages]; cbn [prove_home].
  - after listed_by_sound as all complete. apply descend_sound; [easy|].
    intros q x (v & listed & equal)%complete; exists (q, v); split; [easy|now constructor].
  - after normal_forms_sound as all complete. now apply descend_sound.
  - apply ranked_home_sound.
Qed.
End Homes.
