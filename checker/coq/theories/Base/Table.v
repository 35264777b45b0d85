(** Finite maps. Each node holds an entry, and the bits of a key's hash lead to it. *)

From Bvass Require Import Prelude.
From Bvass Require Loop.

(** * Keys *)

(** No proof depends on the hash. *)
Class Key (K : Type) := {
  same : K -> K -> bool;
  hash : K -> Z;
  same_eq : forall a b, same a b = true <-> a = b }.
Arguments same : simpl never.

Lemma same_spec {K} `{Key K} (a b : K) : reflect (a = b) (same a b).
Proof. apply iff_reflect; symmetry; apply same_eq. Qed.

Definition multiplier := 751253891.
Definition prime := 1073741789.
Definition mix (h a : Z) : Z := Z.rem (h * multiplier + a + 1) prime.

#[export] Instance integer_key : Key Z := {| same := Z.eqb; hash a := a; same_eq := Z.eqb_eq |}.

#[export, refine] Instance pair_key {A B} `{Key A} `{Key B} : Key (A * B) := {|
  same a b := same (fst a) (fst b) && same (snd a) (snd b);
  hash a := mix (hash (fst a)) (hash (snd a)) |}.
Proof. intros [] []; cbn; rewrite andb_true_iff, !same_eq; intuition congruence. Defined.

Fixpoint same_list {A} (same_item : A -> A -> bool) (these those : list A) : bool :=
  match these, those with
  | [], [] => true
  | a :: these, b :: those => same_item a b && same_list same_item these those
  | _, _ => false
  end.

Lemma same_list_eq {A} (same_item : A -> A -> bool) :
  (forall a b, same_item a b = true <-> a = b) ->
  forall these those, same_list same_item these those = true <-> these = those.
Proof.
  intros item_eq; induction these as [|a these IH]; intros [|b those]; cbn; try easy.
  rewrite andb_true_iff, item_eq, IH; intuition congruence.
Qed.

#[export] Instance list_key {A} `{Key A} : Key (list A) := {|
  same := same_list same;
  hash items := fold_left (fun h a => mix h (hash a)) items 0;
  same_eq := same_list_eq same same_eq |}.

(** A type is a key by way of the [fields] that determine its values. *)
Definition key_by {A B} `{Key B} (fields : A -> B) :
  (forall a b, fields a = fields b -> a = b) -> Key A.
Proof.
  intros determine.
  refine {| same a b := same (fields a) (fields b); hash a := hash (fields a) |}.
  intros a b; rewrite same_eq; split; [apply determine|congruence].
Defined.

#[export] Instance option_key {A} `{Key A} : Key (option A).
Proof.
  apply (key_by (fun found => match found with Some a => [a] | None => [] end)).
  intros [] []; congruence.
Defined.

(** * Tables *)

Inductive table (K V : Type) := Empty | Node (h : Z) (key : K) (v : V) (even odd : table K V).
Arguments Empty {K V}.
Arguments Node {K V}.

Section Tables.
Context {K V : Type} `{Key K}.
Implicit Types (t : table K V) (key : K).

Fixpoint get_along t (path h : Z) key : option V :=
  match t with
  | Empty => None
  | Node h' key' v even odd =>
      if (h =? h') && same key key' then Some v
      else get_along (if Z.odd path then odd else even) (Z.div2 path) h key
  end.

Fixpoint alter_along t (path h : Z) key (f : option V -> V) : table K V :=
  match t with
  | Empty => Node h key (f None) Empty Empty
  | Node h' key' v even odd =>
      if (h =? h') && same key key' then Node h' key' (f (Some v)) even odd
      else if Z.odd path then Node h' key' v even (alter_along odd (Z.div2 path) h key f)
      else Node h' key' v (alter_along even (Z.div2 path) h key f) odd
  end.

Definition get t key : option V := let h := hash key in get_along t h h key.
Definition alter t key (f : option V -> V) := let h := hash key in alter_along t h h key f.
Definition set t key (v : V) : table K V := alter t key (fun _ => v).
Definition has t key : bool := match get t key with Some _ => true | None => false end.

Fixpoint entries_onto t (others : list (K * V)) : list (K * V) :=
  match t with
  | Empty => others
  | Node _ key v even odd => entries_onto even ((key, v) :: entries_onto odd others)
  end.

Definition entries t : list (K * V) := entries_onto t [].

Lemma get_along_altered t h key f : forall path,
  get_along (alter_along t path h key f) path h key = Some (f (get_along t path h key)).
Proof.
  induction t as [|h' key' v even IHeven odd IHodd]; intros path; cbn.
  - rewrite Z.eqb_refl; now destruct (same_spec key key).
  - destruct (_ && _) eqn:here; [|destruct (Z.odd path) eqn:side]; cbn; rewrite here, ?side; auto.
Qed.

Lemma get_along_other t h key f g other : other <> key -> forall path route,
  get_along (alter_along t path h key f) route g other = get_along t route g other.
Proof.
  intros differs; induction t as [|h' key' v even IHeven odd IHodd]; intros path route; cbn.
  - destruct (same_spec other key); [easy|]. rewrite andb_false_r; now destruct (Z.odd route).
  - destruct ((h =? h') && _) eqn:here; cbn.
    + apply andb_prop in here as [_ <-%same_eq].
      destruct (same_spec other key); [easy|]. now rewrite andb_false_r.
    + destruct (Z.odd path); cbn; destruct (Z.odd route); now rewrite ?IHeven, ?IHodd.
Qed.

Lemma get_alter t key f other :
  get (alter t key f) other = if same other key then Some (f (get t key)) else get t other.
Proof.
  destruct (same_spec other key) as [->|]; [apply get_along_altered|now apply get_along_other].
Qed.

Lemma get_set t key v other : get (set t key v) other = if same other key then Some v else get t other.
Proof. apply get_alter. Qed.

Lemma has_set t key v other : has (set t key v) other = true <-> other = key \/ has t other = true.
Proof. unfold has; rewrite get_set; destruct (same_spec other key); intuition. Qed.

Lemma in_entries_onto t entry : forall others,
  In entry (entries_onto t others) <-> In entry (entries t) \/ In entry others.
Proof.
  unfold entries; induction t as [|h key v even IHeven odd IHodd]; intros others; cbn; [tauto|].
  rewrite (IHeven (_ :: entries_onto odd others)), (IHeven (_ :: _)); cbn.
  rewrite (IHodd others); tauto.
Qed.

Lemma in_entries t key v : get t key = Some v -> In (key, v) (entries t).
Proof.
  unfold get; generalize (hash key) at 1.
  induction t as [|h' key' v' even IHeven odd IHodd]; intros path; cbn; [easy|].
  rewrite in_entries_onto; cbn. destruct (_ && _) eqn:here.
  - apply andb_prop in here as [_ <-%same_eq]. intros [= <-]; auto.
  - destruct (Z.odd path); eauto.
Qed.
End Tables.

#[global] Arguments get : simpl never.
#[global] Arguments alter : simpl never.

(** * Groups *)

Section Groups.
Context {K A : Type} `{Key K}.

Definition group (groups : table K (list A)) (key : K) : list A := default [] (get groups key).

Definition join_group (key : K) (a : A) (groups : table K (list A)) :=
  alter groups key (fun others => a :: default [] others).

(** Each group keeps the order of [items]. *)
Definition group_by (key_of : A -> K) (items : list A) : table K (list A) :=
  Loop.fold_right (fun a => join_group (key_of a) a) Empty items.

Lemma in_join_group key a groups other b :
  In b (group (join_group key a groups) other) <-> other = key /\ a = b \/ In b (group groups other).
Proof.
  unfold group, join_group; rewrite get_alter; destruct (same_spec other key) as [->|]; cbn; tauto.
Qed.

Lemma in_group key_of items key a :
  In a (group (group_by key_of items) key) <-> In a items /\ key_of a = key.
Proof.
  unfold group_by; simplify; induction items as [|b items IH]; cbn [fold_right In].
  - easy.
  - rewrite in_join_group, IH; intuition (subst; auto).
Qed.

Lemma in_some_group key_of items a :
  In a items -> exists members, In (key_of a, members) (entries (group_by key_of items)) /\ In a members.
Proof.
  intros listed; assert (member : In a (group (group_by key_of items) (key_of a))) by now apply in_group.
  unfold group in member; destruct (get _ _) eqn:found; [eauto using in_entries|easy].
Qed.
End Groups.
