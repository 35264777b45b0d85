(** Sums of periods, and the certificate's tables of periods, period sets and members. *)

From Bvass Require Export Certificate Store Terms.
From Bvass Require Loop.

(** * Sums *)

Lemma sums_ext gs x y : sums gs x -> (forall c, y c = x c) -> sums gs y.
Proof.
  intros [z zero|g z' z listed rest whole] equal; [apply Sums_zero|apply Sums_more with g z'; auto];
    intros c; now rewrite equal.
Qed.

Lemma sums_zero gs : sums gs (fun _ => 0).
Proof. now constructor. Qed.

Lemma sums_add gs x y : sums gs x -> sums gs y -> sums gs (fun c => x c + y c).
Proof.
  intros first second; induction first as [x zero|g z x listed _ IH whole].
  - apply (sums_ext _ _ _ second); intros c; now rewrite zero.
  - apply (Sums_more _ _ _ _ listed IH); intros c; rewrite whole; lia.
Qed.

Lemma sums_times gs x k : sums gs x -> 0 <= k -> sums gs (fun c => k * x c).
Proof.
  intros once; revert k; apply natlike_ind; [now constructor|].
  intros k _ IH; apply (sums_ext _ _ _ (sums_add _ _ _ IH once)); lia.
Qed.

Lemma sums_one gs g : In g gs -> sums gs (entry g).
Proof. intros listed; apply (Sums_more _ _ _ _ listed (sums_zero _)); lia. Qed.

Lemma sums_within gs hs x : (forall g, In g gs -> sums hs (entry g)) -> sums gs x -> sums hs x.
Proof.
  intros each; induction 1 as [|g y x listed _ IH whole]; [now constructor|].
  apply (sums_ext _ _ _ (sums_add _ _ _ (each g listed) IH) whole).
Qed.

Lemma sums_nil x : sums [] x -> forall c, x c = 0.
Proof. now destruct 1. Qed.

Lemma sums_split all gs hs x :
  (forall g, In g all -> In g gs \/ In g hs) -> sums all x ->
  exists y z, sums gs y /\ sums hs z /\ forall c, x c = y c + z c.
Proof.
  intros cases; induction 1 as [x zero|g x' x listed _ (y & z & in_gs & in_hs & parts) whole].
  - exists (fun _ => 0), (fun _ => 0); auto using sums_zero.
  - destruct (cases g listed);
      [exists (fun c => entry g c + y c), z|exists y, (fun c => entry g c + z c)];
      repeat split; auto using sums_add, sums_one; intros c; rewrite whole, parts; lia.
Qed.

Lemma sums_single g x : sums [g] x -> exists k, 0 <= k /\ forall c, x c = k * entry g c.
Proof.
  induction 1 as [x zero|h y x [<-|[]] _ (k & nat_k & multiple) whole]; [now exists 0|].
  exists (k + 1); split; [lia|]. intros c; rewrite whole, multiple; lia.
Qed.

(** A sum is some count of [g], and a sum of the [others]. *)
Lemma sums_count all g others x :
  incl all (g :: others) -> sums all x ->
  exists k y, 0 <= k /\ sums others y /\ forall c, x c = k * entry g c + y c.
Proof.
  intros cases (z & y & (k & nat_k & multiple)%sums_single & rest & parts)%(sums_split _ [g] others).
  - exists k, y; repeat split; auto. intros c; now rewrite parts, multiple.
  - intros h [|]%cases; cbn; auto.
Qed.

Lemma sums_sign gs x c : (forall g, In g gs -> entry g c <= 0) -> sums gs x -> x c <= 0.
Proof.
  intros each; induction 1 as [x ->|g y x listed%each _ IH ->]; lia.
Qed.

(** * Increasing lists of indices *)

Fixpoint increasing_from (least : Z) (ps : list Z) : bool :=
  match ps with [] => true | p :: rest => (least <=? p) && increasing_from (p + 1) rest end.

Fixpoint union_onto (ps qs done : list Z) : list Z :=
  match ps with
  | [] => rev_append done qs
  | p :: ps' =>
      (fix along (qs done : list Z) : list Z :=
         match qs with
         | [] => rev_append done ps
         | q :: qs' =>
             if p <? q then union_onto ps' qs (p :: done)
             else if q <? p then along qs' (q :: done)
             else union_onto ps' qs' (p :: done)
         end) qs done
  end.

Definition union (ps qs : list Z) : list Z := union_onto ps qs [].

Fixpoint difference_onto (ps qs done : list Z) : list Z :=
  match ps with
  | [] => rev_append done []
  | p :: ps' =>
      (fix along (qs : list Z) : list Z :=
         match qs with
         | [] => rev_append done ps
         | q :: qs' =>
             if p <? q then difference_onto ps' qs (p :: done)
             else if q <? p then along qs'
             else difference_onto ps' qs' done
         end) qs
  end.

Definition difference (ps qs : list Z) : list Z := difference_onto ps qs [].

Lemma in_rev_append {A} (a : A) done rest : In a (rev_append done rest) <-> In a done \/ In a rest.
Proof. now rewrite rev_append_rev, in_app_iff, <- in_rev. Qed.

Lemma in_union i ps qs : In i (union ps qs) <-> In i ps \/ In i qs.
Proof.
  enough (general : forall done, In i (union_onto ps qs done) <-> In i ps \/ In i qs \/ In i done)
    by (unfold union; rewrite general; cbn; tauto).
  revert qs; induction ps as [|p ps IHps]; [intros; cbn; rewrite in_rev_append; tauto|].
  induction qs as [|q qs IHqs]; intros done; cbn in *; [rewrite in_rev_append; cbn; tauto|].
  destruct (Z.ltb_spec p q); [rewrite IHps; cbn; tauto|].
  destruct (Z.ltb_spec q p); [rewrite IHqs; cbn; tauto|].
  replace q with p by lia; rewrite IHps; cbn; tauto.
Qed.

Lemma in_difference i ps qs : In i ps -> In i qs \/ In i (difference ps qs).
Proof.
  enough (general : forall done, In i ps \/ In i done -> In i qs \/ In i (difference_onto ps qs done))
    by (intros; apply general; auto).
  revert qs; induction ps as [|p ps IHps]; [intros qs done; cbn; rewrite in_rev_append; tauto|].
  induction qs as [|q qs IHqs]; intros done; cbn in *; [rewrite in_rev_append; cbn; tauto|].
  destruct (Z.ltb_spec p q); [specialize (IHps (q :: qs) (p :: done)); cbn in IHps; tauto|].
  destruct (Z.ltb_spec q p); [specialize (IHqs done); tauto|].
  replace q with p by lia; specialize (IHps qs done); tauto.
Qed.

Lemma difference_incl ps qs : incl (difference ps qs) ps.
Proof.
  intros i.
  enough (general : forall done, In i (difference_onto ps qs done) -> In i ps \/ In i done)
    by now intros [|[]]%general.
  revert qs; induction ps as [|p ps IHps]; [intros qs done; cbn; rewrite in_rev_append; tauto|].
  induction qs as [|q qs IHqs]; intros done; cbn in *; [rewrite in_rev_append; cbn; tauto|].
  destruct (p <? q); [intros [|[|]]%IHps; auto|]. destruct (q <? p); [apply IHqs|intros [|]%IHps; auto].
Qed.

(** * The tables *)

Class catalog := {
  period_table : store vector;
  period_sets : store (list Z);
  (** For each period set, the periods that are sums of it. *)
  member_table : table (list Z) (table Z unit) }.

Section Catalog.
Context {tables : catalog}.

Definition period (p : Z) : vector := default [] (item period_table p).

Definition vectors (ps : list Z) : list vector := Loop.map period ps.

(** [x] is in Per(ps). *)
Definition spans (ps : list Z) (x : point) : Prop := sums (map period ps) x.

Lemma spans_period ps p : In p ps -> spans ps (entry (period p)).
Proof. intros; now apply sums_one, in_map. Qed.

Lemma spans_incl ps qs x : incl ps qs -> spans ps x -> spans qs x.
Proof. intros inside; apply sums_within; intros g (p & <- & listed)%in_map_iff; now apply spans_period, inside. Qed.

Lemma spans_union ps qs x :
  spans (union ps qs) x <-> exists y z, spans ps y /\ spans qs z /\ forall c, x c = y c + z c.
Proof.
  split.
  - apply sums_split; intros g (p & <- & [|]%in_union)%in_map_iff; auto using in_map.
  - intros (y & z & first & second & parts); eapply sums_ext; [apply sums_add|apply parts];
      (eapply spans_incl; [|eassumption]); intros p; rewrite in_union; auto.
Qed.

Lemma spans_count ps p x :
  spans ps x ->
  exists k y, 0 <= k /\ spans (difference ps [p]) y /\ forall c, x c = k * entry (period p) c + y c.
Proof.
  apply sums_count; intros g (i & <- & [[<-|[]]|]%(in_difference _ _ [p]))%in_map_iff;
    cbn; auto using in_map.
Qed.

Definition period_set (number : Z) : result (list Z) :=
  fetch "there is no such period set" period_sets number.

Definition listed_period (p : Z) : result unit :=
  check p <? stored period_table else reject "there is no such period";
  Ok tt.

(** The sum that gives each period its count in [counts]. *)
Definition combination (ps : list Z) (counts : vector) : result vector :=
  check is_empty (difference (indices counts) ps)
    else reject "a combination uses a period that is not in its set";
  check is_natural counts else reject "a combination has a negative count";
  Ok (add_all (Loop.map (fun '(p, k) => scale k (period p)) counts)).

Lemma combination_sound ps counts : yields (combination ps counts) (fun u => spans ps (entry u)).
Proof.
  checked inside%is_empty_true. checked positive. cbn [yields]; simplify.
  assert (each : forall p k, In (p, k) counts -> In p ps /\ 0 <= k).
  { intros p k listed; split; [|apply (forallb_in _ _ _ positive) in listed; now apply Z.leb_le].
    destruct (in_difference p (indices counts) ps) as [|outside]; [|easy|now rewrite inside in outside].
    unfold indices; simplify; exact (in_map fst _ _ listed). }
  eapply sums_ext; [|intros c; apply entry_add_all]. clear inside positive.
  induction counts as [|[p k] counts IH]; [now constructor|].
  destruct (each p k) as [listed nat_k]; [now left|].
  apply sums_add; [|apply IH; auto with datatypes].
  apply (sums_ext _ _ _ (sums_times _ _ k (spans_period _ _ listed) nat_k)), entry_scale.
Qed.

Definition members_of (known : table (list Z) (table Z unit)) (ps : list Z) : table Z unit :=
  default Empty (get known ps).

Definition true_members (known : table (list Z) (table Z unit)) : Prop :=
  forall ps p, has (members_of known ps) p = true -> spans ps (entry (period p)).

Definition add_member known (new : member) : result (table (list Z) (table Z unit)) :=
  do ps <- period_set (member_set new);
  do _ <- listed_period (member_period new);
  do sum <- combination ps (member_sum new);
  check same sum (period (member_period new)) else reject "the sum is not the period";
  Ok (alter known ps (fun others => set (default Empty others) (member_period new) tt)).

Lemma add_member_sound known new : true_members known -> yields (add_member known new) true_members.
Proof.
  intros earlier. whatever ps. whatever _. after combination_sound as sum spanned.
  checked ->%same_eq. intros qs p; unfold members_of; rewrite get_alter.
  destruct (same_spec qs ps) as [->|]; [|apply earlier].
  intros [->|old]%has_set; [easy|now apply earlier].
Qed.

Definition embeds (ps qs : list Z) : bool :=
  match difference ps qs with
  | [] => true
  | outside => forallb (has (members_of member_table qs)) outside
  end.

Lemma embeds_sound ps qs x : true_members member_table -> embeds ps qs = true -> spans ps x -> spans qs x.
Proof.
  intros sound embedded; apply sums_within.
  intros g (p & <- & [|outside]%(in_difference _ _ qs))%in_map_iff; [now apply spans_period|].
  apply sound; unfold embeds in embedded.
  destruct (difference ps qs); [easy|exact (forallb_in _ _ _ embedded outside)].
Qed.
End Catalog.

Definition check_period_set (count : Z) (ps : list Z) : result unit :=
  check increasing_from 0 ps else reject "its indices do not increase";
  check forallb (fun p => p <? count) ps else reject "there is no such period";
  Ok tt.

Definition read_catalog (cert : certificate) : result catalog :=
  let periods := store_of (listed_periods cert) in
  let sets := store_of (listed_period_sets cert) in
  let with_members known := {| period_table := periods; period_sets := sets; member_table := known |} in
  do _ <- for_each "period set" (check_period_set (stored periods)) (listed_period_sets cert);
  do known <- fold_each "member" (@add_member (with_members Empty)) Empty (members cert);
  Ok (with_members known).

Lemma read_catalog_sound cert : yields (read_catalog cert) (fun tables => true_members member_table).
Proof.
  whatever _. eapply yields_bind; [|intros known sound; exact sound].
  apply fold_each_keeps; [easy|]. intros known new; exact (add_member_sound known new).
Qed.
