(** Regions: a base plus any sum of periods, in one state. *)

From Bvass Require Export Periods Reachability.
From Bvass Require Loop.

Record region := { region_state : state; base : vector; periods : list Z }.

#[export] Instance region_key : Key region.
Proof.
  apply (key_by (fun r => (base r, (periods r, region_state r)))). intros [] []; cbn; congruence.
Defined.

Definition moved (r : region) (by_vector : vector) : region :=
  {| region_state := region_state r; base := add (base r) by_vector; periods := periods r |}.

Definition with_periods (r : region) (ps : list Z) : region :=
  {| region_state := region_state r; base := base r; periods := ps |}.

(** The sums of a point of each, in the state of the first. *)
Definition join (r s : region) : region :=
  {| region_state := region_state r; base := add (base r) (base s);
     periods := union (periods r) (periods s) |}.

(** What a rule makes before any input is added. *)
Definition origin (r : rule) : region :=
  {| region_state := output r; base := change r; periods := [] |}.

Section Regions.
Context {tables : catalog}.

Definition read_region (r : written_region) : result region :=
  do ps <- period_set (written_periods r);
  Ok {| region_state := written_state r; base := written_base r; periods := ps |}.

(** The point may have negative counters. *)
Definition within (r : region) (x : point) : Prop :=
  exists y, spans (periods r) y /\ forall c, x c = entry (base r) c + y c.

Lemma within_base r : within r (entry (base r)).
Proof. exists (fun _ => 0); split; [apply sums_zero|lia]. Qed.

Lemma within_ext r x y : within r x -> (forall c, y c = x c) -> within r y.
Proof. intros (z & spanned & parts) equal; exists z; split; [easy|]. intros c; now rewrite equal. Qed.

Lemma within_join r s x :
  within (join r s) x <-> exists y z, within r y /\ within s z /\ forall c, x c = y c + z c.
Proof.
  split.
  - intros (both & (y & z & first & second & parts)%spans_union & whole).
    exists (fun c => entry (base r) c + y c), (fun c => entry (base s) c + z c).
    repeat split; [now exists y|now exists z|]. intros c; rewrite whole, parts; cbn; simplify; lia.
  - intros (x1 & x2 & (y & first & in_r) & (z & second & in_s) & whole).
    exists (fun c => y c + z c); split; [apply spans_union; eauto|].
    intros c; rewrite whole, in_r, in_s; cbn; simplify; lia.
Qed.

Lemma within_joined sets : forall start x,
  within (fold_left join sets start) x <->
  exists y total, within start y /\ summed within sets total /\ forall c, x c = y c + total c.
Proof.
  induction sets as [|s sets IH]; intros start x; cbn [fold_left summed]; [|rewrite IH]; split.
  - intros inside; exists x, (fun _ => 0); auto with zarith.
  - intros (y & total & inside & zero & whole); apply (within_ext _ _ _ inside).
    intros c; rewrite whole, zero; lia.
  - intros (both & others & (y & z & first & second & parts)%within_join & rest & whole).
    exists y, (fun c => z c + others c); repeat split; eauto. intros c; rewrite whole, parts; lia.
  - intros (y & total & first & (z & others & second & rest & parts) & whole).
    exists (fun c => y c + z c), others; rewrite within_join; repeat split; eauto.
    intros c; rewrite whole, parts; lia.
Qed.

(** The image of [sets] under a rule. *)
Definition set_image (r : rule) (sets : list region) : region := fold_left join sets (origin r).

Lemma set_image_state r sets : region_state (set_image r sets) = output r.
Proof. now apply (fold_keeps (fun s => region_state s = output r)). Qed.

Lemma within_set_image r sets x :
  within (set_image r sets) x <->
  exists total, summed within sets total /\ forall c, x c = entry (change r) c + total c.
Proof.
  unfold set_image; rewrite within_joined; split.
  - intros (y & total & (z & zero & parts) & each & whole); exists total; split; [easy|].
    intros c; rewrite whole, parts, (sums_nil _ zero); cbn; lia.
  - intros (total & each & whole); exists (entry (change r)), total.
    split; [exact (within_base (origin r))|easy].
Qed.

Definition as_linear_set (r : region) : linear_set :=
  {| set_state := region_state r; set_base := base r; set_periods := vectors (periods r) |}.

Lemma in_linear_set r q x : in_set (as_linear_set r) q x <-> region_state r = q /\ within r x.
Proof.
  unfold in_set; cbn; unfold vectors; simplify; apply and_iff_compat_l; split.
  - intros spanned; eexists; split; [exact spanned|cbn; lia].
  - intros (y & spanned & parts); apply (sums_ext _ _ _ spanned); intros c; rewrite parts; lia.
Qed.

(** * Regions without a natural point *)

Definition raises (ps : list Z) (c : Z) : bool :=
  existsb (fun p => existsb (fun '(i, a) => (i =? c) && (0 <? a)) (period p)) ps.

Lemma raises_false ps c y : raises ps c = false -> spans ps y -> y c <= 0.
Proof.
  intros never; apply sums_sign; intros g (p & <- & listed)%in_map_iff.
  induction ps as [|p' ps IH]; [easy|]. apply orb_false_iff in never as [first others].
  destruct listed as [->|]; [clear IH|auto].
  induction (period p) as [|[i a] v IH]; [easy|]. apply orb_false_iff in first as [head tail%IH].
  simplify; destruct (i =? c); lia.
Qed.

(** The first counter that is negative in the base, and positive in no period. *)
Definition blocker (r : region) : option Z :=
  match find (fun '(c, a) => (a <? 0) && negb (raises (periods r) c)) (base r) with
  | Some (c, _) => if entry_at (base r) c <? 0 then Some c else None
  | None => None
  end.

Lemma blocker_sound r c x : blocker r = Some c -> within r x -> x c < 0.
Proof.
  unfold blocker; destruct (find _ _) as [[i a]|] eqn:found; [|easy]. simplify.
  destruct (Z.ltb_spec (entry (base r) i) 0); [|easy]. intros [= ->] (y & spanned & ->).
  apply find_some in found as [_ [_ never%negb_true_iff]%andb_prop].
  pose proof (raises_false _ _ _ never spanned); lia.
Qed.
End Regions.
