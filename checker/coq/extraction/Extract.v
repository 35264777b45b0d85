(** Extracts the checker to OCaml. Nothing here is proved: each directive says that a function of
    driver/integer.ml computes the same as one of Coq's. *)

From Coq Require Import ExtrOcamlBasic ExtrOcamlNativeString.
From Bvass Require Import Checker.

Extract Inductive positive => "Integer.t"
  ["Integer.double_plus_one" "Integer.double" "Integer.one"] "Integer.match_positive".
Extract Inductive N => "Integer.t" ["Integer.zero" ""] "Integer.match_natural".
Extract Inductive Z => "Integer.t" ["Integer.zero" "" "Integer.opp"] "Integer.match_integer".

Extract Inlined Constant Z.add => "Integer.add".
Extract Inlined Constant Z.sub => "Integer.sub".
Extract Inlined Constant Z.mul => "Integer.mul".
Extract Inlined Constant Z.opp => "Integer.opp".
Extract Inlined Constant Z.div => "Integer.div".
Extract Inlined Constant Z.modulo => "Integer.modulo".
Extract Inlined Constant Z.rem => "Integer.rem".
Extract Inlined Constant Z.gcd => "Integer.gcd".
Extract Inlined Constant Z.eqb => "Integer.eqb".
Extract Inlined Constant Z.ltb => "Integer.ltb".
Extract Inlined Constant Z.leb => "Integer.leb".
Extract Inlined Constant Z.odd => "Integer.odd".
Extract Inlined Constant Z.div2 => "Integer.div2".
Extract Inlined Constant Z.log2 => "Integer.log2".
Extract Inlined Constant Z.shiftl => "Integer.shiftl".
Extract Inlined Constant Z.shiftr => "Integer.shiftr".
Extract Inlined Constant Z.lor => "Integer.logor".
Extract Inlined Constant Z.ldiff => "Integer.ldiff".
Extract Inlined Constant Z.testbit => "Integer.testbit".

(** * A test of the directives

    Coq computes [expected] by its own definitions, and OCaml computes [computed] by the directives. *)

Definition with_signs (magnitudes : list Z) : list Z := magnitudes ++ map Z.opp magnitudes.

(** Zarith changes its representation at 2^62. *)
Definition operands := with_signs [0; 1; 2; 3; 6; 2 ^ 31; 2 ^ 62 - 1; 2 ^ 62; 2 ^ 64 + 1].
Definition positions := with_signs [0; 1; 31; 62; 63; 64; 70].

Definition of_one (a : Z) : list Z :=
  [- a; Z.b2z (Z.odd a); Z.div2 a; Z.log2 a; Z.abs a; Z.of_N (N.succ (Z.to_N a))].

Definition of_two (a b : Z) : list Z :=
  [a + b; a - b; a * b; a / b; a mod b; Z.rem a b; Z.gcd a b; Z.lor a b; Z.ldiff a b;
   Z.b2z (a =? b); Z.b2z (a <? b); Z.b2z (a <=? b)].

Definition at_position (a i : Z) : list Z := [Z.shiftl a i; Z.shiftr a i; Z.b2z (Z.testbit a i)].

Definition computed (_ : unit) : list Z :=
  flat_map (fun a => of_one a ++ flat_map (of_two a) operands ++ flat_map (at_position a) positions) operands.

(** In decimal, so that it does not pass through the directives. *)
Definition expected : list string :=
  Eval vm_compute in map (fun n => DecimalString.NilZero.string_of_int (Z.to_int n)) (computed tt).

Extraction "extraction/verified.ml" verify decode_file.
Extraction "extraction/samples.ml" computed expected.
