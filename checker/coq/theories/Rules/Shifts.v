(** A condition about the counters plus a vector. Its remainders join those of other conditions. *)

From Bvass Require Export Operators.
From Bvass Require Loop.

(** The negative variables of a condition are its remainders, so no point needs a value there. *)
Definition displaced (d : vector) (x : point) : point := fun c => if 0 <=? c then x c + entry d c else 0.

(** The first remainders of a condition, each with the variable that stands for it once it is shifted. *)
Record shifting := { shifted_count : Z; shifted_variables : rows; shared : remainder_table }.

Definition shifted_term (d : rows) (s : shifting) (i : Z) : linear :=
  match get (shifted_variables s) i with
  | Some t => t
  | None => if 0 <=? i then plus (variable i) (row d i) else number 0
  end.

Definition shift_remainder (d : rows) (r : remainder) (s : shifting) : shifting :=
  let '(j, l) := note (shared s) {| dividend := substitute (shifted_term d s) (dividend r); modulus := modulus r |} in
  {| shifted_count := shifted_count s + 1;
     shifted_variables := set (shifted_variables s) (remainder_variable (shifted_count s))
                              (variable (remainder_variable j));
     shared := l |}.

Definition shift_remainders (d : rows) (rs : list remainder) (l : remainder_table) : shifting :=
  Loop.fold_right (shift_remainder d) {| shifted_count := 0; shifted_variables := Empty; shared := l |} rs.

Definition shifted (p : condition) (d : vector) (l : remainder_table) : formula linear * remainder_table :=
  let by_counter := rows_of_vector d in
  let s := shift_remainders by_counter (remainders p) l in
  (map_atoms (substitute (shifted_term by_counter s)) (body p) id, shared s).

Lemma shift_remainders_sound d rs l : accurate l ->
  let s := shift_remainders (rows_of_vector d) rs l in
  shifted_count s = size rs /\ continues l (shared s) /\
  always (shared s) (fun x v => forall i, value (shifted_term (rows_of_vector d) s i) v = variables_at rs (displaced d x) i).
Proof.
  intros sound; unfold shift_remainders; rewrite Loop.fold_right_eq.
  induction rs as [|r rs (count & grown & earlier)]; cbn [fold_right].
  { split; [easy|]. split; [now apply continues_refl|]. intros later x i.
    unfold shifted_term, displaced; cbn; change (get Empty i) with (@None linear).
    destruct (Z.leb_spec 0 i); simplify; [now rewrite variables_have_counters|easy]. }
  set (s := fold_right _ _ rs) in *; unfold shift_remainder; set (r' := {| dividend := _ |}).
  assert (stands : always (shared s)
    (fun x v => value (dividend r') v = value (dividend r) (variables_at rs (displaced d x)))).
  { intros later x; cbn; simplify; apply value_ext, earlier. }
  pose proof (note_sound _ r' _ (proj1 grown) stands) as is_noted.
  destruct (note _ _) as [j l'], is_noted as [further found]; cbn [shifted_count shared].
  split; [simplify; lia|]. split; [now apply continues_trans with (shared s)|]. intros later x i.
  unfold shifted_term; cbn [shifted_variables variables_at]; unfold update.
  rewrite get_set, count; change (same i ?k) with (i =? k). destruct (i =? _).
  - rewrite value_variable, (proj2 (proj1 further) _ _ found later x).
    now rewrite (always_later _ _ _ (proj2 further) stands later x).
  - apply (always_later _ _ _ (proj2 further) earlier).
Qed.

Lemma truth_map_atoms {A B} (h : A -> B) (atom : A -> bool) (atom' : B -> bool) f :
  (forall a, atom' (h a) = atom a) -> truth atom' (map_atoms h f id) = truth atom f.
Proof.
  intros agree.
  assert (mapped : forall around, exists f', map_atoms h f around = around f' /\ truth atom' f' = truth atom f).
  { induction f as [b|a|f IH|f IHf g IHg|f IHf g IHg]; intros around; cbn [map_atoms].
    1, 2: eexists; split; [reflexivity|cbn; auto].
    1: edestruct IH as (f' & -> & same_f); eexists; split; [reflexivity|]; cbn; now rewrite same_f.
    all: destruct (IHg id) as (g' & -> & same_g); edestruct IHf as (f' & -> & same_f).
    all: eexists; split; [reflexivity|]; cbn; unfold id; now rewrite same_f, same_g. }
  now destruct (mapped id) as (f' & -> & same_f).
Qed.

Lemma shifted_sound p d l : accurate l ->
  let '(f, l') := shifted p d l in
  continues l l' /\ always l' (fun x v => truth (is_met v) f = satisfies p (displaced d x)).
Proof.
  intros (_ & grown & stands)%(shift_remainders_sound d (remainders p)); split; [easy|].
  intros later x; apply truth_map_atoms; intros t; unfold is_met; simplify; f_equal; apply value_ext, stands.
Qed.

Lemma satisfies_ext p x y : (forall c, x c = y c) -> satisfies p x = satisfies p y.
Proof.
  intros equal; unfold satisfies.
  assert (agree : forall i, variables_at (remainders p) x i = variables_at (remainders p) y i).
  { induction (remainders p) as [|r rs IH]; [easy|]. intros i; cbn; unfold update.
    now rewrite IH, (value_ext _ _ _ IH). }
  induction (body p); cbn; try congruence. unfold is_met; now rewrite (value_ext _ _ _ agree).
Qed.
