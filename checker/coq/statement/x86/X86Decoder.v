(* From bytes to the instructions of x86-64. Trusted. Every encoding that is not listed here gives
   None. *)
From Fieldforge Require Export X86Vector X86Integer.

Definition byte (code : bytes) := match code with b :: rest => Some (b, rest) | [] => None end.

(* A signed little-endian number of n bytes. *)
Fixpoint number (n : nat) (code : bytes) : option (Z * bytes) :=
  match n, code with
  | O, _ => Some (0, code)
  | 1%nat, b :: rest => Some (if b <? 128 then b else b - 256, rest)
  | S m, b :: rest => do (upper, rest) <- number m rest; Some (b + 256 * upper, rest)
  | _, [] => None
  end.

Definition immediate (n : nat) (code : bytes) (make : value -> instruction) :=
  do (z, rest) <- number n code; Some (make (Const (z mod two_to 64)), rest).

Definition count (code : bytes) (make : Z -> instruction) :=
  do (n, rest) <- number 1 code; require (1 <=? n) && (n <=? 63); Some (make n, rest).

(* What a ModRM byte's r/m field names. *)
Inductive operand :=
| Direct (n : Z)
| Indirect (base : option register) (index : option (register * Z)) (offset : Z).

(* `rex` holds the bits W, R, X and B, as a REX prefix does. A displacement of one byte counts in
   units of `unit` bytes. *)
Definition modrm (rex unit : Z) (code : bytes) : option (Z * operand * bytes) :=
  match code with
  | [] => None
  | m :: rest =>
      let mode := field m 6 2 in
      let reg := field m 3 3 + 8 * field rex 2 1 in
      let extended n := n + 8 * field rex 0 1 in
      let indirect base index rest :=
        let no_base := (mode =? 0) && (base =? 5) in
        do (offset, rest) <- number (if no_base || (mode =? 2) then 4 else Z.to_nat mode) rest;
        let base := if no_base then None else Some (Gpr (extended base)) in
        Some (reg, Indirect base index (if mode =? 1 then unit * offset else offset), rest) in
      match mode, field m 0 3, rest with
      | 3, rm, _ => Some (reg, Direct (extended rm), rest)
      | 0, 5, _ =>
          do (offset, rest) <- number 4 rest; Some (reg, Indirect (Some PC) None offset, rest)
      | _, 4, [] => None
      | _, 4, sib :: rest =>
          let index := field sib 3 3 + 8 * field rex 1 1 in
          let scaled := if index =? 4 then None else Some (Gpr index, two_to (field sib 6 2)) in
          indirect (field sib 0 3) scaled rest
      | _, rm, _ => indirect rm None rest
      end
  end.

(* Only lea and nop may have an index. *)
Definition as_place (o : operand) : option place :=
  match o with
  | Direct n => Some (Reg (Gpr n))
  | Indirect (Some base) None offset => Some (Mem base offset)
  | _ => None
  end.

Definition as_address (o : operand) : option value :=
  match o with
  | Direct _ => None
  | Indirect base index offset =>
      let start := match base with Some r => get r | None => Const 0 end in
      Some (match index with Some (r, scale) => start +' get r *' Const scale | None => start end +'
            Const offset)
  end.

Definition alu_of (n : Z) : option alu :=
  nth_error [Add; Or; Adc; Sbb; And; Sub; Xor; Cmp] (Z.to_nat n).

Definition shift_of (n : Z) :=
  match n with 4 => Some Shl | 5 => Some Shr | 7 => Some Sar | _ => None end.

Definition condition_of (n : Z) : option condition :=
  nth_error [(OF, true); (OF, false); (CF, true); (CF, false); (ZF, true); (ZF, false)]
            (Z.to_nat n).

(* Below, an opcode is written with its prefix and escape bytes, as in 0x660f38f6. *)

(* REX.W, and a ModRM byte. *)
Definition wide (opcode reg : Z) (rm : operand) (rest : bytes) : option (instruction * bytes) :=
  let r := Gpr reg in
  if opcode =? 0x8d then do a <- as_address rm; Some (Lea r a, rest) else
  do p <- as_place rm;
  let just i := Some (i : instruction, rest) in
  if opcode <? 0x40 then
    do o <- alu_of (opcode / 8);
    match opcode mod 8 with
    | 1 => just (Alu o p (get r))
    | 3 => just (Alu o (Reg r) (Read p))
    | _ => None
    end
  else if opcode / 16 =? 0x0f4 then
    do c <- condition_of (opcode mod 16); just (Cmovcc c r p)
  else if opcode >? 0xffff then
    if opcode =? 0x660f38f6 then just (Adx CF r p)
    else if opcode =? 0xf30f38f6 then just (Adx OF r p)
    else if opcode =? 0x660f6e then just (Movq reg p)
    else require opcode =? 0x660f7e; just (Mov p (get (Lane reg 0)))
  else match opcode with
  | 0x69 => immediate 4 rest (Imul r p)
  | 0x6b => immediate 1 rest (Imul r p)
  | 0x81 => do o <- alu_of reg; immediate 4 rest (Alu o p)
  | 0x83 => do o <- alu_of reg; immediate 1 rest (Alu o p)
  | 0x85 => just (Alu Test p (get r))
  | 0x89 => just (Mov p (get r))
  | 0x8b => just (Mov (Reg r) (Read p))
  | 0xc1 => do o <- shift_of reg; count rest (Shift o p)
  | 0xc7 => require reg =? 0; immediate 4 rest (Mov p)
  | 0xd1 => do o <- shift_of reg; just (Shift o p 1)
  | 0xf7 => match reg with 2 => just (Not p) | 3 => just (Neg p) | 4 => just (Mul p) | _ => None end
  | 0x0fa4 => count rest (Shift (Shld r) p)
  | 0x0fac => count rest (Shift (Shrd r) p)
  | 0x0faf => just (Imul r p (get r))
  | _ => None
  end.

(* No REX.W, and a ModRM byte. Without any REX prefix, byte registers 4 to 7 are ah to bh. *)
Definition narrow (opcode rex reg : Z) (rm : operand) : option instruction :=
  if opcode =? 0x0f1f then require reg =? 0; Some Nop
  else if opcode =? 0x8b then do p <- as_place rm; Some (Movzx 32 (Gpr reg) p)
  else do n <- match rm with Direct n => Some n | _ => None end;
  let is_low_byte := (n <? 4) || (0 <? rex) in
  if opcode =? 0x31 then Some (Xor32 (Gpr n) (Gpr reg))
  else if opcode =? 0x33 then Some (Xor32 (Gpr reg) (Gpr n))
  else if opcode =? 0x89 then Some (Movzx 32 (Gpr n) (Reg (Gpr reg)))
  else if opcode =? 0xf7 then require reg =? 3; Some (Neg32 (Gpr n))
  else if opcode =? 0x0fb6 then require is_low_byte; Some (Movzx 8 (Gpr reg) (Reg (Gpr n)))
  else if opcode =? 0x0fb7 then Some (Movzx 16 (Gpr reg) (Reg (Gpr n)))
  else require (opcode / 16 =? 0x0f9) && is_low_byte && (reg =? 0);
    do c <- condition_of (opcode mod 16); Some (Setcc c (Gpr n)).

(* `rex` is 0 if there is no REX prefix. *)
Definition operands (opcode rex : Z) (rest : bytes) : option (instruction * bytes) :=
  let is_wide := is_set rex 3 in
  let r := Gpr (opcode mod 8 + 8 * field rex 0 1) in
  if opcode =? 0xc3 then require rex =? 0; Some (Ret, rest)
  else if opcode =? 0xe8 then require rex =? 0; do (z, rest) <- number 4 rest; Some (Call z, rest)
  else if opcode =? 0xf30f1e then  (* endbr64 *)
    do (b, rest) <- byte rest; require (rex =? 0) && (b =? 0xfa); Some (Nop, rest)
  else if opcode =? 0xf8 then require rex =? 0; Some (Clc, rest)
  else if opcode / 8 =? 0x50 / 8 then Some (Push r, rest)
  else if opcode / 8 =? 0x58 / 8 then Some (Pop r, rest)
  else if opcode / 8 =? 0xb8 / 8 then
    if is_wide then immediate 8 rest (Mov (Reg r))
    else do (z, rest) <- number 4 rest; Some (Mov (Reg r) (Const (z mod two_to 32)), rest)
  else if is_wide && (opcode <? 0x40) && (opcode mod 8 =? 5) then
    do o <- alu_of (opcode / 8); immediate 4 rest (Alu o (Reg RAX))
  else
    do (reg, rm, rest) <- modrm rex 1 rest;
    if is_wide then wide opcode reg rm rest
    else do i <- narrow opcode rex reg rm; Some (i, rest).

(* What follows a mandatory prefix, or stands without one if `prefix` is 0. *)
Definition legacy (prefix : Z) (code : bytes) :=
  do (b, rest) <- byte code;
  let (rex, code) := if b / 16 =? 4 then (b, rest) else (0, code) in
  do (b, rest) <- byte code;
  if negb (b =? 0x0f) then require prefix =? 0; operands b rex rest else
  do (b, rest) <- byte rest;
  if negb (b =? 0x38) then operands (Z.shiftl prefix 16 + 0x0f00 + b) rex rest else
  do (b, rest) <- byte rest; operands (Z.shiftl prefix 24 + 0x0f3800 + b) rex rest.

(* From here on, an opcode is written with the number of its map, as in 0x2f6. *)

(* The 32-bit elements that two bits each of vpshufd's immediate name must be one whole lane. *)
Definition whole_lane (four_bits : Z) :=
  match four_bits with 0x4 => Some 0 | 0xe => Some 1 | _ => None end.

Definition binary_operations :=
  [(0x2b4, Vpmadd52l); (0x2b5, Vpmadd52h); (0x1d4, Vpadd); (0x1fb, Vpsub); (0x1db, Vpand);
   (0x1ef, Vpxor); (0x240, Vpmull); (0x247, Vpsllv); (0x264, Vpblendm); (0x236, Vperm);
   (0x27e, Vpermt2); (0x276, Vpermi2)].

(* The vector instructions whose prefix stands for 0x66. `x` is 0 in those with no use for it. *)
Definition vector_operation (opcode width reg mask x : Z) (y : source) (rest : bytes) :=
  let unary o d rest := Some (Compute o width d mask 0 y, rest) in
  if opcode =? 0x173 then
    do (n, rest) <- byte rest;
    if reg =? 2 then unary (Vpsrl n) x rest else require reg =? 6; unary (Vpsll n) x rest
  else if opcode =? 0x170 then
    require (x =? 0) && (mask =? 0); do (n, rest) <- byte rest;
    do even <- whole_lane (n mod 16); do odd <- whole_lane (n / 16);
    unary (Vpshufd even odd) reg rest
  else if opcode =? 0x300 then require x =? 0; do (n, rest) <- byte rest; unary (Vpermq n) reg rest
  else if opcode =? 0x259 then
    require x =? 0; match y with Repeated _ _ => unary Vmov reg rest | _ => None end
  else if opcode =? 0x227 then require (reg <? 8) && (mask =? 0); Some (Vptestm width reg x y, rest)
  else do (_, o) <- find (fun '(known, _) => known =? opcode) binary_operations;
    Some (Compute o width reg mask x y, rest).

(* `upper` is a fifth bit for the number of a register. *)
Definition as_source (o : operand) (upper : Z) (repeats : bool) : option source :=
  match o with
  | Direct n => require negb repeats; Some (Vector (n + 16 * upper))
  | Indirect (Some base) None offset =>
      Some (if repeats then Repeated base offset else Words base offset)
  | _ => None
  end.

(* The EVEX prefix is RXBR'0mmm, Wvvvv1pp and zLLbV'aaa, with R, X, B, R', vvvv and V' inverted.
   Vectors have 256 or 512 bits, and masks merge. *)
Definition evex (p0 p1 p2 : Z) (code : bytes) : option (vector_instruction * bytes) :=
  do (b, rest) <- byte code;
  let opcode := 256 * field p0 0 4 + b in
  let width := field p2 5 3 + 1 in  (* with z, which must be 0 *)
  let mask := field p2 0 3 in
  let broadcast := is_set p2 4 in
  let repeats := broadcast || (opcode =? 0x259) in
  require is_set p1 2 && ((width =? 2) || (width =? 3));
  require if opcode =? 0x170 then negb (is_set p1 7 || broadcast) else is_set p1 7;
  do (reg, rm, rest) <- modrm (7 - field p0 5 3) (if repeats then 8 else 8 * two_to width) rest;
  do y <- as_source rm (1 - field p0 6 1) repeats;
  let reg := reg + 16 * (1 - field p0 4 1) in
  let x := 31 - field p1 3 4 - 16 * field p2 3 1 in
  if field p1 0 2 =? 1 then
    require negb (broadcast && (opcode =? 0x259)); vector_operation opcode width reg mask x y rest
  else require (field p1 0 2 =? 2) && (x =? 0) && negb broadcast;  (* vmovdqu64 *)
    if opcode =? 0x16f then Some (Compute Vmov width reg mask 0 y, rest)
    else require (opcode =? 0x17f) && (mask =? 0);
      match y with Words base offset => Some (Vstore width base offset reg, rest) | _ => None end.

Definition integer found := do (i, rest) <- found; Some (integer_effects i, rest : bytes).
Definition vector found := do (v, rest) <- found; Some (vector_effects v, rest : bytes).

(* An assembler prefers VEX for these, on ymm0 to ymm15. Each has its W. *)
Definition vex_operations :=
  [(0x1d4, 0); (0x1fb, 0); (0x173, 0); (0x170, 0); (0x259, 0); (0x247, 1); (0x300, 1)].

(* The VEX prefix is RXBmmmmm and WvvvvLpp, with R, X, B and vvvv inverted. *)
Definition vex (p0 p1 : Z) (code : bytes) : option (list effect * bytes) :=
  do (b, rest) <- byte code;
  let opcode := 256 * field p0 0 5 + b in
  let x := 15 - field p1 3 4 in
  let w := field p1 7 1 in
  let Lpp := field p1 0 3 in
  if (opcode =? 0x177) && (p1 =? 0x78) then vector (Some (Vzeroupper, rest)) else
  do (reg, rm, rest) <- modrm (7 - field p0 5 3) 1 rest;
  let is_direct := match rm with Direct _ => true | _ => false end in
  if Lpp =? 5 then
    require existsb (fun '(known, its_w) => (known =? opcode) && (its_w =? w)) vex_operations;
    require is_direct || negb (opcode =? 0x173);
    do y <- as_source rm 0 (opcode =? 0x259); vector (vector_operation opcode 2 reg 0 x y rest)
  else do p <- as_place rm;
    let is its_opcode its_w its_Lpp := (opcode =? its_opcode) && (w =? its_w) && (Lpp =? its_Lpp) in
    if is 0x2f6 1 3 then integer (Some (Mulx (Gpr reg) (Gpr x) p, rest))
    else if is 0x2f5 1 0 then integer (Some (Bzhi (Gpr reg) p (Gpr x), rest))
    else require x =? 0;
      if is 0x3f0 1 3 then integer (count rest (Rorx (Gpr reg) p))
      else require is 0x192 0 1 && is_direct && (reg <? 8); vector (Some (Kmovb reg p, rest)).

Definition decode_x86 (code : bytes) : option (list effect * bytes) :=
  do (b, rest) <- byte code;
  if b =? 0x62 then
    match rest with p0 :: p1 :: p2 :: rest => vector (evex p0 p1 p2 rest) | _ => None end
  else if b =? 0xc4 then match rest with p0 :: p1 :: rest => vex p0 p1 rest | _ => None end
  else if b =? 0xc5 then  (* RvvvvLpp, in map 1 *)
    do (p, rest) <- byte rest; vex (128 * field p 7 1 + 0x61) (field p 0 7) rest
  else integer (if (b =? 0x66) || (b =? 0xf3) then legacy b rest else legacy 0 code).
