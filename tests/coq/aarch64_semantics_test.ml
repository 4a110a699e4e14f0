(* The model of AArch64 against qemu. *)

open Semantics

(* From bit 31 down, as in Arm's manual. What is left out is random. *)
let kinds =
  [ ("add", "8b"); ("adds", "ab"); ("sub", "cb"); ("subs", "eb");
    ("add #", "91"); ("adds #", "b1"); ("sub #", "d1"); ("subs #", "f1");
    ("adc", "9a 000..... 000000.."); ("adcs", "ba 000..... 000000..");
    ("sbc", "da 000..... 000000.."); ("sbcs", "fa 000..... 000000..");
    ("and", "8a"); ("orr", "aa"); ("eor", "ca"); ("ands", "ea");
    ("mov", "aa 000..... 03 111....."); ("mvn", "aa 001..... 03 111.....");
    ("and #", "92 0......."); ("orr #", "b2 0......."); ("eor #", "d2 0.......");
    ("ands #", "f2 0......."); ("mov of a bitmask", "b2 0....... ......11 111.....");
    ("movn", "92 1......."); ("movz", "d2 1......."); ("movk", "f2 1.......");
    ("lsl", "d3 011..... 0......."); ("lsr", "d3 01...... 111111.."); ("ubfx", "d3 01......");
    ("asr", "93 01...... 111111.."); ("extr", "93 110.....");
    ("mul", "9b 000..... 011111.."); ("madd", "9b 000..... 0.......");
    ("msub", "9b 000..... 1......."); ("umull", "9b 101..... 011111..");
    ("umaddl", "9b 101..... 0......."); ("umulh", "9b 110..... 011111..");
    ("csel", "9a 100..... 00..00.."); ("csinc", "9a 100..... 00..01..");
    ("csinv", "da 100..... 00..00.."); ("cset", "9a 9f 00..0111 111.....");
    ("csetm", "da 9f 00..0011 111.....");
    ("ldr", "f9 01......"); ("str", "f9 00......"); ("ldp", "a9 01......"); ("stp", "a9 00......");
    ("ldp, pre-indexed", "a9 11......"); ("stp, pre-indexed", "a9 10......");
    ("ldp, post-indexed", "a8 11......"); ("stp, post-indexed", "a8 10......");
    ("bl", "100101.."); ("ret", "d6 5f 03 c0"); ("bti c", "d5 03 24 5f");
    ("adr xzr", "10 ........ ........ ...11111"); ("any", "") ]

let little_endian text =
  let given = parse text in
  List.init (4 - List.length given) (fun _ -> (0, 0)) @ List.rev given

let bytes_of word = List.init 4 (fun i -> (word lsr (8 * i)) land 0xff)

(* The fields of registers and of counts are often 0, 31 or 63, or all alike. *)
let draw_bytes () =
  let common = Random.int 32 in
  let field bits = pick [ 0; (1 lsl bits) - 1; common; Random.int (1 lsl bits) ] in
  let field bits = if Random.bool () then field bits else Random.int (1 lsl bits) in
  bytes_of (List.fold_left (fun word bits -> (word lsl bits) + field bits) 0 [ 10; 6; 6; 5; 5 ])

(* qemu does not check that sp is aligned. *)
let inspect effects =
  let sp = Kernel.Gpr (Z.of_int 31) and four = Z.of_int 4 in
  let check = Kernel.(Show (Check, Apply (LowBits, Read (Reg sp), Const four))) in
  if List.mem_assoc sp (accesses effects) <> List.mem check effects then
    failwith "sp is to be checked just where it is a base"

let subject =
  { machine = Kernel.aarch64; flag_bits = Kernel.[ (CF, 29); (ZF, 30) ];
    complete = (fun image -> put image flags (Random.int 16 lsl 28));
    draw_bytes; alignment = 4; inspect }

(* qemu runs these in one of the ways that a CPU may. *)
let unpredictable =
  [ ("ldp x1, x1, [x0]", 0xa9400401); ("ldp xzr, xzr, [sp]", 0xa9407fff);
    ("ldp x0, x1, [x0], #16", 0xa8c10400); ("ldp x1, x0, [x0, #16]!", 0xa9c10001);
    ("stp x0, x1, [x0, #16]!", 0xa9810400); ("stp x1, x0, [x0], #16", 0xa8810001);
    ("umulh x0, x1, x2 with Ra = 0", 0x9bc20020) ]

let () =
  List.iter
    (fun (name, word) ->
      if decoded subject (bytes_of word) <> None then failwith (name ^ " is accepted"))
    unpredictable;
  let cpu, _ = start "qemu-aarch64 -cpu neoverse-n1 ./step" in
  test_kinds subject cpu "AArch64" little_endian kinds;
  finish cpu
