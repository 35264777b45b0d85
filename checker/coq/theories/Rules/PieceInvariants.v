(** The closure of an invariant of pieces. *)

From Bvass Require Export Arguments.
From Bvass Require Loop.

Definition in_pieces (pieces : list piece) (q : state) (x : point) : Prop :=
  exists p, In p pieces /\ in_piece p q x.

(** A piece as an input of rules: with the terms of its counters, which each rule looks at. *)
Record input := { input_piece : piece; input_terms : rows }.

Definition input_of (p : piece) : input := {| input_piece := p; input_terms := terms_of p |}.

Definition inputs_by_state (pieces : list piece) : table state (list input) :=
  group_by (fun t => piece_state (input_piece t)) (Loop.map input_of pieces).

(** The first input changes fastest. *)
Fixpoint choices (by_state : table state (list input)) (states : list state) : list (list input) :=
  match states with
  | [] => [[]]
  | q :: rest =>
      Loop.flat_map (fun later => Loop.map (fun t => t :: later) (group by_state q)) (choices by_state rest)
  end.

Lemma choose_pieces (I : state -> point -> Prop) pieces states :
  (forall p, In p pieces -> well_formed p = true) -> (forall q x, I q x -> in_pieces pieces q x) ->
  forall total, summed I states total ->
  exists chosen, In (map input_of chosen) (choices (inputs_by_state pieces) states) /\
                 summed (fun p x => well_formed p = true /\ has_point p x) chosen total.
Proof.
  intros all_formed inside; induction states as [|q states IH]; intros total; [exists []; cbn; auto|].
  intros (x & others & (p & listed & in_q & in_p)%inside & (chosen & choice & rest)%IH & whole).
  exists (p :: chosen); split; [|exists x, others; auto]. cbn [choices]; simplify.
  apply in_flat_map; eexists; split; [exact choice|]. simplify; apply (in_map (fun t => t :: _)), in_group.
  simplify; auto using in_map.
Qed.

(** Counter [c] is fixed in each input, and they have less than [amount] of it. *)
Definition lacks (chosen : list input) (c amount : Z) : bool :=
  forallb (fun t => is_number (row (input_terms t) c)) chosen &&
  (Loop.sum_of (fun t => constant (row (input_terms t) c)) chosen <? amount).

Lemma lacks_sound (R : piece -> point -> Prop) chosen c amount total :
  (forall p x, R p x -> has_point p x) -> summed R chosen total ->
  lacks (map input_of chosen) c amount = true -> total c < amount.
Proof.
  intros inside parts [fixed few]%andb_prop; simplify in few.
  enough (total c = sum_of (fun t => constant (row (input_terms t) c)) (map input_of chosen)) by lia.
  clear few; revert total parts; induction chosen as [|p chosen IH]; intros total; [easy|].
  apply andb_prop in fixed as [first later].
  intros (x & others & (_ & n & [_ at_n]%at_counts_parts)%inside & rest%(IH later) & ->).
  rewrite at_n, <- value_terms_of, (value_is_number _ _ first), rest; easy.
Qed.

Definition unblocked_choices (by_state : table state (list input)) (r : rule) : list (list input) :=
  let amounts := rows_of_vector (change r) in
  let needed := Loop.map (fun c => (c, - constant (row amounts c))) (needs r) in
  Loop.filter (fun chosen => negb (existsb (fun '(c, amount) => lacks chosen c amount) needed))
              (choices by_state (inputs r)).

Definition pieces_closed (m : model) (pieces : list piece) (arguments : list argument) : result unit :=
  let safe := store_of pieces in
  let by_state := inputs_by_state pieces in
  do left_over <- fold_each "rule"
       (fun arguments r =>
          argue_each "image" (fun chosen => covers safe (image r (Loop.map input_piece chosen)))
                     arguments (unblocked_choices by_state r))
       arguments (rules m);
  none_left left_over.

Lemma pieces_closed_sound m pieces arguments : (forall p, In p pieces -> well_formed p = true) ->
  proves (pieces_closed m pieces arguments) (closed m (in_pieces pieces)).
Proof.
  intros all_formed; eapply yields_bind with (P := fun _ => closed m (in_pieces pieces));
    [|intros left_over is_closed; now checked _].
  apply fold_each_all; intros remaining r _.
  eapply yields_weaken; [apply argue_each_sound; intros chosen why _|].
  { exact (covers_sound _ _ _ _ (all_store_of _ pieces (fun _ listed => listed))). }
  cbv beta; intros _ covered y (nat_y & total & parts & whole).
  apply (choose_pieces _ pieces) in parts as (chosen & choice & parts); [|easy|tauto].
  rewrite <- (image_state r (Loop.map input_piece (map input_of chosen))); apply covered.
  - unfold unblocked_choices; simplify; apply filter_In; split; [easy|].
    apply negb_true_iff, not_true_is_false; intros (need & (c & <- & _)%in_map_iff & few)%existsb_exists.
    apply (lacks_sound _ _ _ _ _ (fun _ _ => @proj2 _ _) parts) in few; simplify in few.
    specialize (nat_y c); rewrite whole in nat_y; lia.
  - simplify; rewrite map_map, map_id; split; [easy|].
    destruct (image_complete r _ _ _ parts whole) as [n inside]; eauto.
Qed.
