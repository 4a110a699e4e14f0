(* Instructions are drawn as random bytes. Each one that the extracted decoder accepts runs on this
   CPU and in the extracted semantics, from random and edge states, and the two must agree. *)

external native_block : int -> int = "native_block"
external native_call : bytes -> unit = "native_call"

let trials_per_kind = 300
let most_draws = 3_000_000

(* The block: a page of code, and then the state that it loads and stores. They must not share a
   page, or a hypervisor may try to emulate a store, and fail. *)
let gprs, xmms, flags, host, scratch, size = (4096, 4224, 4352, 4360, 4488, 4552)
let block = native_block size
let sixteen = List.init 16 Fun.id
let flag_bits = [ (Kernel.CF, 0); (Kernel.ZF, 6); (Kernel.OF, 11) ]
let word z = Z.extract z 0 64
let get image offset = word (Z.of_int64 (Bytes.get_int64_le image offset))
let put image offset z = Bytes.set_int64_le image offset (Z.to_int64 (Z.signed_extract z 0 64))
let pick choices = List.nth choices (Random.int (List.length choices))

let edgy_word () =
  let power () = Z.shift_left Z.one (pick [ 0; 6; 8; 31; 32; 63; 63; 64; 64; Random.int 64 ]) in
  if Random.int 3 = 0 then word (Z.of_bits (String.init 8 (fun _ -> Char.chr (Random.int 256))))
  else word (Z.add (if Random.int 4 = 0 then Z.neg (power ()) else power ())
                   (Z.of_int (Random.int 3 - 1)))

let draw () =
  let byte _ = if Random.int 4 = 0 then pick [ 0; 1; 63; 0x7f; 0x80; 0xff ] else Random.int 256 in
  let rex () = pick [ []; [ 0x40 + Random.int 16 ]; [ 0x48 + Random.int 8 ] ] in
  let opening =
    match Random.int 16 with
    | 0 -> [ pick [ 0x66; 0xf3 ] ] @ rex () @ [ 0x0f; 0x38; pick [ 0xf6; byte () ] ]
    | 1 -> [ pick [ 0x66; 0xf3 ] ] @ rex () @ [ 0x0f; pick [ 0x6e; 0x7e; byte () ] ]
    | 2 ->
        [ 0xc4; (32 * Random.int 8) + pick [ 2; 3 ]; pick [ 0xfb; byte () ]; 0xf0 + Random.int 8 ]
    | 3 -> [ 0xf3; 0x0f; 0x1e; pick [ 0xfa; byte () ] ]
    | 4 | 5 | 6 | 9 | 10 | 11 | 12 ->
        let row = pick [ 0x40; 0x90; 0xa0; 0xb0; Random.int 240 ] in
        rex () @ [ 0x0f; row + Random.int (pick [ 8; 16 ]) ]
    | 7 -> rex () @ [ pick [ 0x85; 0x8d; 0xc1; 0xc3; 0xd1; 0xf7; 0xf7; 0xf8 ] ]
    | 8 -> rex () @ [ pick [ 0x31; 0x33; 0x89; 0x8b; 0xc7 ] ]
    | _ -> rex ()
  in
  let modrm = pick [ []; []; [ 0xc0 + Random.int 8 ]; [ 0xc0 + Random.int 64 ] ] in
  opening @ modrm @ List.init 12 byte

let kinds = 47

let kind : Kernel.instruction -> string =
  let condition flag wanted = Printf.sprintf "%d%b" (List.assoc flag flag_bits) wanted in
  function
  | Mov (Reg (Xmm _), _) | Mov (_, Read (Reg (Xmm _))) -> "movq"
  | Mov _ -> "mov" | Lea _ -> "lea" | Push _ -> "push" | Pop _ -> "pop" | Ret -> "ret"
  | Clc -> "clc"
  | Endbr64 -> "endbr64" | Xor32 _ -> "xor32" | Neg _ -> "neg" | Not _ -> "not" | Mul _ -> "mul"
  | Mulx _ -> "mulx" | Imul _ -> "imul" | Bzhi _ -> "bzhi" | Rorx _ -> "rorx"
  | Movzx (bits, _, _) -> "movzx" ^ Z.to_string bits
  | Adx (flag, _, _) -> if flag = CF then "adcx" else "adox"
  | Alu (o, _, _) ->
      List.assoc o [ (Add, "add"); (Adc, "adc"); (Sub, "sub"); (Sbb, "sbb"); (Cmp, "cmp");
                     (And, "and"); (Or, "or"); (Xor, "xor"); (Test, "test") ]
  | Shift (o, _, _) ->
      ( match o with Shl -> "shl" | Shr -> "shr" | Sar -> "sar"
                   | Shld _ -> "shld" | Shrd _ -> "shrd")
  | Setcc (flag, wanted, _) -> "set" ^ condition flag wanted
  | Cmovcc (flag, wanted, _, _) -> "cmov" ^ condition flag wanted

