(** Claims and failures as text, in the words of bvass-check. *)

(* The extracted code has a module [Z] too. *)
module Zarith = Z
open Verified
module Z = Zarith

let sprintf = Printf.sprintf

(* [List.map] would take stack for each of millions of items. *)
let joined separator show items = String.concat separator (List.rev (List.rev_map show items))

(** * Names *)

let is_one_of characters c = Integer.ltb c ascii_limit && String.contains characters (Char.chr (Z.to_int c))

(** Whether Unicode counts [word] as an identifier, where it may also hold apostrophes and full stops.
    [Uucp.Id] is the same as [Uucp_id], but links all of Unicode's tables. *)
let is_identifier word =
  let has property c = property (Uchar.of_int (Z.to_int c)) in
  (* Unicode 15.1 added the katakana middle dots, which the tables of 15.0 lack. *)
  let is_middle_dot c = List.mem (Z.to_int c) [ 0x30FB; 0xFF65 ] in
  let continues c = has Uucp_id.is_xid_continue c || is_one_of "'." c || is_middle_dot c in
  match word with
  | first :: rest -> (has Uucp_id.is_xid_start first || is_one_of "_" first) && List.for_all continues rest
  | [] -> false

(** A character that could hide or disguise what is printed is escaped. *)
let character c =
  if deceptive c || invisible c || is_one_of "\t\n\r" c then sprintf "\\u{%x}" (Z.to_int c)
  else joined "" (fun byte -> String.make 1 (Char.chr (Z.to_int byte))) (utf8_of c)

let escaped = joined "" character
let keywords = [ "and"; "or"; "not"; "mod"; "true"; "false" ]

let spelled name =
  let bare = escaped name in
  let in_quotes c = if is_one_of "\"\\" c then "\\" ^ character c else character c in
  if is_identifier name && not (List.exists invisible name || List.mem bare keywords) then bare
  else "\"" ^ joined "" in_quotes name ^ "\""

(** * Sets and pieces *)

(** With more counters than this, a vector names its values. *)
let most_unnamed = 3

(** [counters] holds their names as spelled. *)
let vector counters v =
  let dimension = Array.length counters in
  let named (c, value) = counters.(Z.to_int c) ^ ": " ^ Z.to_string value in
  let value c = Z.to_string (entry_at v (Z.of_int c)) in
  let values = if dimension > most_unnamed then joined ", " named v else joined ", " value (List.init dimension Fun.id) in
  "(" ^ values ^ ")"

let configuration counters state v = spelled state ^ vector counters v

let linear_set counters set =
  let base = configuration counters set.set_state set.set_base in
  if set.set_periods = [] then base else base ^ " + {" ^ joined ", " (vector counters) set.set_periods ^ "}*"

(** [term >= 0], with what is subtracted on the other side. *)
let inequality term =
  let summand (count, factor) =
    let count = "n" ^ Z.to_string count in
    if Z.equal (Z.abs factor) Z.one then count else Z.to_string (Z.abs factor) ^ " " ^ count
  in
  let side sign =
    let counts = List.map summand (List.filter (fun (_, factor) -> Z.sign factor = sign) term.coefficients) in
    let constant = if Z.sign term.constant = sign then [ Z.to_string (Z.abs term.constant) ] else [] in
    match counts @ constant with [] -> "0" | summands -> String.concat " + " summands
  in
  side (-1) ^ " <= " ^ side 1

let piece counters p =
  let generator count g = sprintf " + n%d %s" count (vector counters g) in
  configuration counters p.piece_state p.piece_base
  ^ String.concat "" (List.mapi generator p.generators)
  ^ if p.constraints = [] then "" else " with " ^ joined " and " inequality p.constraints

(** * Verdicts *)

let exactly legend show = function
  | [] -> "no configuration is reachable"
  | items -> sprintf "the reachable configurations are exactly these, where %s:\n  %s" legend (joined "\n  " show items)

let claim counters = function
  | Exactly_sets sets -> exactly "{...}* is any sum of those vectors" (linear_set counters) sets
  | Exactly_pieces pieces -> exactly "n0, n1, ... are any integers that leave no counter negative" (piece counters) pieces
  | Reachable (query, state, v) -> sprintf "`%s` is reachable, at %s" (escaped query) (configuration counters state v)
  | Unreachable query -> sprintf "`%s` is unreachable" (escaped query)
  | Maximum (quantity, value) -> sprintf "the maximum of `%s` is %s" (escaped quantity) (Z.to_string value)
  | Unbounded quantity -> sprintf "`%s` is unbounded" (escaped quantity)
  | Finite -> "the reachable set is finite"
  | Infinite -> "the reachable set is infinite"
  | Always_reachable query -> sprintf "`%s` is always reachable" (escaped query)
  | Not_always_reachable (query, state, v) ->
      sprintf "`%s` is not always reachable: not from %s" (escaped query) (configuration counters state v)

let verified model claims =
  let counters = Array.map spelled (Array.of_list model.counters) in
  "verified\n" ^ joined "" (fun proved -> "claim: " ^ claim counters proved ^ "\n") claims

(** Lines count from 1, and all else from 0. A place without a name is not worth showing. *)
let failure why =
  let place = function
    | "", _ -> ""
    | "line", before -> sprintf "line %s: " (Z.to_string (Z.succ before))
    | what, number -> sprintf "%s %s: " what (Z.to_string number)
  in
  let culprit = match why.culprit with Some text -> sprintf ": `%s`" (escaped text) | None -> "" in
  joined "" place why.places ^ why.cause ^ culprit
