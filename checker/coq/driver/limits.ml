(** The limits of time and memory, and signals. Each can only end the check without a verdict. *)

exception Reached of string

let seconds_between_looks = 0.05
let words_per_mebibyte = (1 lsl 20) / (Sys.word_size / 8)
let stopping_signals = [ Sys.sigint; Sys.sigterm ]

let look_every seconds =
  ignore (Unix.setitimer Unix.ITIMER_REAL { it_interval = seconds; it_value = seconds })

(** The result of [work], unless it raises [Reached]. *)
let within ~seconds ~mebibytes work =
  let start = Unix.gettimeofday () in
  let is_working = ref true in
  let stop why =
    if !is_working then (
      is_working := false;
      raise (Reached why))
  in
  let look _ =
    if Unix.gettimeofday () -. start > seconds then stop "the time limit is reached (--timeout)";
    if float_of_int ((Gc.quick_stat ()).heap_words / words_per_mebibyte) > mebibytes then
      stop "the memory limit is reached (--memory-limit)"
  in
  Sys.set_signal Sys.sigalrm (Signal_handle look);
  List.iter (fun signal -> Sys.set_signal signal (Signal_handle (fun _ -> stop "interrupted"))) stopping_signals;
  look_every seconds_between_looks;
  let finish () =
    is_working := false;
    look_every 0.;
    List.iter (fun signal -> Sys.set_signal signal Signal_default) stopping_signals
  in
  try Fun.protect ~finally:finish work with
  | Stack_overflow -> raise (Reached "the stack is full (ulimit -s)")
  | Out_of_memory -> raise (Reached "the memory is full")
