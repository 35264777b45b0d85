(** The future model of a configuration, which reaches all that the configuration leads to.

    Soundness needs only that inclusion. So it is not proved that the future model reaches no more, nor that
    the copies differ from the model's states. *)

From Coq Require Import Permutation.
From Bvass Require Export Invariants Leading Splitting.
From Bvass Require Loop.

Definition copy (q : state) : state := beyond_unicode :: q.

Definition is_branching (m : model) : bool := existsb (fun r => negb (is_empty (tl (inputs r)))) (rules m).

Definition future_states (m : model) (states : list state) : list state :=
  if is_branching m then Loop.app states (Loop.map copy states) else states.

(** For each of [later] whose state no earlier input has, the inputs with all others copied. *)
Fixpoint openings (earlier later : list state) : list (list state) :=
  match later with
  | [] => []
  | q :: rest =>
      let others := openings (earlier ++ [q]) rest in
      if existsb (same q) earlier then others else (map copy earlier ++ q :: map copy rest) :: others
  end.

Definition rewired (r : rule) (from : list state) (to : state) : rule :=
  {| label := label r; inputs := from; output := to; displacement := displacement r |}.

Definition opened (r : rule) : list rule := map (fun from => rewired r from (output r)) (openings [] (inputs r)).

Definition copied (r : rule) : rule := rewired r (map copy (inputs r)) (copy (output r)).

Definition initial_rule (q : state) (v : vector) : rule :=
  {| label := None; inputs := []; output := q; displacement := v |}.

Definition future (m : model) (q : state) (v : vector) : model := {|
  counters := counters m;
  rules := initial_rule q v ::
           Loop.app (Loop.flat_map opened (rules m)) (if is_branching m then Loop.map copied (rules m) else []) |}.

Lemma openings_complete p later : forall earlier, In p later -> ~ In p earlier ->
  exists front back, earlier ++ later = front ++ p :: back /\
                   In (map copy front ++ p :: map copy back) (openings earlier later).
Proof.
  induction later as [|q rest IH]; intros earlier listed new; [easy|]. cbn [openings].
  destruct (same_spec q p) as [->|other].
  - exists earlier, rest; split; [easy|]. destruct (existsb _ _) eqn:seen; [|now left].
    now apply existsb_exists in seen as (q & old & <-%same_eq).
  - destruct (IH (earlier ++ [q])) as (front & back & parts & found); [now destruct listed|rewrite in_app_iff; cbn; tauto|].
    exists front, back; rewrite <- app_assoc in parts; split; [easy|]. destruct (existsb _ _); auto with datatypes.
Qed.

Lemma summed_permuted {A} (R : A -> point -> Prop) these those :
  Permutation these those -> forall total, summed R these total -> summed R those total.
Proof.
  induction 1 as [|a these those _ IH|a b rest|]; auto; intros total (x & others & first & later & whole).
  - exists x, others; auto.
  - destruct later as (y & remaining & second & each & parts).
    exists y, (fun c => x c + remaining c); repeat split; [easy|now exists x, remaining|].
    intros c; rewrite whole, parts; lia.
Qed.

Lemma summed_copies (R S : state -> point -> Prop) states total :
  (forall q x, In q states -> R q x -> S (copy q) x) -> summed R states total -> summed S (map copy states) total.
Proof. intros implies; apply summed_weaken; induction states; constructor; auto with datatypes. Qed.

Section Future.
Variables (m : model) (start : state) (v : vector).
Hypothesis reached : reachable m start (entry v).

Lemma in_future r : In r (rules (future m start v)) <->
  initial_rule start v = r \/ (exists old, In old (rules m) /\ In r (opened old)) \/
  is_branching m = true /\ exists old, copied old = r /\ In old (rules m).
Proof.
  cbn; simplify; rewrite in_app_iff, in_flat_map; destruct (is_branching m); simplify;
    rewrite ?in_map_iff; cbn; intuition easy.
Qed.

Lemma future_dimension : keeps_dimension m -> keeps_dimension (future m start v).
Proof.
  intros keeps r c [<-|[(old & listed & (from & <- & _)%in_map_iff)|(_ & old & <- & listed)]]%in_future;
    [now apply (reachable_dimension m start (entry v))|now apply (keeps old)..].
Qed.

Lemma copies_reach : is_branching m = true -> forall q x, reachable m q x -> reachable (future m start v) (copy q) x.
Proof.
  intros branching; apply closed_invariant; intros r listed y (nat_y & total & each & whole).
  apply (fire _ (copied r)); [apply in_future; eauto 6|]. split; [easy|]. exists total; split; [|easy].
  revert each; apply summed_copies; tauto.
Qed.

Lemma future_reaches q y : leads_to m start (entry v) q y -> reachable (future m start v) q y.
Proof.
  induction 1 as [y here|p x ? ? _ IH [r earlier later others y listed parts each whole nat_y]].
  { apply (Fire _ (initial_rule start v) []); [now left|constructor|..]; intros c; rewrite here.
    - cbn; simplify; lia.
    - now apply (reachable_natural m start). }
  destruct (openings_complete p (inputs r) []) as (front & back & parts' & found); [rewrite parts; apply in_elt|easy|].
  cbn [app] in parts'. apply (fire _ (rewired r (map copy front ++ p :: map copy back) (output r))).
  { apply in_future; right; left; exists r; split; [easy|]. now apply (in_map (fun from => rewired r from (output r))). }
  split; [easy|]. set (total c := sum_of (fun other => other c) others).
  exists (fun c => x c + total c); split; [|intros c; rewrite whole, entry_change; unfold total; cbn; lia].
  apply (summed_permuted _ _ _ (Permutation_middle _ _ _)); exists x, total; repeat split; [easy|].
  rewrite <- map_app; apply (summed_copies (reachable m)).
  - intros q z input; apply copies_reach, existsb_exists; exists r; split; [easy|]. rewrite parts'.
    now destruct front as [|? []], back.
  - apply summed_permuted with (earlier ++ later); [|apply summed_points; now exists others].
    apply Permutation_app_inv with p; now rewrite <- parts, parts'.
Qed.
End Future.

Section Hopeless.
Context {tables : catalog}.
Hypothesis members_true : true_members member_table.
Variables (m : model) (words : dictionary) (states : list state).
Hypothesis known : knows (counter_words words) (counters m).
Hypothesis in_dimension : keeps_dimension m.
Hypothesis all_states : forall q x, reachable m q x -> In q states.

Definition never_from (q : state) (v : vector) (t : target) (written : written_invariant) (why : witnesses) : result unit :=
  do i <- establish (future m q v) words (future_states m states) written;
  disjoint_from words states i t why.

Lemma never_from_sound q v t written why :
  reachable m q (entry v) -> proves (never_from q v t written why) (~ can_reach m (hits t) q (entry v)).
Proof.
  intros reached; pose proof (future_dimension m q v reached in_dimension) as keeps.
  after (establish_sound members_true (future m q v)) as i is_true.
  finally (disjoint_in_states members_true (future m q v)) as _ never. intros (p & y & leads & met).
  apply (never p y); eauto using future_reaches, leads_reachable.
Qed.
End Hopeless.
