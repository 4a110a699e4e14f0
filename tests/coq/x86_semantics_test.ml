(* The model of x86-64 against this CPU. *)

[@@@warning "-name-out-of-scope"]

open Semantics

let wide rest = "01001... " ^ rest
let narrow rest = [ rest; "01000... " ^ rest ]
let digit n = Printf.sprintf " ..%d%d%d..." (n / 4) (n / 2 mod 2) (n mod 2)
let with_modrm = List.map (fun (name, opening) -> (name, opening ^ " ........"))
let each name = List.map (fun pattern -> (name, pattern))

let integer_kinds =
  let alu n name =
    (name, wide (Printf.sprintf "00%s0.1 ........" (String.sub (digit n) 3 3)))
    :: each (name ^ " of a constant")
         [ wide ("100000.1" ^ digit n); wide (Printf.sprintf "%02x" ((8 * n) + 5)) ]
  and shift (n, name) = each name [ wide ("c1" ^ digit n); wide ("d1" ^ digit n) ]
  and conditional n name =
    ("cmov" ^ name, wide (Printf.sprintf "0f 4%d ........" n))
    :: each ("set" ^ name) (narrow (Printf.sprintf "0f 9%d 11000..." n))
  in
  List.concat (List.mapi alu [ "add"; "or"; "adc"; "sbb"; "and"; "sub"; "xor"; "cmp" ])
  @ List.concat_map shift [ (4, "shl"); (5, "shr"); (7, "sar") ]
  @ List.concat (List.mapi conditional [ "o"; "no"; "c"; "nc"; "z"; "nz" ])
  @ with_modrm
      [ ("mov", wide "100010.1"); ("lea", wide "8d"); ("test", wide "85"); ("imul", wide "0f af");
        ("imul by a constant", wide "011010.1"); ("shld", wide "0f a4"); ("shrd", wide "0f ac");
        ("movq to a vector", "66 " ^ wide "0f 6e"); ("movq from a vector", "66 " ^ wide "0f 7e");
        ("adcx", "66 " ^ wide "0f 38 f6"); ("adox", "f3 " ^ wide "0f 38 f6");
        ("mulx", "c4 ...00010 1....011 f6"); ("bzhi", "c4 ...00010 1....000 f5");
        ("rorx", "c4 ...00011 fb f0") ]
  @ [ ("not", wide ("f7" ^ digit 2)); ("neg", wide ("f7" ^ digit 3));
      ("mul", wide ("f7" ^ digit 4)); ("call", "e8"); ("ret", "c3"); ("clc", "f8");
      ("endbr64", "f3 0f 1e fa"); ("any", "........ ........") ]
  @ each "mov of a constant" ([ wide ("c7" ^ digit 0); wide "10111..." ] @ narrow "10111...")
  @ each "push" (narrow "01010...") @ each "pop" (narrow "01011...")
  @ each "32-bit mov" (narrow "100010.1 ........") @ each "movzx" (narrow "0f 1011011. 11......")
  @ each "32-bit xor" (narrow "001100.1 11......") @ each "32-bit neg" (narrow "f7 11011...")
  @ each "nop" (narrow ("0f 1f" ^ digit 0))

