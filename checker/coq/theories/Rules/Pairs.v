(** The shortcut for a rule with two inputs whose sets are small and lie in the plane.

    Millions of pairs can share a few lowest sums. The sums of the bases of all pairs with the same
    periods are marked in a grid, a row at a time. A sum that is a period above another is skipped. *)

From Coq Require Zwf.
From Bvass Require Export Regions.
From Bvass Require Loop.

Definition small_limit := 4096.

Definition planar (x y : Z) : vector := normal [(0, x); (1, y)].

Definition x_of (v : vector) : Z := entry_at v 0.
Definition y_of (v : vector) : Z := entry_at v 1.

Definition is_small (v : vector) : bool :=
  forallb (fun '(c, a) => ((c =? 0) || (c =? 1)) && (0 <=? a) && (a <? small_limit)) v.

Lemma entry_planar x y c : entry (planar x y) c = if c =? 0 then x else if c =? 1 then y else 0.
Proof.
  unfold planar; simplify; rewrite !(Z.eqb_sym _ c).
  destruct (Z.eqb_spec c 0), (Z.eqb_spec c 1); lia.
Qed.

Lemma is_small_sound v : is_small v = true ->
  0 <= x_of v /\ 0 <= y_of v /\ forall c, entry v c = entry (planar (x_of v) (y_of v)) c.
Proof.
  intros small; assert (each : forall c, 0 <= entry v c /\ (c <> 0 -> c <> 1 -> entry v c = 0)).
  { intros c; induction v as [|[i a] v IH]; [easy|]. apply andb_prop in small as [head tail%IH].
    simplify; destruct (Z.eqb_spec i c); lia. }
  unfold x_of, y_of; simplify; repeat split; try apply each. intros c; rewrite entry_planar.
  destruct (Z.eqb_spec c 0) as [->|]; [easy|]. destruct (Z.eqb_spec c 1) as [->|]; [easy|now apply each].
Qed.

(** * Grids *)

(** For each [x], an integer whose bit [y] is set if [(x, y)] is marked. *)
Definition grid := table Z Z.

Definition bits_at (g : grid) (x : Z) : Z := default 0 (get g x).

Definition marked (g : grid) (x y : Z) : Prop := Z.testbit (bits_at g x) y = true.

Definition mark (g : grid) (x bits : Z) : grid := alter g x (fun old => Z.lor (default 0 old) bits).

Definition grid_of (sets : list region) : grid :=
  fold_left (fun g s => mark g (x_of (base s)) (Z.shiftl 1 (y_of (base s)))) sets Empty.

(** Marks all of [lines], moved by the base of [s]. *)
Definition mark_moved (lines : list (Z * Z)) (g : grid) (s : region) : grid :=
  let x := x_of (base s) in
  let y := y_of (base s) in
  fold_left (fun g '(x', bits) => mark g (x + x') (Z.shiftl bits y)) lines g.

Lemma marked_mark g x bits x' y :
  marked (mark g x bits) x' y <-> marked g x' y \/ x' = x /\ Z.testbit bits y = true.
Proof.
  unfold marked, mark, bits_at; rewrite get_alter; destruct (same_spec x' x) as [->|]; [|tauto].
  cbn; rewrite Z.lor_spec, orb_true_iff; tauto.
Qed.

Lemma marked_line g x y :
  marked g x y -> exists bits, In (x, bits) (entries g) /\ Z.testbit bits y = true.
Proof.
  unfold marked, bits_at; destruct (get g x) as [bits|] eqn:found; cbn [default].
  - exists bits; split; [now apply in_entries|easy].
  - now rewrite Z.testbit_0_l.
Qed.

Lemma grid_of_marks sets s :
  In s sets -> 0 <= y_of (base s) -> marked (grid_of sets) (x_of (base s)) (y_of (base s)).
Proof.
  intros listed nat_y; apply (fold_establishes (fun g => marked g _ _) _ _ _ _ listed);
    intros; apply marked_mark; [right|now left].
  now rewrite Z.shiftl_spec, Z.sub_diag.
Qed.

Lemma mark_moved_keeps lines g s x y : marked g x y -> marked (mark_moved lines g s) x y.
Proof. apply (fold_keeps (fun g => marked g x y)); intros g' [x' bits]; rewrite marked_mark; auto. Qed.

Lemma mark_moved_marks others g s x y : marked others x y -> 0 <= y -> 0 <= y_of (base s) ->
  marked (mark_moved (entries others) g s) (x_of (base s) + x) (y_of (base s) + y).
Proof.
  intros (bits & listed & bit)%marked_line nat_y nat_shift.
  apply (fold_establishes (fun g => marked g _ _) _ _ _ _ listed).
  - intros g'; apply marked_mark; right; split; [easy|]. rewrite Z.shiftl_spec, Z.add_simpl_l; [easy|lia].
  - intros g' [x' bits']; rewrite marked_mark; auto.
Qed.

(** * Products of groups of sets *)

(** All pairs of some sets with the same periods, and others with the same periods. *)
Record product := { joint_periods : list Z; first_sets : list region; second_lines : list (Z * Z) }.

Definition products (firsts seconds : list region) : list product :=
  let grids := Loop.map (fun '(qs, sets) => (qs, entries (grid_of sets))) (entries (group_by periods seconds)) in
  Loop.flat_map
    (fun '(ps, sets) =>
       Loop.map (fun '(qs, lines) => {| joint_periods := union ps qs; first_sets := sets; second_lines := lines |})
                grids)
    (entries (group_by periods firsts)).

Definition sums_of (all : list product) : grid :=
  fold_left (fun g p => fold_left (mark_moved (second_lines p)) (first_sets p) g) all Empty.

Lemma sums_of_marks firsts seconds a b :
  In a firsts -> In b seconds -> 0 <= y_of (base a) -> 0 <= y_of (base b) ->
  exists all, In (union (periods a) (periods b), all) (entries (group_by joint_periods (products firsts seconds))) /\
              marked (sums_of all) (x_of (base a) + x_of (base b)) (y_of (base a) + y_of (base b)).
Proof.
  intros (like_a & group_a & in_a)%(in_some_group periods) (like_b & group_b & in_b)%(in_some_group periods).
  intros nat_a nat_b.
  set (p := {| joint_periods := union (periods a) (periods b); first_sets := like_a;
               second_lines := entries (grid_of like_b) |}).
  destruct (in_some_group joint_periods (products firsts seconds) p) as (all & group_p & in_p).
  { unfold products; simplify; apply in_flat_map; exists (periods a, like_a); split; [easy|].
    simplify; rewrite map_map; apply in_map_iff; now exists (periods b, like_b). }
  exists all; split; [easy|]. apply (fold_establishes (fun g => marked g _ _) _ _ _ _ in_p).
  - intros g; apply (fold_establishes (fun g => marked g _ _) _ _ _ _ in_a); [|auto using mark_moved_keeps].
    intros g'; apply mark_moved_marks; auto using grid_of_marks.
  - intros g p'; apply (fold_keeps (fun g => marked g _ _)); auto using mark_moved_keeps.
Qed.

(** * The lowest sums *)

Section Lowest.
Context {tables : catalog}.
Variable known : region -> bool.

Definition is_small_set (s : region) : bool :=
  is_small (base s) && forallb (fun p => is_small (period p)) (periods s).

Definition is_step (v : vector) : bool := is_small v && (0 <? x_of v + y_of v).

(** The marks in line [x] that are one of [strides] above another. *)
Fixpoint shadowed (g : grid) (x : Z) (strides : list vector) (bits : Z) : Z :=
  match strides with
  | [] => bits
  | v :: rest =>
      let below := if x_of v <=? x then bits_at g (x - x_of v) else 0 in
      shadowed g x rest (Z.lor bits (Z.shiftl below (y_of v)))
  end.

Definition image_at (r : rule) (ps : list Z) (x y : Z) : region :=
  with_periods (moved (origin r) (planar x y)) ps.

Definition lowest_known (r : rule) (ps : list Z) (g : grid) : bool :=
  let strides := Loop.filter is_step (vectors ps) in
  forallb (fun '(x, bits) =>
             let lowest := Z.ldiff bits (shadowed g x strides 0) in
             (0 <=? lowest) &&
             Loop.all_below (Z.log2 lowest + 1)
                            (fun y => negb (Z.testbit lowest y) || known (image_at r ps x y)))
          (entries g).

Definition pairs_known (r : rule) (firsts seconds : list region) : bool :=
  forallb (fun '(ps, all) => lowest_known r ps (sums_of all))
          (entries (group_by joint_periods (products firsts seconds))).

Lemma shadowed_sound g x y strides : 0 <= y -> forall bits, Z.testbit (shadowed g x strides bits) y = true ->
  Z.testbit bits y = true \/
  exists v, In v strides /\ x_of v <= x /\ marked g (x - x_of v) (y - y_of v).
Proof.
  intros nat_y; induction strides as [|v rest IH]; cbn; [auto|].
  intros bits [set|(u & later & lower)]%IH; [|eauto].
  rewrite Z.lor_spec, Z.shiftl_spec in set by easy. apply orb_prop in set as [|set]; [auto|].
  destruct (Z.leb_spec (x_of v) x); [eauto 6|now rewrite Z.testbit_0_l in set].
Qed.

Lemma bit_position bits y : 0 <= bits -> Z.testbit bits y = true -> 0 <= y <= Z.log2 bits.
Proof.
  intros nat_bits set; destruct (Z_lt_le_dec y 0); [now rewrite Z.testbit_neg_r in set|].
  destruct (Z_lt_le_dec (Z.log2 bits) y); [now rewrite Z.bits_above_log2 in set|lia].
Qed.

Lemma marked_natural g x y : marked g x y -> 0 <= y.
Proof. unfold marked; destruct (Z_lt_le_dec y 0); [now rewrite Z.testbit_neg_r|easy]. Qed.

Definition in_known (r : rule) (z : point) : Prop :=
  exists s, known s = true /\ region_state s = output r /\ within s z.

(** Each step down lowers [x + y], so the steps end at a sum that is not skipped. *)
Lemma lowest_known_sound r ps g z : lowest_known r ps g = true ->
  forall x y, 0 <= x -> marked g x y -> within (image_at r ps x y) z -> in_known r z.
Proof.
  intros all x y; remember (x + y) as height eqn:sum; revert x y sum.
  induction height as [height IH] using (well_founded_ind (Zwf.Zwf_well_founded 0)).
  intros x y -> nat_x is_marked inside; pose proof (marked_natural _ _ _ is_marked) as nat_y.
  destruct (marked_line _ _ _ is_marked) as (bits & [sign each]%(forallb_in _ _ _ all)%andb_prop & bit).
  set (shadow := shadowed _ _ _ _) in *. destruct (Z.testbit shadow y) eqn:is_shadowed.
  - apply shadowed_sound in is_shadowed as [none|(v & stride & fits & lower)]; [| |easy].
    { now rewrite Z.testbit_0_l in none. }
    unfold vectors in stride; simplify in stride.
    apply filter_In in stride as [listed [(_ & _ & flat)%is_small_sound rises]%andb_prop].
    apply (IH (x - x_of v + (y - y_of v))) with (x - x_of v) (y - y_of v); try easy; [red; lia|lia|].
    destruct inside as (u & spanned & parts); exists (fun c => entry v c + u c); split.
    + apply sums_add; [now apply sums_one|easy].
    + intros c; rewrite parts, flat; cbn; rewrite !entry_add, !entry_planar.
      destruct (c =? 0); [|destruct (c =? 1)]; lia.
  - assert (lowest : Z.testbit (Z.ldiff bits shadow) y = true) by now rewrite Z.ldiff_spec, bit, is_shadowed.
    apply Z.leb_le in sign; pose proof (bit_position _ _ sign lowest).
    apply (Loop.all_below_sound _ _ y) in each; [|lia]. cbv beta in each; rewrite lowest in each.
    now exists (image_at r ps x y).
Qed.

Lemma pairs_known_sound r firsts seconds a b z :
  pairs_known r firsts seconds = true -> In a firsts -> In b seconds ->
  is_small (base a) = true -> is_small (base b) = true ->
  within (set_image r [a; b]) z -> in_known r z.
Proof.
  intros all in_a in_b (xa & ya & flat_a)%is_small_sound (xb & yb & flat_b)%is_small_sound inside.
  destruct (sums_of_marks _ _ _ _ in_a in_b ya yb) as (some & lowest%(forallb_in _ _ _ all) & is_marked).
  apply (lowest_known_sound _ _ _ _ lowest _ _ (Z.add_nonneg_nonneg _ _ xa xb) is_marked).
  destruct inside as (u & spanned & parts); exists u; split; [exact spanned|].
  intros c; rewrite parts; cbn; rewrite !entry_add, flat_a, flat_b, !entry_planar.
  destruct (c =? 0); [|destruct (c =? 1)]; lia.
Qed.
End Lowest.
