(** Reads the bytes of a certificate, as docs/certificate.md lays them out.

    The proof rules are sound for any certificate at all, so nothing here is proved. *)

From Bvass Require Export Certificate Encoder Periods.
From Bvass Require Loop.

(** A certificate is too large for a list, so it is read by position. *)
Record file := {
  file_size : Z;
  byte_at : Z -> Z;
  (** The SHA-256 of so many bytes from the start. *)
  digest_of_first : Z -> bytes }.

Definition magic := text_of "BVASSCRT".
Definition digest_size := 32.
Definition header_size := 12.
Definition most_integer_digits := 2048.

(** A decoder reads a value at a position, and returns the position after it. *)
Definition decoder A := Z -> result (A * Z).

Definition just {A} (a : A) : decoder A := fun position => Ok (a, position).

(** [just f <*> a <*> b] reads the fields of [f] in order. *)
Definition field {A B} (so_far : decoder (A -> B)) (next : decoder A) : decoder B := fun position =>
  do (f, position) <- so_far position;
  do (a, position) <- next position;
  Ok (f a, position).

Local Infix "<*>" := field (at level 50, left associativity).

Definition such_that {A} (read : decoder A) (test : A -> bool) (why : string) : decoder A := fun position =>
  do (a, next) <- read position;
  check test a else located "byte" position (reject why);
  Ok (a, next).

Definition several {A} (read : decoder A) (count : Z) : decoder (list A) := fun position =>
  do (done, position) <- Z.iter count
       (fun so_far => do (done, position) <- so_far; do (a, position) <- read position; Ok (a :: done, position))
       (Ok ([], position));
  Ok (Loop.rev done, position).

Definition little_endian (radix : Z) (digits : list Z) : Z :=
  Loop.fold_right (fun d higher => d + radix * higher) 0 digits.

Section Decoder.
Variables (input : file) (body_end : Z) (dimension : Z).

(** * Types *)

Definition byte : decoder Z := fun position =>
  check position <? body_end else reject "the certificate is cut short";
  Ok (byte_at input position, position + 1).

Definition wide_index (width least : Z) : decoder Z :=
  such_that (just (little_endian byte_values) <*> several byte width) (Z.leb least)
            "an index is longer than it need be".

Definition index_of_2 := wide_index 2 first_marker.
Definition index_of_4 := wide_index 4 0x10000.
Definition index_of_8 := wide_index 8 digit_values.

Definition index : decoder Z := fun position =>
  do (b, next) <- byte position;
  if b <? first_marker then Ok (b, next)
  else if b =? first_marker then index_of_2 next
  else if b =? first_marker + 1 then index_of_4 next
  else if b =? first_marker + 2 then index_of_8 next
  else located "byte" position (reject "this starts no index").

(** Every entry takes a byte, which bounds the length. *)
Definition list_of {A} (read : decoder A) : decoder (list A) := fun position =>
  do (count, position) <- index position;
  check count <=? body_end - position else reject "the certificate is cut short";
  several read count position.

Definition pair_of {A B} (first : decoder A) (second : decoder B) : decoder (A * B) :=
  just pair <*> first <*> second.

Fixpoint pick {A} (variants : list (decoder A)) (which : Z) : decoder A := fun position =>
  match variants with
  | [] => located "byte" (position - 1) (reject "there is no such variant")
  | read :: others => if which =? 0 then read position else pick others (which - 1) position
  end.

Definition one_of {A} (variants : list (decoder A)) : decoder A := fun position =>
  do (which, position) <- index position;
  pick variants which position.

Definition flag : decoder bool := just (Z.eqb 1) <*> such_that byte (fun b => b <=? 1) "this byte is not 0 or 1".

Definition option_of {A} (read : decoder A) : decoder (option A) := fun position =>
  do (present, position) <- flag position;
  if present : bool then (just Some <*> read) position else Ok (None, position).

Definition utf8 : decoder text := fun position =>
  do (encoded, next) <- list_of byte position;
  match decode_utf8 encoded with
  | Ok t => Ok (unmarked t, next)
  | Fail _ => located "byte" position (reject "a text is not UTF-8")
  end.

Definition minus_sign := 255.

Definition big_integer : decoder Z := fun start =>
  do (sign, position) <- byte start;
  do (digits, position) <- list_of index position;
  check Loop.size digits <=? most_integer_digits else give_up "an integer has over 65,536 bits";
  check forallb (fun d => d <? digit_values) digits && (0 <? last digits 1) &&
        (if is_empty digits then sign =? 0 else (sign =? 1) || (sign =? minus_sign))
    else located "byte" start (reject "an integer is not in its standard form");
  let magnitude := little_endian digit_values digits in
  Ok (if sign =? 1 then magnitude else - magnitude, position).