let vector_kinds =
  let binary (name, map, opcode) =
    (name, Printf.sprintf "62 ....00%s 1....101 0....... %s" map opcode)
  (* In map 1, the VEX prefix has a short form and a long one. *)
  and vex name last rest =
    each (name ^ " with VEX") [ "c5 ." ^ last ^ " " ^ rest; "c4 ...00001 0" ^ last ^ " " ^ rest ]
  in
  with_modrm
    (List.map binary
       [ ("vpaddq", "01", "d4"); ("vpsubq", "01", "fb"); ("vpandq", "01", "db");
         ("vpxorq", "01", "ef"); ("vpmullq", "10", "40"); ("vpsllvq", "10", "47");
         ("vpmadd52luq", "10", "b4"); ("vpmadd52huq", "10", "b5"); ("vpblendmq", "10", "64");
         ("vpermq", "10", "36"); ("vpermt2q", "10", "7e"); ("vpermi2q", "10", "76") ]
    @ [ ("vmovdqu64", "62 ....0001 fe 0..01... 6f");
        ("vmovdqu64 to memory", "62 ....0001 fe 0..01000 7f");
        ("vpbroadcastq", "62 ....0010 fd 0..01... 59"); ("vpshufd", "62 ....0001 7d 0..01000 70");
        ("vpermq by a constant", "62 ....0011 fd 0...1... 00");
        ("vptestmq", "62 1..10010 1....101 0....000 27");
        ("any EVEX", "62 ....00.. 1....101 0....... ........");
        ("vpbroadcastq with VEX", "c4 ...00010 7d 59");
        ("vpsllvq with VEX", "c4 ...00010 1....101 47"); ("vpermq with VEX", "c4 ...00011 fd 00");
        ("any VEX", "c4 ...000.. .....101 ........") ]
    @ vex "vpaddq" "....101" "d4" @ vex "vpsubq" "....101" "fb" @ vex "vpshufd" "1111101" "70"
    @ vex "kmovb" "1111001" "92")
  @ [ ("vpsllq", "62 1..10001 1....101 0....... 73" ^ digit 6);
      ("vpsrlq", "62 1..10001 1....101 0....... 73" ^ digit 2) ]
  @ vex "vpsllq" "....101" ("73" ^ digit 6) @ vex "vpsrlq" "....101" ("73" ^ digit 2)
  @ vex "vzeroupper" "1111000" "77"

(* Small counts, the edges of signs, a SIB byte without an index, and vpshufd's immediates. *)
let draw_byte _ =
  if Random.int 3 > 0 then Random.int 256
  else pick [ 0; 1; 63; 64; 0x7f; 0x80; 0xff; 0x24; 0x25; 0x44; 0x4e; 0xe4; 0xee; 0xc0 ]

(* A CPU has no trace to compare. *)
let inspect effects =
  let is_shown : Kernel.effect -> bool = function
    | Assign (_, IfZero ((Read (Reg (Mask _)) as bit), _, _)) ->
        List.mem (Kernel.Show (Steer, bit)) effects
    | _ -> true
  in
  if accesses effects <> [] && not (List.for_all is_shown effects) then
    failwith "a mask steers a load unseen"

(* A CPU may refuse to enter a state whose rsp is no address. *)
let complete image =
  let trap_flag = 0x100 and arithmetic_flags = 0x8d5 and rsp = gprs + 4 in
  put image flags (Random.int 4096 land arithmetic_flags lor trap_flag);
  put image rsp (Z.to_int (Z.signed_extract (word_at image rsp) 0 48))

(* Each vector instruction sets the last lane, or a mask, or stores several words. *)
let needs_vectors effects =
  let stores : Kernel.effect -> bool = function Assign (Mem _, _) -> true | _ -> false in
  let sets : Kernel.effect -> bool = function
    | Assign (Reg (Lane (_, i) | Mask (_, i)), _) -> Z.to_int i = 7
    | _ -> false
  in
  List.exists sets effects || List.length (List.filter stores effects) > 1

let subject =
  { machine = Kernel.x86_64; flag_bits = Kernel.[ (CF, 0); (ZF, 6); (OF, 11) ]; complete;
    draw_bytes = (fun () -> List.init 15 draw_byte); alignment = 1; inspect }

let () =
  let cpu, features = start "./step" in
  if features = "none" then exit 77;
  let can_run effects = features = "all" || not (needs_vectors effects) in
  let test title = test_kinds ~can_run subject cpu title parse in
  test "x86-64" integer_kinds;
  if features = "all" then test "AVX2 and AVX-512" vector_kinds
  else print_endline "AVX2 and AVX-512: skipped, as this CPU has no IFMA";
  finish cpu
