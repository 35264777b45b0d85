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

Definition prove_all (m : model) (used : proof_model) (words : dictionary) (states : list state) (cert : certificate) :=
  check negb (is_empty (claims cert)) else reject "the certificate claims nothing";
  do tables <- read_catalog cert;
  do facts <- derive (working used) (steps cert);
  do established <-
       map_each "invariant" (establish (working used) words (Loop.app states (sum_states used))) (invariants cert);
  map_each "claim" (prove m words states None used facts (store_of established)) (claims cert).

Lemma prove_all_sound m used words cert :
  knows (counter_words words) (counters m) -> keeps_dimension m -> represents used m ->
  yields (prove_all m used words (states_of m) cert) (fun all => forall p, In p all -> truly m p).
Proof.
  intros known in_dimension represented. checked _. after read_catalog_sound as tables members_true.
  after derive_sound as facts facts_true.
  after (map_each_sound _ (fun _ => true_invariant (working used))) as established each.
  { destruct represented as [equal keeps _]; rewrite <- equal in known. intros; apply establish_sound; auto. }
  finally (map_each_sound _ (fun _ => truly m)) as all proven.
  - intros written; apply prove_sound; auto; [apply reachable_state|easy|]. apply all_store_of; intros i listed.
    destruct (Forall2_in_right _ _ _ _ each listed) as (_ & _ & is_true); revert is_true.
    apply true_invariant_smaller, represented.
  - intros p listed; now destruct (Forall2_in_right _ _ _ _ proven listed) as (_ & _ & is_true).
Qed.

Definition check_file (h : helpers) (m : model) (words : dictionary) (states : list state) (input : file) :=
  do e <- read_envelope input (sha256 h (encode_model m states));
  do used <- if is_split e then split_model m else Ok (as_written m);
  do cert <- decode input e (dimension (counter_words words)) (Loop.app states (sum_states used));
  prove_all m used words states cert.

Lemma check_file_sound h m words input : knows (counter_words words) (counters m) -> keeps_dimension m ->
  yields (check_file h m words (states_of m) input) (fun all => forall p, In p all -> truly m p).
Proof.
  intros known in_dimension. whatever e. apply yields_bind with (fun used => represents used m).
  - destruct (is_split e); [apply split_model_sound|apply as_written_represents].
  - intros used represented. whatever cert. now apply prove_all_sound.
Qed.

(** Goes on with the value of [r], or ends with its failure as the verdict. *)
Definition unless {A} (fault : failure -> verdict) (r : result A) (next : A -> verdict) : verdict :=
  match r with Ok a => next a | Fail why => fault why end.

Definition verify (h : helpers) (model_text : text) (input : file) (requirements : option text) : verdict :=
  unless Bad_model (read_model (identifier h) model_text) (fun '(m, names) =>
  let states := states_of m in
  let words := {| is_identifier := identifier h; counter_words := names;
                  known_states := fold_left (fun known q => set known q tt) states Empty |} in
  unless Bad_requirements
    (match requirements with Some file => read_requirements m words (Some (index_of m)) file | None => Ok [] end) (fun required =>
  unless Bad_certificate (check_file h m words states input) (fun all =>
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
  apply (unless_verified _ _ _ _ _ _ (check_file_sound h m' words input known (denotes_dimension _ _ denoted)))
    in rest as (all & all_true & rest); [|easy].
  apply (unless_verified _ _ _ _ _ _ (all_found_sound _ _)) in rest as (_ & found & [= <- <-]); [|easy].
  simplify; simplify in found; repeat split; [easy| |].
  - apply Forall_map, Forall_forall; intros p listed; now apply all_true.
  - intros file given; apply (suffices file given).
    intros line f (p & [_ each]%all_true & listed)%found%in_flat_map; rewrite Forall_forall in each; auto.
Qed.