(* Writes the code around an instruction, and gives the offset at which that ends. *)
let surround image instruction =
  let at = ref 0 in
  let emit = List.iter (fun byte -> Bytes.set_uint8 image !at byte; incr at) in
  let relative prefix opcode n target =
    emit (prefix @ [ 0x48 + (n / 8 * 4) ] @ opcode @ [ (n mod 8 * 8) + 5 ]);
    Bytes.set_int32_le image !at (Int32.of_int (target - !at - 4));
    at := !at + 4
  in
  let each prefix opcode area =
    List.iter (fun n -> relative prefix opcode n (area + (8 * n))) sixteen
  in
  let load = each [] [ 0x8b ] and store = each [] [ 0x89 ]
  and point_stack = relative [] [ 0x8d ] 4 in
  store host; point_stack flags; emit [ 0x9d ]; each [ 0x66 ] [ 0x0f; 0x6e ] xmms; load gprs;
  emit instruction;
  let after = !at in
  store gprs; each [ 0x66 ] [ 0x0f; 0x7e ] xmms; point_stack (flags + 8); emit [ 0x9c ]; load host;
  emit [ 0xc3 ];
  after

let state_of image : Kernel.state =
  let registers : Kernel.register -> Z.t = function
    | Gpr n -> get image (gprs + (8 * Z.to_int n))
    | Xmm n -> get image (xmms + (8 * Z.to_int n))
    | RIP -> Z.zero
    | flag -> Z.extract (get image flags) (List.assoc flag flag_bits) 1
  in
  { registers; memory = (fun address -> get image (Z.to_int address - block)) }

let try_out bytes instruction =
  let image = Bytes.make size '\000' and middle = scratch + 32 in
  let after = Z.of_int (block + surround image bytes) in
  for i = 0 to ((size - gprs) / 8) - 1 do put image (gprs + (8 * i)) (edgy_word ()) done;
  put image flags (Z.of_int (Random.int 4096 land 0x8d5));
  List.concat_map Kernel.accesses (Kernel.effects instruction)
  |> List.iter (function
       | { Kernel.pointer = Gpr n; displacement; _ } ->
           put image (gprs + (8 * Z.to_int n)) (Z.sub (Z.of_int (block + middle)) displacement)
       | _ -> assert false);
  if instruction = Ret then put image middle after;
  let before = state_of (Bytes.copy image) in
  let model noise = fst (Option.get (Kernel.run (fun _ _ -> noise) [ instruction ] before)) in
  let one, other = (model false, model true) in
  native_call image;
  let cpu = state_of image in
  let numbered make = List.map (fun n -> make (Z.of_int n)) sixteen in
  let same_register r =
    Z.equal (cpu.registers r) (one.registers r) || Z.equal (cpu.registers r) (other.registers r)
  in
  let same_word i =
    let a = Z.of_int (block + scratch + (8 * i)) in Z.equal (cpu.memory a) (one.memory a)
  in
  List.for_all same_register
    (numbered (fun n -> Kernel.Gpr n) @ numbered (fun n -> Kernel.Xmm n) @ List.map fst flag_bits)
  && List.for_all same_word (List.init 8 Fun.id)
  && (instruction <> Ret || Z.equal (one.registers RIP) after)

let () =
  if block = 0 then exit 77;
  Random.init (Option.fold ~none:1 ~some:int_of_string (Sys.getenv_opt "FIELDFORGE_TEST_SEED"));
  let tried = Hashtbl.create kinds and complete = ref 0 and draws = ref 0 in
  while !complete < kinds && !draws < most_draws do
    incr draws;
    let drawn = draw () in
    match Kernel.decode_one (List.map Z.of_int drawn) with
    | None -> ()
    | Some (instruction, rest) ->
        let name = kind instruction in
        let count = Option.value (Hashtbl.find_opt tried name) ~default:0 + 1 in
        let bytes = List.filteri (fun i _ -> i < List.length drawn - List.length rest) drawn in
        Hashtbl.replace tried name count;
        if count = trials_per_kind then incr complete;
        if count <= 2 * trials_per_kind && not (try_out bytes instruction) then
          failwith (String.concat " "
                      ("the CPU disagrees on" :: name :: List.map (Printf.sprintf "%02x") bytes))
  done;
  if !complete <> kinds || Hashtbl.length tried <> kinds then
    failwith (Printf.sprintf "%d kinds were drawn, and %d of them often enough"
                (Hashtbl.length tried) !complete);
  Printf.printf "%d kinds of instruction agree with this CPU\n" kinds
