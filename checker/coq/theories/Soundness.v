(** The theorems. Apart from [verify], all their words are those of Specification.v. *)

From Bvass Require Export Checker.
From Bvass Require Import UniqueQueries.

(** If the checker returns claims, then the text denotes a model, each claim holds of it, and so
    does each line of the requirements. That is so for any certificate, and whatever the driver
    supplies as [helpers]. *)
Theorem soundness : forall helpers model_text certificate requirements m claims,
  verify helpers model_text certificate requirements = Verified m claims ->
  denotes model_text m /\
  Forall (holds m) claims /\
  forall file, requirements = Some file -> fulfils m file.
Proof. exact verify_sound. Qed.

(** [denotes], [holds] and [fulfils] speak of some reading of a text. There is no second one. *)

Theorem one_model : forall model_text m m', denotes model_text m -> denotes model_text m' -> m = m'.
Proof. exact denotes_unique. Qed.

Theorem one_query : forall model_text m question target target',
  denotes model_text m ->
  reads_as (query m) question target -> reads_as (query m) question target' -> target = target'.
Proof. intros * distinct%denotes_distinct; now apply reads_as_unique, query_unique. Qed.

Theorem one_quantity : forall model_text m question values values',
  denotes model_text m ->
  reads_as (quantity m) question values -> reads_as (quantity m) question values' -> values = values'.
Proof. intros * distinct%denotes_distinct; now apply reads_as_unique, quantity_unique. Qed.

Theorem every_requirement : forall model_text m file said line (asked : Prop),
  denotes model_text m -> fulfils m file ->
  statements file said -> In line said -> requirement m line asked -> asked.
Proof.
  intros * distinct%denotes_distinct (said' & read & each) <-%(statements_unique _ _ _ read) listed meant.
  rewrite Forall_forall in each; destruct (each line listed) as (proved & meant' & is_true).
  now rewrite (requirement_unique _ distinct _ _ _ meant meant').
Qed.