Definition sparse : decoder vector :=
  such_that (list_of (pair_of index big_integer))
            (fun v => increasing_from 0 (indices v) && forallb (fun '(_, a) => negb (a =? 0)) v)
            "a vector is not in its standard form".

Definition counter_vector : decoder vector :=
  such_that sparse (forallb (fun '(c, _) => c <? dimension)) "there is no such counter".

Section States.
Variable states : store state.

Definition state_name : decoder state := fun position =>
  do (which, next) <- index position;
  do q <- located "byte" position (fetch "there is no such state" states which);
  Ok (q, next).

(** * Records *)

Definition indexes := list_of index.

Definition a_term := just Build_linear <*> big_integer <*> sparse.

Definition a_region := just Build_written_region <*> state_name <*> counter_vector <*> index.

Definition a_piece :=
  just Build_piece <*> state_name <*> counter_vector <*> list_of counter_vector <*> list_of a_term.

Definition a_clause := list_of (just Build_bound <*> index <*> flag <*> big_integer).

Definition an_inference := one_of [
  just By_sum <*> list_of big_integer;
  just By_propagation <*> indexes;
  just By_target <*> index].

Definition a_lemma := just Build_lemma <*> a_clause <*> an_inference.

(** Offsets and terms may use variables beyond the counters. *)
Definition some_clauses :=
  just Build_written_clauses <*> list_of sparse <*> list_of sparse <*> list_of a_clause <*> list_of a_lemma
  <*> list_of (list_of indexes).

Definition a_move := one_of [
  just Split <*> a_term;
  just Cut <*> list_of (pair_of big_integer a_term);
  just Close;
  just Place <*> index <*> list_of a_term;
  just Derive <*> index <*> list_of (pair_of index (list_of a_term));
  just Infer <*> a_lemma].

Definition an_argument := just Build_argument <*> list_of (pair_of a_term big_integer) <*> list_of a_move.

Definition some_arguments := list_of an_argument.

Definition a_ranked_piece := just Build_ranked_piece <*> a_piece <*> a_term <*> an_argument.

Definition a_reason := one_of [
  just Inside <*> index <*> sparse;
  just Peel <*> index;
  just Stride <*> index <*> index <*> index;
  just Skip <*> index <*> big_integer;
  just Refute <*> list_of a_move].

Definition some_cases := list_of (pair_of a_region a_reason).

Definition a_step := one_of [
  just Apply <*> index <*> indexes <*> sparse;
  just Edge <*> index <*> index <*> indexes;
  just Then <*> index <*> index;
  just Repeat <*> index <*> big_integer;
  just Follow <*> index <*> index;
  just Pump <*> index <*> index <*> sparse <*> index;
  just Subset <*> index <*> sparse <*> index;
  just Image <*> index <*> indexes;
  just Iterate <*> index <*> index;
  just Cover <*> a_piece <*> indexes <*> an_argument;
  just Cover_set <*> a_region <*> indexes <*> an_argument;
  just Induct <*> indexes <*> list_of a_ranked_piece;
  just Select <*> index <*> index].

Definition an_invariant := one_of [
  just Sets <*> list_of a_region <*> some_cases;
  just Formulas <*> list_of utf8;
  just Pieces <*> list_of a_piece <*> some_arguments;
  just Argued_formulas <*> list_of utf8 <*> some_arguments;
  just Clauses <*> some_clauses].

Definition by_cases := just By_cases <*> some_cases.
Definition by_arguments := just By_arguments <*> some_arguments.

Definition some_witnesses := one_of [by_cases; by_arguments].

Definition some_stages :=
  list_of (just Build_stage <*> state_name <*> a_term <*> indexes <*> indexes
           <*> option_of (pair_of index some_witnesses)).

Definition some_firings := list_of (pair_of index big_integer).

Definition a_residual := just Build_residual <*> some_firings <*> some_firings.

Definition a_normal_form := just Build_normal_form <*> counter_vector <*> list_of (pair_of index some_firings) <*> indexes.

Definition a_home := one_of [
  just Listed <*> index <*> list_of indexes;
  just Normal_forms <*> state_name <*> indexes <*> list_of a_residual <*> list_of a_normal_form;
  just Ranked <*> state_name <*> counter_vector <*> some_stages].
End States.

(** Those of the model, and those of its future models. *)
Variables states future_states : store state.

Definition a_claim := one_of [
  just Claim_exact <*> index <*> indexes;
  just Claim_reachable <*> utf8 <*> index;
  just Claim_unreachable <*> utf8 <*> index <*> by_cases states;
  just Claim_maximum <*> utf8 <*> big_integer <*> index <*> index <*> by_cases states;
  just Claim_unbounded <*> utf8 <*> index;
  just Claim_finite <*> index;
  just Claim_infinite <*> index;
  just Claim_unreachable <*> utf8 <*> index <*> by_arguments;
  just Claim_maximum <*> utf8 <*> big_integer <*> index <*> index <*> by_arguments;
  just Claim_bounded <*> index <*> big_integer <*> some_arguments;
  just Claim_always <*> utf8 <*> index <*> list_of indexes;
  just Claim_ranked <*> utf8 <*> some_stages states;
  just Claim_not_always <*> utf8 <*> index <*> an_invariant future_states <*> some_witnesses future_states].

Definition a_member := just Build_member <*> index <*> index <*> sparse.

Definition a_certificate (version : Z) :=
  let common := just Build_certificate <*> list_of a_claim <*> list_of counter_vector <*> list_of indexes
                  <*> list_of a_member <*> list_of (a_step states) <*> list_of (an_invariant states) in
  if version <? 3 then common <*> just false <*> just false <*> just []
  else common <*> flag <*> flag <*> list_of (a_home states).
End Decoder.

(** * Versions *)

Definition later (a b : Z) : Z := if a <? b then b else a.

(** The newest version among [entries], and at least [oldest]. *)
Definition newest {A} (version : A -> Z) (oldest : Z) (entries : list A) : Z :=
  fold_left (fun so_far a => later so_far (version a)) entries oldest.

Definition move_version (next : move) : Z :=
  match next with Split _ | Cut _ | Close => 1 | Place _ _ => 2 | Derive _ _ | Infer _ => 3 end.

Definition argument_version (why : argument) : Z := newest move_version 2 (moves why).

Definition case_version (c : case) : Z :=
  match snd c with Refute moves => newest move_version 1 moves | _ => 1 end.

Definition witnesses_version (why : witnesses) : Z :=
  match why with
  | By_cases cases => newest case_version 1 cases
  | By_arguments arguments => newest argument_version 2 arguments
  end.

Definition claim_version (c : written_claim) : Z :=
  match c with
  | Claim_unreachable _ _ why | Claim_maximum _ _ _ _ why => witnesses_version why
  | Claim_bounded _ _ arguments => witnesses_version (By_arguments arguments)
  | Claim_always _ _ _ | Claim_ranked _ _ | Claim_not_always _ _ _ _ => 3
  | _ => 1
  end.

Definition step_version (s : step) : Z :=
  match s with
  | Image _ _ | Iterate _ _ => 2
  | Cover _ _ why | Cover_set _ _ why => argument_version why
  | Induct _ _ | Select _ _ => 3
  | _ => 1
  end.

Definition invariant_version (i : written_invariant) : Z :=
  match i with
  | Sets _ cases => witnesses_version (By_cases cases)
  | Formulas _ => 1
  | Pieces _ arguments | Argued_formulas _ arguments => witnesses_version (By_arguments arguments)
  | Clauses _ => 3
  end.

Definition version_of (c : certificate) : Z :=
  if is_split c || is_extended c || negb (is_empty (homes c)) then 3
  else newest claim_version (newest step_version (newest invariant_version 1 (invariants c)) (steps c)) (claims c).

(** * The file *)

Definition bytes_at (input : file) (position count : Z) : result bytes :=
  do (found, _) <- several (byte input (file_size input)) count position; Ok found.

(** Checks what is around the tables, and returns the version. *)
Definition read_envelope (input : file) (model_hash : bytes) : result Z :=
  let body_end := file_size input - digest_size in
  do start <- bytes_at input 0 (Z.min 8 (file_size input));
  check same start magic else reject "this is not a certificate";
  do version <- bytes_at input 8 4;
  let version := little_endian byte_values version in
  check (1 <=? version) && (version <=? 3) else reject "the format is unknown; this checker reads 1 to 3";
  check header_size + digest_size <=? body_end else reject "the certificate is cut short";
  do checksum <- bytes_at input body_end digest_size;
  check same checksum (digest_of_first input body_end) else reject "the checksum is wrong, so the file is damaged";
  do stated <- bytes_at input header_size digest_size;
  check same stated model_hash else reject "the certificate is for another model";
  Ok version.

Definition decode (input : file) (version dimension : Z) (states future_states : list state) : result certificate :=
  let body_end := file_size input - digest_size in
  do (c, position) <- a_certificate input body_end dimension (store_of states) (store_of future_states) version
                                    (header_size + digest_size);
  check position =? body_end else located "byte" position (reject "there are bytes after the body");
  check version =? version_of c else reject "the version is not the oldest that has all its entries";
  Ok c.
