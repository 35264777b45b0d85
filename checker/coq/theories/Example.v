(** A guard against a vacuous theorem: the checker accepts the paper's example, and false claims
    about that model do not hold.

    The build writes PaperFiles.v, with the bytes of examples/paper.bvass, of the golden
    paper.reachable.cert, and of diagonal.cert. That one is what [bvass query] writes for
    [r: x > y], given the invariant [*: x <= y]. The exact set would take coqchk too long. *)

From Bvass Require Import Soundness PaperFiles.

Definition paper_text : text := match decode_file paper_bvass with Ok t => t | Fail _ => [] end.

Definition rule_of (from : list string) (to : string) (x y : Z) : rule :=
  {| label := None; inputs := map text_of from; output := text_of to; displacement := [(0, x); (1, y)] |}.

Definition paper : model := {|
  counters := [text_of "x"; text_of "y"];
  rules := [rule_of [] "p" 4 4; rule_of ["p"] "q" (-1) 0; rule_of ["q"] "s" 0 0; rule_of ["s"] "p" 0 0;
            rule_of ["p"; "q"] "r" 0 0; rule_of ["r"] "r" 1 3; rule_of ["r"] "q" (-1) 1]%string |}.

(** Coq has no SHA-256, so here each hash is taken to be the one that the certificate states. *)
Definition stated_hash (contents : bytes) (position : Z) : bytes := firstn 32 (skipn (Z.to_nat position) contents).

Definition helpers_for (contents : bytes) : helpers :=
  {| sha256 _ := stated_hash contents header_size; identifier _ := true |}.

Definition file_of (contents : bytes) : file :=
  let by_position := store_of contents in
  {| file_size := stored by_position;
     byte_at i := default 0 (item by_position i);
     digest_of_first := stated_hash contents |}.

Definition far_query := text_of "q(200000000000000000002, 500000000000000000004)".
Definition far_point : vector := [(0, 200000000000000000002); (1, 500000000000000000004)].
Definition diagonal_query := text_of "r: x > y".

Theorem accepts_reachable :
  verify (helpers_for reachable_cert) paper_text (file_of reachable_cert) None
  = Verified paper [Reachable far_query (text_of "q") far_point].
Proof. vm_compute; reflexivity. Qed.

Theorem accepts_unreachable :
  verify (helpers_for unreachable_cert) paper_text (file_of unreachable_cert) (Some (text_of "unreachable r: x>y"))
  = Verified paper [Unreachable diagonal_query].
Proof. vm_compute; reflexivity. Qed.

Lemma opposites_exclude model_text m question q v :
  denotes model_text m -> holds m (Reachable question q v) -> holds m (Unreachable question) -> False.
Proof.
  intros denoted (target & read & reached & met) (target' & read' & never).
  rewrite <- (one_query _ _ _ _ _ denoted read read') in never. apply never; now exists q, (entry v).
Qed.

Theorem false_unreachable : ~ holds paper (Unreachable far_query).
Proof.
  destruct (soundness _ _ _ _ _ _ accepts_reachable) as (denoted & is_true%Forall_inv & _).
  exact (opposites_exclude _ _ _ _ _ denoted is_true).
Qed.

Theorem false_reachable : forall q v, ~ holds paper (Reachable diagonal_query q v).
Proof.
  destruct (soundness _ _ _ _ _ _ accepts_unreachable) as (denoted & is_true%Forall_inv & _).
  intros q v claimed; exact (opposites_exclude _ _ _ _ _ denoted claimed is_true).
Qed.
