(** What a refutation may use: terms that are given, and formulas that are assumed at points. *)

From Bvass Require Export Formulas Pieces.
From Bvass Require Loop.

(** A term that is looked up often keeps its hash. *)
Record hashed := { digest : Z; term : linear }.

#[export, refine] Instance hashed_key : Key hashed :=
  {| same a b := (digest a =? digest b) && same (term a) (term b); hash := digest |}.
Proof. intros [] []; cbn; rewrite andb_true_iff, Z.eqb_eq, same_eq; intuition congruence. Defined.

Definition hashed_of (t : linear) : hashed := {| digest := hash t; term := t |}.

Record atom := { asserted : hashed; denied : hashed }.

Definition atom_of (t : linear) : atom := {| asserted := hashed_of t; denied := hashed_of (complement t) |}.

(** A point whose counters are all given. A model may have too many counters to list them, so a term
    is recognised by its first variable, which is [first_variable] plus the counter. *)
Record given_point := { first_variable : Z; counter_term : Z -> linear }.

Record proof_context := {
  (** The first variable that is not in use. *)
  fresh : Z;
  (** The variables from this one on are natural. *)
  natural_from : option Z;
  given : table hashed unit;
  given_points : list given_point;
  assumed : list (bool * formula atom) }.

Definition opening (variables : Z) (naturals : option Z) : proof_context :=
  {| fresh := variables; natural_from := naturals; given := Empty; given_points := []; assumed := [] |}.

Definition give (s : proof_context) (t : linear) : proof_context :=
  {| fresh := fresh s; natural_from := natural_from s; given := set (given s) (hashed_of t) tt;
     given_points := given_points s; assumed := assumed s |}.

Definition give_all (s : proof_context) (ts : list linear) : proof_context := fold_left give ts s.

Definition give_point (s : proof_context) (p : given_point) : proof_context :=
  {| fresh := fresh s; natural_from := natural_from s; given := given s;
     given_points := p :: given_points s; assumed := assumed s |}.

Definition reserve (s : proof_context) (count : Z) : proof_context :=
  {| fresh := fresh s + count; natural_from := natural_from s; given := given s;
     given_points := given_points s; assumed := assumed s |}.

Definition suppose (s : proof_context) (b : bool) (f : formula atom) : proof_context :=
  {| fresh := fresh s; natural_from := natural_from s; given := given s;
     given_points := given_points s; assumed := (b, f) :: assumed s |}.

