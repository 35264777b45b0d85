(** bvass-check-coq: reads the files, calls the extracted [Verified.verify], and prints its verdict. *)

let usage =
  {|Checks a certificate with the checker that is proved sound in Coq.

Usage: bvass-check-coq MODEL CERT [--require FILE] [--timeout SECONDS] [--memory-limit MIB]

  --require FILE      reject unless the certificate proves every line of this file
  --timeout SECONDS   give up after this long [default: 600]
  --memory-limit MIB  give up with this much memory [default: 4096]

One file may be `-`, for standard input.
Exit codes: 0 verified, 1 rejected, 2 unusable arguments or model, 3 inconclusive.
|}

(** An argument or an input cannot be used. *)
exception Unusable of string

let unusable format = Printf.ksprintf (fun message -> raise (Unusable message)) format

(** * Arguments *)

let flags = [ "--require"; "--timeout"; "--memory-limit" ]

type arguments = { files : string list; values : (string * string) list }

let rec parse = function
  | [] -> { files = []; values = [] }
  | flag :: value :: rest when List.mem flag flags ->
      let later = parse rest in
      if List.mem_assoc flag later.values then unusable "%s is given twice" flag;
      { later with values = (flag, value) :: later.values }
  | [ flag ] when List.mem flag flags -> unusable "%s needs a value" flag
  | flag :: _ when String.length flag > 1 && flag.[0] = '-' -> unusable "unexpected argument %S; see --help" flag
  | file :: rest ->
      let later = parse rest in
      { later with files = file :: later.files }

let number arguments flag ~default =
  match Option.map float_of_string_opt (List.assoc_opt flag arguments.values) with
  | None -> default
  | Some (Some value) when value >= 0. -> value
  | Some _ -> unusable "%s needs a number" flag

(** * Files *)

let most_file_bytes = 128 lsl 20
let chunk_bytes = 1 lsl 16

let read path =
  let channel = try if path = "-" then stdin else open_in_bin path with Sys_error why -> unusable "%s" why in
  let contents = Buffer.create chunk_bytes in
  (try
     while Buffer.length contents <= most_file_bytes do
       Buffer.add_channel contents channel chunk_bytes
     done
   with
  | End_of_file -> ()
  | Sys_error why -> unusable "%s: %s" path why);
  if Buffer.length contents > most_file_bytes then raise (Limits.Reached (path ^ ": the file is larger than 128 MiB"));
  Buffer.contents contents

let byte_of character = Z.of_int (Char.code character)
let bytes_of contents = String.fold_right (fun character later -> byte_of character :: later) contents []

(** Ends with a fault in the text at [path]. *)
let bad_text path (why : Verified.failure) =
  let message = path ^ ": " ^ Words.failure why in
  raise (if why.undecided then Limits.Reached message else Unusable message)

let read_text path =
  match Verified.decode_file (bytes_of (read path)) with Ok text -> text | Fail why -> bad_text path why

(** * Hashes *)

let digest_bytes digest = bytes_of (Sha256.to_bin digest)

let sha256 bytes =
  let contents = Buffer.create chunk_bytes in
  List.iter (fun byte -> Buffer.add_uint8 contents (Z.to_int byte)) bytes;
  digest_bytes (Sha256.string (Buffer.contents contents))

let read_certificate path : Verified.file =
  let contents = read path in
  {
    file_size = Z.of_int (String.length contents);
    byte_at = (fun position -> byte_of contents.[Z.to_int position]);
    digest_of_first = (fun count -> digest_bytes (Sha256.substring contents 0 (Z.to_int count)));
  }

(** * The verdict *)

type ending = { exit_code : int; output : string }

let rejected why = { exit_code = 1; output = "rejected: " ^ why ^ "\n" }
let inconclusive why = { exit_code = 3; output = "inconclusive: " ^ why ^ "\n" }

let check ~model ~certificate ~requirements =
  let model_text = read_text model in
  let required = Option.map read_text requirements in
  let helpers = { Verified.sha256; identifier = Words.is_identifier } in
  match Verified.verify helpers model_text (read_certificate certificate) required with
  | Verified (model, claims) -> { exit_code = 0; output = Words.verified model claims }
  | Bad_model why -> bad_text model why
  | Bad_requirements why -> bad_text (Option.get requirements) why
  | Bad_certificate why when why.undecided -> inconclusive (Words.failure why)
  | Bad_certificate why -> rejected (Words.failure why)
  | Unmet why -> rejected (Option.get requirements ^ ": " ^ Words.failure why)

let run arguments =
  let requirements = List.assoc_opt "--require" arguments.values in
  let seconds = number arguments "--timeout" ~default:600. in
  let mebibytes = number arguments "--memory-limit" ~default:4096. in
  if List.length (List.filter (String.equal "-") (arguments.files @ Option.to_list requirements)) > 1 then
    unusable "only one input can be `-`, standard input";
  match arguments.files with
  | [ model; certificate ] -> (
      try Limits.within ~seconds ~mebibytes (fun () -> check ~model ~certificate ~requirements)
      with Limits.Reached why -> inconclusive why)
  | _ -> unusable "expected a model and a certificate; see --help"

let print output =
  try Printf.printf "%s%!" output with Sys_error why -> close_out_noerr stdout; unusable "standard output: %s" why

let () =
  Sys.set_signal Sys.sigpipe Signal_ignore;
  (* Nearly all that outlives a minor collection is kept to the end, so the major ones are made rare. *)
  Gc.set { (Gc.get ()) with space_overhead = 400 };
  try
    let ending =
      match List.tl (Array.to_list Sys.argv) with
      | [ ("--help" | "-h") ] -> { exit_code = 0; output = usage }
      | words -> run (parse words)
    in
    print ending.output;
    exit ending.exit_code
  with Unusable why ->
    prerr_endline ("error: " ^ why);
    exit 2
