(** The bytes that the model hash is taken of. The hash only catches mix-ups, so nothing is proved. *)

From Bvass Require Export Unicode Reachability.
From Bvass Require Loop.

(** An encoder puts the bytes of a value before those that follow it. *)
Definition encoder A := A -> bytes -> bytes.

Definition byte_values := 256.
Definition first_marker := 251.
Definition digit_values := 0x100000000.

Fixpoint put_little_endian (width : nat) (n : Z) (rest : bytes) : bytes :=
  match width with
  | O => rest
  | S width => n mod byte_values :: put_little_endian width (n / byte_values) rest
  end.

Definition put_index : encoder Z := fun n rest =>
  if n <? first_marker then n :: rest
  else if n <? 0x10000 then 251 :: put_little_endian 2 n rest
  else if n <? digit_values then 252 :: put_little_endian 4 n rest
  else 253 :: put_little_endian 8 n rest.

Definition put_list {A} (put : encoder A) : encoder (list A) := fun items rest =>
  put_index (Loop.size items) (Loop.fold_right put rest items).

Definition put_text : encoder text := fun t => put_list cons (encode_utf8 t).

(** Lowest first. *)
Definition digits_of (n : Z) : list Z :=
  let count := Z.log2 n / 32 + 1 in
  snd (Z.iter count (fun '(i, higher) => (i - 1, Z.shiftr n (32 * i) mod digit_values :: higher)) (count - 1, [])).

Definition put_integer : encoder Z := fun n rest =>
  if n =? 0 then 0 :: 0 :: rest
  else (if 0 <? n then 1 else 255) :: put_list put_index (digits_of (Z.abs n)) rest.

Definition put_vector : encoder vector := put_list (fun '(i, a) rest => put_index i (put_integer a rest)).

Definition put_label : encoder (option text) := fun l rest =>
  match l with Some t => 1 :: put_text t rest | None => 0 :: rest end.

Definition encode_model (m : model) (states : list state) : bytes :=
  let numbers := fold_left (fun numbers '(i, q) => set numbers q i) (Loop.numbered 0 states) Empty in
  let put_state q := put_index (default 0 (get numbers q)) in
  let put_rule r rest :=
    put_label (label r) (put_list put_state (inputs r) (put_state (output r) (put_vector (change r) rest))) in
  put_list put_text (counters m) (put_list put_text states (put_list put_rule (rules m) [])).
