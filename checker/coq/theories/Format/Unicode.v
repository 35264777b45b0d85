(** Between bytes and characters. The theorem starts from characters, so nothing here is proved. *)

From Bvass Require Export Lexer.
From Bvass Require Loop.

Definition bytes := list Z.

Definition byte_order_mark := 0xFEFF.

Definition carriage_return := 0x0D.
Definition line_feed := 0x0A.

(** CR LF becomes one line end, so that messages count lines as an editor does. *)
Definition single_line_ends (t : text) : text :=
  Loop.fold_right
    (fun c later => if (c =? carriage_return) && (hd 0 later =? line_feed) then later else c :: later) [] t.

(** A fault after the characters [done], which come last first. *)
Definition undecodable {A} (done : text) : result A :=
  located "line" (Loop.size (Loop.filter ends_line (single_line_ends (Loop.rev done))))
          (reject "the text is not UTF-8 or UTF-16 here (Latin-1, perhaps); save it as UTF-8").

Definition ascii_limit := 0x80.

(** [pending] more bytes belong to [code], which must come to at least [least]. *)
Record partial := { pending : Z; code : Z; least : Z }.

Definition lead (b : Z) : option partial :=
  match b / 8 with
  | 24 | 25 | 26 | 27 => Some {| pending := 1; code := b mod 32; least := 0x80 |}
  | 28 | 29 => Some {| pending := 2; code := b mod 16; least := 0x800 |}
  | 30 => Some {| pending := 3; code := b mod 8; least := 0x10000 |}
  | _ => None
  end.

Fixpoint utf8_onto (done : text) (open : option partial) (input : bytes) : result text :=
  match input, open with
  | [], None => Ok (Loop.rev done)
  | [], Some _ => undecodable done
  | b :: rest, None =>
      if b <? ascii_limit then utf8_onto (b :: done) None rest
      else match lead b with Some p => utf8_onto done (Some p) rest | None => undecodable done end
  | b :: rest, Some p =>
      check b / 64 =? 2 else undecodable done;
      let c := 64 * code p + b mod 64 in
      if 1 <? pending p then utf8_onto done (Some {| pending := pending p - 1; code := c; least := least p |}) rest
      else check (least p <=? c) && is_character c else undecodable done;
           utf8_onto (c :: done) None rest
  end.

Fixpoint utf16_onto (unit_of : Z -> Z -> Z) (done : text) (input : bytes) : result text :=
  match input with
  | [] => Ok (Loop.rev done)
  | a :: b :: rest =>
      let high := unit_of a b in
      if is_character high then utf16_onto unit_of (high :: done) rest
      else match rest with
           | a :: b :: rest =>
               let low := unit_of a b in
               check (high <? 0xDC00) && (low / 0x400 =? 0x37) else undecodable done;
               utf16_onto unit_of (0x10000 + 0x400 * (high - 0xD800) + (low - 0xDC00) :: done) rest
           | _ => undecodable done
           end
  | _ => undecodable done
  end.

Definition unmarked (t : text) : text := snd (span (Z.eqb byte_order_mark) t).

Definition decode_utf8 (input : bytes) : result text := utf8_onto [] None input.

(** UTF-16 shows by its byte-order mark, or by a zero in one of the first two bytes. *)
Definition decode_any (input : bytes) : result text :=
  let utf16 unit_of := utf16_onto unit_of [] input in
  match input with
  | a :: b :: _ =>
      if (a =? 0xFF) && (b =? 0xFE) || (0 <? a) && (b =? 0) then utf16 (fun a b => a + 256 * b)
      else if (a =? 0xFE) && (b =? 0xFF) || (a =? 0) && (0 <? b) then utf16 (fun a b => 256 * a + b)
      else decode_utf8 input
  | _ => decode_utf8 input
  end.

Definition decode_file (input : bytes) : result text :=
  do t <- decode_any input;
  Ok (single_line_ends (unmarked t)).

Definition utf8_of (c : Z) : bytes :=
  let trail shift := 0x80 + c / shift mod 64 in
  if c <? ascii_limit then [c]
  else if c <? 0x800 then [0xC0 + c / 0x40; trail 1]
  else if c <? 0x10000 then [0xE0 + c / 0x1000; trail 0x40; trail 1]
  else [0xF0 + c / 0x40000; trail 0x1000; trail 0x40; trail 1].

Definition encode_utf8 (t : text) : bytes := Loop.flat_map utf8_of t.
