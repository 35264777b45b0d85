(** Refutations by splits and cuts. *)

From Bvass Require Export ProofContexts.
From Bvass Require Loop.

Record branch := { known : proof_context; last_given : linear }.

Definition deepen (b : branch) (t : linear) : branch := {| known := give (known b) t; last_given := t |}.

Definition content (t : linear) : Z := fold_left (fun g '(_, a) => Z.gcd g a) (coefficients t) 0.

(** Divides by the greatest common divisor of the coefficients, and rounds the constant down. *)
Definition tighten (t : linear) : linear :=
  let g := content t in
  if g <=? 1 then t
  else {| constant := constant t / g; coefficients := Loop.map (fun '(i, a) => (i, a / g)) (coefficients t) |}.

Lemma content_divides t i a : In (i, a) (coefficients t) -> (content t | a).
Proof.
  intros listed; apply (fold_establishes (fun g => (g | a)) _ _ _ _ listed).
  - intros g; apply Z.gcd_divide_r.
  - intros g [j b]; apply Z.divide_trans, Z.gcd_divide_l.
Qed.

Lemma tighten_sound t w : 0 <= value t w -> 0 <= value (tighten t) w.
Proof.
  unfold tighten; destruct (Z.leb_spec (content t) 1) as [|large]; [easy|].
  pose proof (content_divides t) as divides; set (g := content t) in *.
  rewrite !value_dot; cbn; simplify.
  assert (dot (coefficients t) w = dot (map (fun '(i, a) => (i, a / g)) (coefficients t)) w * g) as ->.
  { clearbody g; induction (coefficients t) as [|[i a] v IH]; cbn [map]; simplify; [easy|].
    destruct (divides i a) as [k ->]; [now left|]. rewrite IH, Z.div_mul; eauto with datatypes; lia. }
  intros met; rewrite <- Z.div_add by lia; apply Z.div_pos; lia.
Qed.

Definition cut (s : proof_context) (summands : list (Z * linear)) : result linear :=
  check forallb (fun '(k, _) => 0 <? k) summands else reject "a cut has a multiple that is not positive";
  check forallb (fun '(_, t) => holds_in s (hashed_of t)) summands
    else reject "a cut uses a term that does not hold";
  Ok (tighten (total (Loop.map (fun '(k, t) => times k t) summands))).

Lemma cut_sound w s summands : fits w s -> yields (cut s summands) (fun t => 0 <= value t w).
Proof.
  intros fit. checked positive. checked hold. apply tighten_sound; simplify; rewrite sum_of_map.
  apply sum_of_natural; intros [k t] listed; simplify; apply Z.mul_nonneg_nonneg.
  - apply (forallb_in _ _ _ positive) in listed; cbn in listed; lia.
  - exact (holds_in_sound _ _ fit _ (forallb_in _ _ _ hold listed)).
Qed.

(** Checks a move that ends a branch by placing points in safe pieces. *)
Definition placer := proof_context -> move -> result unit.

Definition nowhere : placer := fun _ _ => reject "there is no safe piece to be inside".

Section Refutations.
Variable inside : placer.

(** [open] lists the branches that have not ended, the current one first. *)
Definition play (open : list branch) (next : move) : result (list branch) :=
  match open with
  | [] => reject "the last branch has ended"
  | b :: others =>
      match next with
      | Split t => Ok (deepen b t :: deepen b (complement t) :: others)
      | Cut summands => do t <- cut (known b) summands; Ok (deepen b t :: others)
      | Close =>
          check evident (known b) (complement (last_given b)) || contradicted (known b)
            else reject "the branch is closed without a contradiction";
          Ok others
      | Place _ _ | Derive _ _ => do _ <- inside (known b) next; Ok others
      | Infer _ => reject "only an argument about clauses may have a lemma"
      end
  end.

Definition refute (s : proof_context) (moves : list move) : result unit :=
  do open <- fold_each "move" play [{| known := s; last_given := number 0 |}] moves;
  check is_empty open else reject "the moves end before the last branch does";
  Ok tt.

(** Values [w] lie on some open branch until such a move shows the goal. *)
Variables (w : Z -> Z) (goal : Prop).
Hypothesis inside_sound : forall s last, fits w s -> proves (inside s last) goal.

Definition on_branch (b : branch) : Prop := fits w (known b) /\ 0 <= value (last_given b) w.

Lemma on_deeper b t : on_branch b -> 0 <= value t w -> on_branch (deepen b t).
Proof. intros [fit _] met; split; [now apply fits_give|easy]. Qed.

Lemma play_sound open next :
  goal \/ Exists on_branch open -> yields (play open next) (fun open => goal \/ Exists on_branch open).
Proof.
  destruct open as [|b others]; [easy|]. rewrite Exists_cons, <- or_assoc, (or_comm goal), or_assoc.
  intros [here|elsewhere]; destruct next as [t|summands| |safe counts|rule placements|inferred]; cbn [play].
  - right; destruct (Z_le_gt_dec 0 (value t w)); [left|right; left]; apply on_deeper; simplify; auto; lia.
  - after (cut_sound w _ _ (proj1 here)) as t met. right; left; now apply on_deeper.
  - destruct here as [fit met]. checked [absurd%(evident_sound w _ _ fit)|[]%(contradicted_sound w _ fit)]%orb_prop.
    simplify in absurd; lia.
  - after (inside_sound _ _ (proj1 here)) as _ shown. now left.
  - after (inside_sound _ _ (proj1 here)) as _ shown. now left.
  - easy.
  - cbn; intuition.
  - whatever t. cbn; intuition.
  - now checked _.
  - now whatever _.
  - now whatever _.
  - easy.
Qed.

Lemma refute_sound s moves : fits w s -> proves (refute s moves) goal.
Proof.
  intros fit; eapply yields_bind; [apply fold_each_keeps; [|exact play_sound]|].
  - right; left; now split.
  - intros open result. checked ->%is_empty_true. now destruct result as [|[]%Exists_nil].
Qed.
End Refutations.
