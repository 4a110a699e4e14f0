(* Instructions are drawn as random bytes. Each one that the extracted decoder accepts runs in the
   extracted semantics and in step.c, from random and edge states, and the two must agree. *)

(* Kernel has its own Z, List and so on. *)
module Zarith = Z
open Kernel
open Stdlib
module Z = Zarith

type subject = {
  machine : machine;
  flag_bits : (register * int) list;
  complete : Bytes.t -> unit;  (* a random state, with its flags *)
  draw_bytes : unit -> int list;
  alignment : int;  (* of code *)
  inspect : effect list -> unit;  (* raises Failure at what a CPU cannot show to be wrong *)
}

let trials_per_kind = 300
let most_draws = 2000 * trials_per_kind
let range n = List.init n Fun.id
let pick choices = List.nth choices (Random.int (List.length choices))
let hex bytes = String.concat " " (List.map (Printf.sprintf "%02x") bytes)

(* A state is step.c's `State`. These count its words. *)
let signal, pc, flags, window_address, code, gprs, masks, lanes, window, words =
  (0, 1, 2, 3, 4, 6, 38, 46, 302, 318)

let window_bytes = 8 * (words - window)
let block_bytes = 1 lsl 16
let code_block = 1 lsl 36
let word_at image i = Z.extract (Z.of_int64 (Bytes.get_int64_le image (8 * i))) 0 64
let put image i n = Bytes.set_int64_le image (8 * i) (Int64.of_int n)

let state_of subject image =
  let registers = function
    | Gpr n -> word_at image (gprs + Z.to_int n)
    | Lane (n, i) -> word_at image (lanes + (8 * Z.to_int n) + Z.to_int i)
    | Mask (n, i) -> Z.extract (word_at image (masks + Z.to_int n)) (Z.to_int i) 1
    | PC -> word_at image pc
    | flag -> Z.extract (word_at image flags) (List.assoc flag subject.flag_bits) 1
  in
  let memory a = word_at image (window + (Z.to_int (Z.sub a (word_at image window_address)) / 8)) in
  { registers; memory }

let named_registers =
  let numbered count name make =
    List.map (fun n -> (Printf.sprintf "%s %d" name n, make (Z.of_int n))) (range count)
  in
  let each_of_8 count name make =
    List.concat_map (fun (name, n) -> numbered 8 (name ^ ",") (make n)) (numbered count name Fun.id)
  in
  (("PC", PC) :: numbered 32 "register" (fun n -> Gpr n))
  @ each_of_8 32 "lane" (fun n i -> Lane (n, i))
  @ each_of_8 8 "mask" (fun n i -> Mask (n, i))

let edgy_word () =
  let open Int64 in
  let bit = pick [ 0; 6; 8; 31; 32; 52; 63; 63; 64; 64; Random.int 64 ] in
  let power = if bit = 64 then 0L else shift_left 1L bit in
  match Random.int 8 with
  | 0 | 1 | 2 -> logxor (Random.int64 max_int) (shift_left (Random.int64 2L) 63)
  | 3 -> of_int (Random.int 70)
  | way -> add (if way = 4 then neg power else power) (of_int (Random.int 3 - 1))

let pool = lazy (Array.init 4096 (fun _ -> edgy_word ()))

let draw_image subject bytes =
  let image = Bytes.make (8 * words) '\000' and pool = Lazy.force pool in
  for i = gprs to words - 1 do
    Bytes.set_int64_le image (8 * i) pool.(Random.bits () land 4095)
  done;
  for n = 0 to 7 do put image (masks + n) (pick [ 0; 0xff; Random.bits (); Random.bits () ]) done;
  List.iteri (fun i byte -> Bytes.set_uint8 image ((8 * code) + i) byte) bytes;
  subject.complete image;
  image

let accesses effects =
  List.concat_map events effects
  |> List.filter_map (function
       | (Load | Store), Apply (LowBits, Apply (Plus, Read (Reg base), Const offset), _) ->
           Some (base, Z.to_int offset)
       | (Load | Store), _ -> failwith "an address is not a register plus a constant"
       | _ -> None)

(* Puts the words that the model touches `gap` bytes from an end of the mapped memory, so that a CPU
   that touches more faults. False if they would lie on the code. *)
let aim image effects size at_top gap =
  let start = code_block + (block_bytes / 2) in
  let show_block block =
    put image window_address (if at_top then block + block_bytes - window_bytes else block)
  in
  let data_block = code_block + (1 lsl 32) in
  put image pc start;
  show_block data_block;
  match List.sort compare (accesses effects) with
  | [] -> true
  | (base, first) :: _ as all -> (
      let last = snd (List.hd (List.rev all)) in
      let from_block = if at_top then block_bytes - gap - 8 - last else gap - first in
      match base with
      | Gpr n -> put image (gprs + Z.to_int n) (data_block + from_block); true
      | _ ->
          let offset = (from_block - size) land (block_bytes - 1) in
          let block = code_block + offset + size - from_block in
          put image pc (code_block + offset);
          show_block block;
          abs (block - code_block) > block_bytes && offset + 16 <= block_bytes)

(* A return goes somewhere that the CPU can name. *)
let aim_return subject image effects =
  let target = code_block + (subject.alignment * Random.int (1 lsl 20)) in
  List.iter
    (function
      | Assign (Reg PC, Read (Reg (Gpr n))) -> put image (gprs + Z.to_int n) target
      | Assign (Reg PC, Read (Mem _)) ->
          for i = window to words - 1 do put image i (target + i) done
      | _ -> ())
    effects

let compare_states subject image answer one other =
  let cpu = state_of subject answer in
  let differ name model real =
    failwith (Printf.sprintf "%s is %s in the model, and %s on the CPU, after signal %s" name
                (Z.format "%#x" model) (Z.format "%#x" real) (Z.to_string (word_at answer signal)))
  in
  let compare_register (name, r) =
    let real = cpu.registers r and model = one.registers r in
    if not (Z.equal real model || Z.equal real (other.registers r)) then differ name model real
  in
  List.iter compare_register named_registers;
  List.iter (fun (r, bit) -> compare_register ("flag " ^ string_of_int bit, r)) subject.flag_bits;
  for i = 0 to words - window - 1 do
    let a = Z.add (word_at image window_address) (Z.of_int (8 * i)) in
    let real = cpu.memory a and model = one.memory a in
    if not (Z.equal real model) then differ "memory" model real
  done

(* Whether the bytes could be run. *)
let try_out subject (answers, questions) bytes effects size =
  let image = draw_image subject bytes and at_top = Random.bool () in
  let model noise =
    let before = state_of subject image in
    run subject.machine (List.map Z.of_int bytes) (before.registers PC) (fun _ _ -> noise) (S O)
      before
  in
  (* One of two gaps aligns a stack pointer. *)
  let rec with_gap = function
    | [] -> failwith "the model faults"
    | gap :: later -> (
        aim image effects size at_top gap
        && (aim_return subject image effects;
            match model false with
            | None -> with_gap later
            | Some (one, _) when Z.equal (one.registers PC) (word_at image pc) -> false
            | Some (one, _) ->
                let answer = Bytes.create (8 * words) in
                output_bytes questions image;
                flush questions;
                really_input answers answer 0 (8 * words);
                let is_noisy = List.exists (function Undefine _ -> true | _ -> false) effects in
                let other = if is_noisy then fst (Option.get (model true)) else one in
                compare_states subject image answer one other;
                true))
  in
  subject.inspect effects;
  with_gap [ 0; 8 ]

(* A pattern is bytes, each in hexadecimal or as 8 bits, of which a dot is drawn at random. This
   gives the fixed bits of each, and their values. *)
let parse pattern =
  let bits is_one text = String.fold_left (fun n c -> (2 * n) + Bool.to_int (is_one c)) 0 text in
  String.split_on_char ' ' pattern
  |> List.filter (( <> ) "")
  |> List.map (fun text ->
         if String.length text = 2 then (0xff, int_of_string ("0x" ^ text))
         else (assert (String.length text = 8); (bits (( <> ) '.') text, bits (( = ) '1') text)))

let rec impose pattern bytes =
  match (pattern, bytes) with
  | (fixed, value) :: pattern, byte :: bytes ->
      (byte land lnot fixed lor value) :: impose pattern bytes
  | _ -> bytes

let flip bit = List.mapi (fun i byte -> if i = bit / 8 then byte lxor (1 lsl (bit mod 8)) else byte)

let decoded subject bytes = fetch subject.machine (List.map Z.of_int bytes)

(* Each draw of a kind comes with neighbours, a bit or two away. So an encoding that should be
   refused is met, and runs if it is accepted. Gives the number of instructions that ran. *)
let test_kind ?(can_run = fun _ -> true) subject cpu name pattern =
  let own = ref 0 and neighbours = ref 0 and draws = ref 0 in
  let attempt counter bytes =
    match decoded subject bytes with
    | Some (effects, size) when can_run effects -> (
        try if try_out subject cpu bytes effects (Z.to_int size) then incr counter
        with Failure why | Invalid_argument why ->
          failwith (Printf.sprintf "%s (drawn for %s): %s"
                      (hex (List.filteri (fun i _ -> i < Z.to_int size) bytes)) name why))
    | _ -> ()
  in
  while !own < trials_per_kind do
    incr draws;
    if !draws > most_draws then failwith (name ^ " is seldom or never accepted");
    let bytes = impose pattern (subject.draw_bytes ()) in
    let before = !own and bits = 8 * List.length pattern in
    attempt own bytes;
    if !own > before then (
      let near = flip (before mod bits) bytes in
      attempt neighbours near;
      if before mod 2 = 0 then attempt neighbours (flip (Random.int bits) near))
  done;
  !own + !neighbours

(* Starts the command that runs step.c. Gives its channels, and what it says of the CPU. *)
let start command =
  Random.init (Option.fold ~none:1 ~some:int_of_string (Sys.getenv_opt "FIELDFORGE_TEST_SEED"));
  let cpu = Unix.open_process command in
  (cpu, input_line (fst cpu))

let test_kinds ?can_run subject cpu title parse kinds =
  let add count (name, text) = count + test_kind ?can_run subject cpu name (parse text) in
  let count = List.fold_left add 0 kinds in
  Printf.printf "%s: %d instructions of %d kinds agree\n" title count (List.length kinds)

let finish cpu = if Unix.close_process cpu <> WEXITED 0 then failwith "step.c failed"
