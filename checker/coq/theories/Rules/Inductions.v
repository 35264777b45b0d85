(** Well-founded induction over the points of ranked pieces.

    It is about any property [safe] of configurations, and any moves that preserve it. *)

From Bvass Require Export Arguments.
From Bvass Require Loop.

(** A safe piece has a rank if the induction is to prove it. *)
Definition safe_piece := (piece * option linear)%type.

(** [0 <= lower < rank]. *)
Definition descends (s : proof_context) (rank lower : linear) : result unit :=
  check is_shown s lower else reject "the rank of the placed point is not shown to be natural";
  check is_shown s (plus rank (complement lower)) else reject "the rank of the placed point is not shown to be lower";
  Ok tt.

Lemma descends_sound w s rank lower : fits w s -> proves (descends s rank lower) (0 <= value lower w < value rank w).
Proof.
  intros fit. checked low%(is_shown_sound w _ _ fit). checked high%(is_shown_sound w _ _ fit).
  simplify in high; cbn; lia.
Qed.

Definition below_rank (pieces : store safe_piece) (rank : linear) : locator := fun s q '(which, counts) =>
  do (p, its_rank) <- fetch "there is no such safe piece" pieces which;
  do count <- counts_in s q p counts;
  do _ <- match its_rank with Some t => descends s rank (substitute count t) | None => Ok tt end;
  Ok (columns_at count p).

Section Induction.
Variables (safe : state -> point -> Prop) (ends : ending).
Hypothesis ends_sound : preserves safe ends.

Definition is_safe (p : piece) : Prop := forall x, has_point p x -> safe (piece_state p) x.

(** The points of [p] at which [rank] has the property [P] are safe. *)
Definition safe_at (P : Z -> Prop) (p : piece) (rank : linear) : Prop :=
  forall n x, natural x -> at_counts p n x -> P (value rank n) -> safe (piece_state p) x.

(** The induction hypothesis for the rank [k]. *)
Definition safe_below (k : Z) (entry : safe_piece) : Prop :=
  match entry with
  | (p, Some rank) => safe_at (fun lower => 0 <= lower < k) p rank
  | (p, None) => is_safe p
  end.

Lemma below_rank_sound pieces rank w :
  all_stored (safe_below (value rank w)) pieces -> locates safe w (below_rank pieces rank).
Proof.
  intros hypothesis s q [which counts] fit.
  after (fetch_sound (safe_below (value rank w))) as [p [t|]] p_safe; after (counts_in_sound w) as count [<- inside].
  - after (descends_sound w) as _ lower. simplify in lower. intros x nat_x equal; eapply p_safe; eauto.
  - intros x nat_x equal; apply p_safe; split; eauto.
Qed.

Definition induction_step (pieces : store safe_piece) (r : ranked_piece) : result unit :=
  let p := subject r in
  do _ <- formed p;
  check scoped (width p) (rank r) else reject "the rank uses a count that its piece does not have";
  argue (ends (below_rank pieces (rank r)) p (terms_of p)) (over_piece p) (descent r).

Lemma induction_step_sound pieces r :
  proves (induction_step pieces r)
         (forall k, all_stored (safe_below k) pieces -> safe_at (eq k) (subject r) (rank r)).
Proof.
  after formed_sound as _ is_formed. checked own_counts.
  destruct (argue _ _ _) as [[]|] eqn:argued; [|easy]. intros k hypothesis n x nat_x inside ->.
  change (proves (Ok tt) (safe (piece_state (subject r)) x)); rewrite <- argued.
  apply (argue_sound _ _ _ _ _ (over_piece_at _ n x is_formed nat_x inside)).
  intros w s last [at_x agree] fit; apply ends_sound with w; auto.
  apply below_rank_sound; now rewrite (value_scoped _ _ w n own_counts agree).
Qed.

Definition by_induction (proved : list piece) (ranked : list ranked_piece) : result unit :=
  let pieces := store_of (Loop.app (Loop.map (fun p => (p, None)) proved)
                                   (Loop.map (fun r => (subject r, Some (rank r))) ranked)) in
  for_each "piece" (induction_step pieces) ranked.

Lemma by_induction_sound proved ranked : (forall p, In p proved -> is_safe p) ->
  proves (by_induction proved ranked) (forall r, In r ranked -> is_safe (subject r)).
Proof.
  intros proved_safe; eapply yields_weaken; [apply for_each_sound; intros r _; apply induction_step_sound|].
  cbv beta; simplify; intros _ each.
  enough (all : forall k r, In r ranked -> safe_at (eq k) (subject r) (rank r))
    by (intros r listed x (nat_x & n & inside); now apply (all (value (rank r) n) r listed n)).
  intros k; induction k as [k IH] using (well_founded_ind (Z.lt_wf 0)).
  intros r listed; apply (each r listed), all_store_of.
  intros entry [(p & <- & earlier)%in_map_iff|(other & <- & also)%in_map_iff]%in_app_or; [now apply proved_safe|].
  intros n x nat_x inside lower; now apply (IH _ lower other also n).
Qed.
End Induction.