Definition evident (s : proof_context) (t : linear) : bool :=
  (0 <=? constant t) &&
  match natural_from s with
  | Some first => forallb (fun '(i, a) => (first <=? i) && (0 <? a)) (coefficients t)
  | None => is_number t
  end.

Definition is_counter_of (t : linear) (p : given_point) : bool :=
  match coefficients t with
  | (i, a) :: _ => (a =? 1) && same t (counter_term p (i - first_variable p))
  | [] => false
  end.

Definition holds_in (s : proof_context) (t : hashed) : bool :=
  evident s (term t) || has (given s) t || existsb (is_counter_of (term t)) (given_points s).

Definition judge (s : proof_context) (wanted : bool) (a : atom) : bool :=
  if wanted then holds_in s (asserted a) else holds_in s (denied a) && negb (holds_in s (asserted a)).

Definition contradicted (s : proof_context) : bool :=
  existsb (fun '(b, f) => plainly (judge s) (negb b) f) (assumed s).

(** * Formulas at a point *)

(** What says that [rest] is a remainder modulo [m]. *)
Definition division (rest : linear) (m : Z) : list linear := [rest; minus (number (m - 1)) rest].

(** The first remainders of a condition, with a point put in. *)
Record placed := { placed_count : Z; placed_terms : rows; placed_bounds : list linear }.

Definition placed_term (x : Z -> linear) (p : placed) (i : Z) : linear :=
  match get (placed_terms p) i with Some t => t | None => x i end.

Definition place_remainder (first : Z) (x : Z -> linear) (r : remainder) (p : placed) : placed :=
  let t := substitute (placed_term x p) (dividend r) in
  let m := Zpos (modulus r) in
  let placed_as rest bounds := {|
    placed_count := placed_count p + 1;
    placed_terms := set (placed_terms p) (remainder_variable (placed_count p)) rest;
    placed_bounds := bounds ++ placed_bounds p |} in
  if forallb (fun '(_, a) => a mod m =? 0) (coefficients t) then placed_as (number (constant t mod m)) []
  else let rest := minus t (times m (variable (first + placed_count p))) in
       placed_as rest (division rest m).

(** The quotients are the variables from [first] on. *)
Definition place (first : Z) (x : Z -> linear) (rs : list remainder) : placed :=
  Loop.fold_right (place_remainder first x)
    {| placed_count := 0; placed_terms := Empty; placed_bounds := [] |} rs.

Definition atom_at (x : Z -> linear) (p : placed) (t : linear) : atom :=
  atom_of (substitute (placed_term x p) t).

Definition assume (s : proof_context) (b : bool) (p : condition) (x : Z -> linear) : proof_context :=
  let put := place (fresh s) x (remainders p) in
  suppose (give_all (reserve s (Loop.size (remainders p))) (placed_bounds put))
          b (map_atoms (atom_at x put) (body p) id).

(** Without any move, [p] plainly has the value [b] at [x]. Only the atoms that matter are made. *)
Definition plainly_at (s : proof_context) (b : bool) (p : condition) (x : Z -> linear) : bool :=
  let put := place (fresh s) x (remainders p) in
  let s := give_all s (placed_bounds put) in
  plainly (fun b t => judge s b (atom_at x put t)) b (body p).

(** * Values that fit a proof context *)

Definition only_true (s : proof_context) (w : Z -> Z) : Prop :=
  forall t, holds_in s t = true -> 0 <= value (term t) w.

Record fits (w : Z -> Z) (s : proof_context) : Prop := {
  fits_naturals first i : natural_from s = Some first -> first <= i -> 0 <= w i;
  fits_given t : has (given s) t = true -> 0 <= value (term t) w;
  fits_points p c : In p (given_points s) -> 0 <= value (counter_term p c) w;
  fits_assumed b f later :
    In (b, f) (assumed s) -> only_true later w -> plainly (judge later) (negb b) f = false }.

Lemma fits_opening w variables naturals :
  (forall first i, naturals = Some first -> first <= i -> 0 <= w i) -> fits w (opening variables naturals).
Proof. now constructor. Qed.

Lemma fits_give w s t : fits w s -> 0 <= value t w -> fits w (give s t).
Proof. intros [] met; constructor; auto. intros u [->|]%has_set; auto. Qed.

Lemma fits_give_all w ts : all_met ts w -> forall s, fits w s -> fits w (give_all s ts).
Proof. unfold give_all; induction 1; cbn; auto using fits_give. Qed.

Lemma fits_give_point w s p :
  fits w s -> (forall c, 0 <= value (counter_term p c) w) -> fits w (give_point s p).
Proof. intros [] met; constructor; auto. intros p' c [<-|]; auto. Qed.

Lemma fits_reserve w s count : fits w s -> fits w (reserve s count).
Proof. intros []; now constructor. Qed.

Lemma fresh_give_all s ts : fresh (give_all s ts) = fresh s.
Proof. now apply (fold_keeps (fun s' => fresh s' = fresh s)). Qed.

Lemma evident_sound w s t : fits w s -> evident s t = true -> 0 <= value t w.
Proof.
  intros fit [sign signs]%andb_prop. destruct (natural_from s) as [first|] eqn:naturals.
  - apply Z.add_nonneg_nonneg; [lia|]. apply sum_of_natural.
    intros [i a] listed%(forallb_in _ _ _ signs); cbn in listed.
    pose proof (fits_naturals _ _ fit first i naturals); nia.
  - rewrite value_is_number; [lia|easy].
Qed.

Lemma holds_in_sound w s : fits w s -> only_true s w.
Proof.
  intros fit t [[|]%orb_prop|(p & listed & counter)%existsb_exists]%orb_prop.
  - now apply evident_sound with s.
  - now apply fit.
  - unfold is_counter_of in counter; destruct (coefficients (term t)) as [|[i a] ?]; [easy|].
    apply andb_prop in counter as [_ ->%same_eq]. now apply (fits_points _ _ fit).
Qed.

Lemma contradicted_sound w s : fits w s -> contradicted s = true -> False.
Proof.
  intros fit ([b f] & listed & plain)%existsb_exists.
  now rewrite (fits_assumed _ _ fit b f s listed (holds_in_sound _ _ fit)) in plain.
Qed.

Lemma judge_sound w s b t : only_true s w -> judge s b (atom_of t) = true -> is_met w t = b.
Proof.
  unfold is_met; intros sound; destruct b; [intros met%sound|intros [met%sound _]%andb_prop];
    cbn in met; simplify in met; lia.
Qed.

(** From variable [first] on, [w] has the first [count] values of [f]. *)
Definition carries (w : Z -> Z) (first count : Z) (f : Z -> Z) : Prop :=
  forall j, 0 <= j < count -> w (first + j) = f j.

Definition stands_for (terms : Z -> linear) (w : Z -> Z) (x : point) : Prop :=
  forall c, value (terms c) w = x c.

Lemma division_met w rest m a : 0 < m -> value rest w = a mod m -> all_met (division rest m) w.
Proof.
  intros positive equal; pose proof (Z.mod_pos_bound a m positive); repeat constructor; simplify; lia.
Qed.

Lemma value_modulo t m w : 0 < m ->
  forallb (fun '(_, a) => a mod m =? 0) (coefficients t) = true -> value t w mod m = constant t mod m.
Proof.
  intros positive divides; rewrite value_dot.
  enough (m | dot (coefficients t) w) as [k ->] by (apply Z.mod_add; lia).
  induction (coefficients t) as [|[i a] v IH]; simplify; [apply Z.divide_0_r|].
  apply andb_prop in divides as [head%Z.eqb_eq tail]; apply Z.mod_divide in head; [|lia].
  auto using Z.divide_add_r, Z.divide_mul_l.
Qed.

Lemma place_sound w first terms x rs :
  stands_for terms w x -> carries w first (size rs) (quotients_at rs x) ->
  let p := place first terms rs in
  placed_count p = size rs /\ all_met (placed_bounds p) w /\
  stands_for (placed_term terms p) w (variables_at rs x).
Proof.
  intros at_x; unfold place; simplify; induction rs as [|r rs IH]; cbn [fold_right quotients_at]; intros carried.
  { repeat split; [constructor|exact at_x]. }
  pose proof (size_natural rs); unfold carries, update in *; simplify in carried.
  destruct IH as (count & bounds & earlier).
  { intros j range; rewrite carried by lia. destruct (Z.eqb_spec j (size rs)); lia. }
  set (p := fold_right _ _ rs) in *; unfold place_remainder; rewrite count.
  set (t := substitute _ _); set (m := Zpos (modulus r)) in *.
  assert (at_t : value t w = value (dividend r) (variables_at rs x))
    by (unfold t; simplify; now apply value_ext).
  assert (extended : forall rest bounds', value rest w = value t w mod m -> all_met bounds' w ->
    let p' := {| placed_count := size rs + 1;
                 placed_terms := set (placed_terms p) (remainder_variable (size rs)) rest;
                 placed_bounds := bounds' ++ placed_bounds p |} in
    placed_count p' = size (r :: rs) /\ all_met (placed_bounds p') w /\
    stands_for (placed_term terms p') w (variables_at (r :: rs) x)).
  { intros rest bounds' at_rest met; repeat split; [now simplify|now apply Forall_app|].
    intros i; unfold placed_term; cbn; unfold update; rewrite get_set; change (same i ?j) with (i =? j).
    destruct (i =? _); [now rewrite <- at_t|apply earlier]. }
  destruct (forallb _ _) eqn:divides.
  - apply extended; [|constructor]. simplify; now rewrite value_modulo.
  - assert (at_rest : value (minus t (times m (variable (first + size rs)))) w = value t w mod m)
      by (simplify; rewrite carried, Z.eqb_refl, Z.mod_eq, at_t; lia).
    apply extended; [easy|]. now apply division_met with (value t w).
Qed.

Lemma atom_at_sound w s terms p y b t : only_true s w -> stands_for (placed_term terms p) w y ->
  judge s b (atom_at terms p t) = true -> is_met y t = b.
Proof.
  intros sound at_y <-%(judge_sound w); [|easy]. unfold is_met; simplify; f_equal; now apply value_ext.
Qed.

Lemma fits_assume w s p terms x :
  fits w s -> stands_for terms w x ->
  carries w (fresh s) (size (remainders p)) (quotients_at (remainders p) x) ->
  fits w (assume s (satisfies p x) p terms).
Proof.
  intros fit at_x carried; destruct (place_sound _ _ _ _ _ at_x carried) as (_ & bounds & placed).
  destruct (fits_give_all _ _ bounds _ (fits_reserve _ _ (Loop.size (remainders p)) fit)).
  constructor; auto. intros b f later [[= <- <-]|] sound; [|eauto].
  apply not_true_is_false; intros plain.
  apply (map_atoms_sound _ (is_met (variables_at (remainders p) x))) in plain.
  - now apply eq_sym, no_fixpoint_negb in plain.
  - intros b t; now apply atom_at_sound with w.
Qed.

Lemma plainly_at_sound w s b p terms x :
  fits w s -> stands_for terms w x ->
  carries w (fresh s) (size (remainders p)) (quotients_at (remainders p) x) ->
  plainly_at s b p terms = true -> satisfies p x = b.
Proof.
  intros fit at_x carried; destruct (place_sound _ _ _ _ _ at_x carried) as (_ & bounds & placed).
  apply plainly_sound; intros b' t; apply atom_at_sound with w; [|easy].
  now apply holds_in_sound, fits_give_all.
Qed.
