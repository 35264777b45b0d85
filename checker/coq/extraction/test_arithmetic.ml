(** Compares the arithmetic of the extracted code with Coq's own, on the samples of Extract.v. *)

let () =
  let agree computed expected =
    if Z.to_string computed <> expected then
      failwith (Printf.sprintf "OCaml computes %s where Coq has %s" (Z.to_string computed) expected)
  in
  List.iter2 agree (Samples.computed ()) Samples.expected;
  Printf.printf "%d results agree\n" (List.length Samples.expected)
