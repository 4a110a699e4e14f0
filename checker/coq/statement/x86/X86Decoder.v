(* From bytes to instructions. Trusted. Every encoding that is not listed here gives None. *)
From Fieldforge Require Export Machine.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 100, b at level 200).
Notation "'require' c ; b" := (if c then b else None)
  (at level 200, c at level 100, b at level 200).

Definition bytes := list Z.
Definition field (byte first count : Z) := (byte / 2 ^ first) mod 2 ^ count.

(* A signed little-endian number of n bytes. *)
Fixpoint number (n : nat) (code : bytes) : option (Z * bytes) :=
  match n, code with
  | O, _ => Some (0, code)
  | 1%nat, b :: rest => Some (if b <? 128 then b else b - 256, rest)
  | S m, b :: rest => do (upper, rest) <- number m rest; Some (b + 256 * upper, rest)
  | _, [] => None
  end.

Definition immediate (n : nat) (code : bytes) (make : value -> instruction) :=
  do (z, rest) <- number n code; Some (make (Const (z mod 2 ^ 64)), rest).

Definition count (code : bytes) (make : Z -> instruction) :=
  do (n, rest) <- number 1 code; require (1 <=? n) && (n <=? 63); Some (make n, rest).

(* What a ModRM byte's r/m field names. *)
Inductive operand :=
| Direct (n : Z)
| Indirect (base : option register) (index : option (register * Z)) (offset : Z).

(* `rex` holds the bits W, R, X and B, as a REX prefix does. RIP-relative addresses are left out. *)
Definition modrm (rex : Z) (code : bytes) : option (Z * operand * bytes) :=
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
        Some (reg, Indirect base index offset, rest) in
      match mode, field m 0 3, rest with
      | 3, rm, _ => Some (reg, Direct (extended rm), rest)
      | 0, 5, _ | _, 4, [] => None
      | _, 4, sib :: rest =>
          let index := field sib 3 3 + 8 * field rex 1 1 in
          let scaled := if index =? 4 then None else Some (Gpr index, 2 ^ field sib 6 2) in
          indirect (field sib 0 3) scaled rest
      | _, rm, _ => indirect rm None rest
      end
  end.

(* Only lea may have an index. *)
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
      Some (match base with Some r => get r | None => Const 0 end +'
            match index with Some (r, scale) => get r *' Const scale | None => Const 0 end +'
            Const offset)
  end.

Definition alu_of (n : Z) : option alu :=
  nth_error [Add; Or; Adc; Sbb; And; Sub; Xor; Cmp] (Z.to_nat n).

Definition shift_of (n : Z) :=
  match n with 4 => Some Shl | 5 => Some Shr | 7 => Some Sar | _ => None end.

Definition condition_of (n : Z) : option (register * bool) :=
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
    do (flag, wanted) <- condition_of (opcode mod 16); just (Cmovcc flag wanted r p)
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
  | _ => if opcode =? 0x0fa4 then count rest (Shift (Shld r) p)
    else if opcode =? 0x0fac then count rest (Shift (Shrd r) p)
    else if opcode =? 0x0faf then just (Imul r p (get r))
    else if opcode =? 0x660f6e then just (Mov (Reg (Xmm reg)) (Read p))
    else if opcode =? 0x660f7e then just (Mov p (get (Xmm reg)))
    else if opcode =? 0x660f38f6 then just (Adx CF r p)
    else if opcode =? 0xf30f38f6 then just (Adx OF r p)
    else None
  end.

(* No REX.W, and two registers. Without any REX prefix, byte registers 4 to 7 are ah to bh. *)
Definition narrow (opcode rex reg rm : Z) : option instruction :=
  let is_low_byte := (rm <? 4) || (0 <? rex) in
  if opcode =? 0x31 then Some (Xor32 (Gpr rm) (Gpr reg))
  else if opcode =? 0x33 then Some (Xor32 (Gpr reg) (Gpr rm))
  else if opcode =? 0x89 then Some (Movzx 32 (Gpr rm) (Gpr reg))
  else if opcode =? 0x8b then Some (Movzx 32 (Gpr reg) (Gpr rm))
  else if opcode =? 0x0fb6 then require is_low_byte; Some (Movzx 8 (Gpr reg) (Gpr rm))
  else if opcode =? 0x0fb7 then Some (Movzx 16 (Gpr reg) (Gpr rm))
  else require (opcode / 16 =? 0x0f9) && is_low_byte && (reg =? 0);
    do (flag, wanted) <- condition_of (opcode mod 16); Some (Setcc flag wanted (Gpr rm)).

(* `rex` is 0 if there is no REX prefix. *)
Definition operands (opcode rex : Z) (rest : bytes) : option (instruction * bytes) :=
  let is_wide := field rex 3 1 =? 1 in
  let r := Gpr (opcode mod 8 + 8 * field rex 0 1) in
  if opcode =? 0xc3 then require rex =? 0; Some (Ret, rest)
  else if opcode =? 0xf8 then require rex =? 0; Some (Clc, rest)
  else if opcode / 8 =? 0x50 / 8 then Some (Push r, rest)
  else if opcode / 8 =? 0x58 / 8 then Some (Pop r, rest)
  else if opcode / 8 =? 0xb8 / 8 then
    if is_wide then immediate 8 rest (Mov (Reg r))
    else do (z, rest) <- number 4 rest; Some (Mov (Reg r) (Const (z mod 2 ^ 32)), rest)
  else if is_wide && (opcode <? 0x40) && (opcode mod 8 =? 5) then
    do o <- alu_of (opcode / 8); immediate 4 rest (Alu o (Reg RAX))
  else
    do (reg, rm, rest) <- modrm rex rest;
    if is_wide then wide opcode reg rm rest
    else match rm with Direct n => do i <- narrow opcode rex reg n; Some (i, rest) | _ => None end.

(* What follows a mandatory prefix, or stands without one if `prefix` is 0. *)
Definition legacy (prefix : Z) (code : bytes) :=
  let (rex, code) := match code with b :: rest => if b / 16 =? 4 then (b, rest) else (0, code)
                                   | [] => (0, code) end in
  match code with
  | 0x0f :: 0x38 :: b :: rest => operands (prefix * 2 ^ 24 + 0x0f3800 + b) rex rest
  | 0x0f :: b :: rest => operands (prefix * 2 ^ 16 + 0x0f00 + b) rex rest
  | b :: rest => require prefix =? 0; operands b rex rest
  | [] => None
  end.

(* The three-byte VEX prefix, with W = 1 and L = 0. *)
Definition vex (first second opcode : Z) (code : bytes) :=
  require (field second 7 1 =? 1) && (field second 2 1 =? 0);
  do (reg, rm, rest) <- modrm (7 - field first 5 3) code;
  do p <- as_place rm;
  let third := 15 - field second 3 4 in
  let is map prefix op :=
    (field first 0 5 =? map) && (field second 0 2 =? prefix) && (opcode =? op) in
  if is 2 3 0xf6 then Some (Mulx (Gpr reg) (Gpr third) p, rest)
  else if is 2 0 0xf5 then Some (Bzhi (Gpr reg) p (Gpr third), rest)
  else require is 3 3 0xf0 && (third =? 0); count rest (Rorx (Gpr reg) p).

Definition decode_one (code : bytes) : option (instruction * bytes) :=
  match code with
  | 0xc4 :: first :: second :: opcode :: rest => vex first second opcode rest
  | 0xf3 :: 0x0f :: 0x1e :: 0xfa :: rest => Some (Endbr64, rest)
  | ((0x66 | 0xf3) as prefix) :: rest => legacy prefix rest
  | _ => legacy 0 code
  end.

Fixpoint until_ret (fuel : nat) (code : bytes) : option (list instruction) :=
  match fuel with
  | O => None
  | S fuel =>
      do (i, rest) <- decode_one code;
      match i with Ret => Some [Ret] | _ => do later <- until_ret fuel rest; Some (i :: later) end
  end.

(* The instructions from the first byte to the first ret. There are no jumps. *)
Definition decode (code : bytes) : option (list instruction) :=
  require forallb (fun b => (0 <=? b) && (b <? 256)) code; until_ret (length code) code.
