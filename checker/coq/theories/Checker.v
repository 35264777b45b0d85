(** The checker, from a model's text and a certificate's bytes to a verdict. *)

From Bvass Require Export Models Decoder Claims.
From Bvass Require Loop.

(** What the driver supplies. These only refuse inputs, so the theorem holds whatever they do. *)
Record helpers := { sha256 : bytes -> bytes; identifier : text -> bool }.

Inductive verdict :=
| Verified (m : model) (proven : list claim)
| Bad_model (why : failure)
| Bad_requirements (why : failure)
| Bad_certificate (why : failure)
| Unmet (why : failure).

Section Certificate.
Variables (m : model) (words : dictionary) (states : list state) (index : rule_index).
Hypothesis known : knows (counter_words words) (counters m).
Hypothesis in_dimension : keeps_dimension m.
Hypothesis all_states : forall q x, reachable m q x -> In q states.
Hypothesis indexed : index = index_of m.

Definition prove_all (used : proof_model) (cert : certificate) : result (list proved) :=
  check negb (is_empty (claims cert)) else reject "the certificate claims nothing";
  do tables <- read_catalog cert;
  do facts <- derive (working used) (steps cert);
  do established <-
       map_each "invariant" (establish (working used) words (Loop.app states (sum_states used))) (invariants cert);
  let established := store_of established in
  do proved_homes <- map_each "home"
       (fun written => do _ <- only_unsplit (is_split cert); prove_home m words states facts established written)
       (homes cert);
  let extended := if is_extended cert then Some index else None in
  map_each "claim" (prove m words states extended used facts established (is_split cert) (store_of proved_homes))
           (claims cert).

Lemma prove_all_sound used cert : represents used m -> (is_split cert = false -> working used = m) ->
  yields (prove_all used cert) (fun all => forall p, In p all -> truly m p).
Proof.
  intros represented unsplit. checked _. after read_catalog_sound as tables members_true.
  after derive_sound as facts facts_true.
  after (map_each_all _ (true_invariant m)) as established invariants_true%all_store_of.
  { intros written; pose proof represented as [equal keeps _]; pose proof known as also; rewrite <- equal in also.
    finally establish_sound as i is_true. revert is_true; apply true_invariant_smaller, represented. }
  after (map_each_all _ (is_home m)) as proved_homes homes_true%all_store_of.
  { intros written. after only_unsplit_sound as _ equal%unsplit. rewrite equal in facts_true. now apply prove_home_sound. }
  apply map_each_all; intros written; apply prove_sound; auto. destruct (is_extended cert); [now intros ? [= <-]|easy].
Qed.

(** Whether a certificate may name sum states is only said after its tables. So they are allowed at
    first, and if they should not have been, it is decoded again. *)
Definition check_file (h : helpers) (input : file) : result (list proved) :=
  do version <- read_envelope input (sha256 h (encode_model m states));
  do split <- if version <? 3 then Ok (as_written m) else split_model m;
  let decode_with more :=
    decode input version (dimension (counter_words words)) (Loop.app states more) (future_states m states) in
  do cert <- decode_with (sum_states split);
  if is_split cert then prove_all split cert
  else do cert <- if is_empty (sum_states split) then Ok cert else decode_with [];
       prove_all (as_written m) cert.

Lemma check_file_sound h input : yields (check_file h input) (fun all => forall p, In p all -> truly m p).
Proof.
  whatever version. apply yields_bind with (fun used => represents used m).
  { destruct (version <? 3); [apply as_written_represents|apply split_model_sound]. }
  intros split represented. whatever cert. destruct (is_split cert) eqn:flagged.
  - apply prove_all_sound; [easy|congruence].
  - whatever again. apply prove_all_sound; [apply as_written_represents|easy].
Qed.
End Certificate.

(** Goes on with the value of [r], or ends with its failure as the verdict. *)
Definition unless {A} (fault : failure -> verdict) (r : result A) (next : A -> verdict) : verdict :=
  match r with Ok a => next a | Fail why => fault why end.

Definition verify (h : helpers) (model_text : text) (input : file) (requirements : option text) : verdict :=
  unless Bad_model (read_model (identifier h) model_text) (fun '(m, names) =>
  let states := states_of m in
  let words := {| is_identifier := identifier h; counter_words := names;
                  known_states := fold_left (fun known q => set known q tt) states Empty |} in
  let index := index_of m in
  unless Bad_requirements
    (match requirements with Some file => read_requirements m words (Some index) file | None => Ok [] end) (fun required =>
  unless Bad_certificate (check_file m words states index h input) (fun all =>
  unless Unmet (all_found required (Loop.flat_map findings all)) (fun _ =>
  Verified m (Loop.map statement all))))).

Lemma unless_verified {A} fault (r : result A) next P m proven :
  yields r P -> (forall why, fault why <> Verified m proven) -> unless fault r next = Verified m proven ->
  exists a, P a /\ next a = Verified m proven.
Proof. destruct r; cbn; [eauto|]. now intros _ never []%never. Qed.

Lemma verify_sound h model_text input requirements m proven :
  verify h model_text input requirements = Verified m proven ->
  denotes model_text m /\ Forall (holds m) proven /\ forall file, requirements = Some file -> fulfils m file.
Proof.
  intros ([m' names] & [denoted known] & rest)%(unless_verified _ _ _ _ _ _ (read_model_sound _ _)); [|easy].
  cbv zeta in rest; set (words := Build_dictionary _ _ _) in rest.
  apply unless_verified with (P := fun required => forall file, requirements = Some file ->
    (forall line f, In (line, f) required -> true_finding m' f) -> fulfils m' file)
    in rest as (required & suffices & rest); [| |easy].
  2: { destruct requirements as [file|]; [|easy].
       finally (read_requirements_sound m' words known) as required suffices; [|now intros _ [= <-]].
       intros index [= <-]; eauto using denotes_dimension. }
  apply (unless_verified _ _ _ _ _ _
           (check_file_sound m' words _ _ known (denotes_dimension _ _ denoted) (reachable_state m') eq_refl h input))
    in rest as (all & all_true & rest); [|easy].
  apply (unless_verified _ _ _ _ _ _ (all_found_sound _ _)) in rest as (_ & found & [= <- <-]); [|easy].
  simplify; simplify in found; repeat split; [easy| |].
  - apply Forall_map, Forall_forall; intros p listed; now apply all_true.
  - intros file given; apply (suffices file given).
    intros line f (p & [_ each]%all_true & listed)%found%in_flat_map; rewrite Forall_forall in each; auto.
Qed.
