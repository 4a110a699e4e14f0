(* What the integer instructions of x86-64 do. Trusted. *)
From Fieldforge Require Export Bits.

Definition RAX := Gpr 0.  Definition RDX := Gpr 2.  Definition RSP := Gpr 4.

(* Operands have 64 bits unless the name says otherwise, and come in Intel order. *)

Inductive alu := Add | Adc | Sub | Sbb | Cmp | And | Or | Xor | Test.
Inductive shift := Shl | Shr | Sar | Shld (fill : register) | Shrd (fill : register).

Inductive instruction :=
| Mov (d : place) (s : value)                  (* and movq from a vector *)
| Movq (vector : Z) (s : place)
| Movzx (bits : Z) (d : register) (s : place)  (* and the 32-bit mov *)
| Lea (d : register) (address : value)
| Push (s : register) | Pop (d : register) | Call (distance : Z) | Ret | Clc | Nop
| Alu (o : alu) (d : place) (s : value)
| Xor32 (d s : register)
| Adx (flag d : register) (s : place)          (* adcx and adox *)
| Neg (d : place) | Neg32 (d : register) | Not (d : place)
| Mul (s : place)
| Mulx (high low : register) (s : place)
| Imul (d : register) (s : place) (t : value)
| Bzhi (d : register) (s : place) (index : register)
| Shift (o : shift) (d : place) (count : Z)    (* from 1 to 63 *)
| Rorx (d : register) (s : place) (count : Z)  (* likewise *)
| Setcc (c : condition) (d : register)
| Cmovcc (c : condition) (d : register) (s : place).

Definition sign_bit := 2 ^ 63.
Definition outside_signed_range (x : value) := nonzero ((x +' Const sign_bit) >> 64).

(* Each of these gives the result and the effects on the flags. *)
Definition addition (x y carry : value) :=
  let sum := x +' y +' carry in
  (low 64 sum, [set CF (sum >> 64); set ZF (zero (low 64 sum));
                set OF (outside_signed_range (signed x +' signed y +' carry))]).

Definition subtraction (x y borrow : value) :=
  let rest := x -' y -' borrow in
  (low 64 rest, [set CF (Const 0 -' rest >> 64); set ZF (zero (low 64 rest));
                 set OF (outside_signed_range (signed x -' signed y -' borrow))]).

Definition logic (result : value) :=
  (result, [set CF (Const 0); set OF (Const 0); set ZF (zero result)]).

Definition arithmetic (o : alu) (x y : value) :=
  match o with
  | Add => addition x y (Const 0)          | Adc => addition x y (get CF)
  | Sub | Cmp => subtraction x y (Const 0) | Sbb => subtraction x y (get CF)
  | And | Test => logic (Apply BitAnd x y)
  | Or => logic (Apply BitOr x y)          | Xor => logic (Apply BitXor x y)
  end.

Definition shifting (o : shift) (x : value) (n : Z) :=
  let (result, last_bit_out) :=
    match o with
    | Shl => (low 64 (x << n), 64 - n)
    | Shr => (x >> n, n - 1)
    | Sar => (low 64 (signed x >> n), n - 1)
    | Shld fill => (double_shift x (get fill) (64 - n), 64 - n)
    | Shrd fill => (double_shift (get fill) x n, n - 1)
    end in
  (result, [set CF (low 1 (x >> last_bit_out)); set ZF (zero result);
            if n =? 1 then set OF (low 1 (x >> 63 +' result >> 63)) else Undefine OF]).

Definition into (d : place) '((result, flags) : value * list effect) := Assign d result :: flags.
Definition push (v : value) := [set RSP (address RSP (-8)); Assign (Mem RSP (-8)) v].
Definition pop (d : register) := [set RSP (address RSP 8); set d (Read (Mem RSP 0))].

Definition integer_effects (i : instruction) : list effect :=
  match i with
  | Mov d s => [Assign d s]
  | Movq d s => [set (Lane d 0) (Read s); set (Lane d 1) (Const 0)]
  | Movzx bits d s => [set d (low bits (Read s))]
  | Lea d sum => [set d (low 64 sum)]
  | Push s => push (get s)
  | Pop d => pop d
  | Call distance => set PC (address PC distance) :: push (get PC)
  | Ret => pop PC
  | Clc => [set CF (Const 0)]
  | Nop => []
  | Alu ((Cmp | Test) as o) d s => snd (arithmetic o (Read d) s)
  | Alu o d s => into d (arithmetic o (Read d) s)
  | Xor32 d s => into (Reg d) (logic (low 32 (Apply BitXor (get d) (get s))))
  | Adx flag d s => let sum := get d +' Read s +' get flag in
                    [set d (low 64 sum); set flag (sum >> 64)]
  | Neg d => into d (subtraction (Const 0) (Read d) (Const 0))
  | Neg32 d => let x := low 32 (get d) in
               [set d (low 32 (Const 0 -' x)); set CF (nonzero x); set ZF (zero x);
                set OF (zero (x -' Const 0x80000000))]
  | Not d => [Assign d (complement (Read d))]
  | Mul s => let product := get RAX *' Read s in
             [set RAX (low 64 product); set RDX (product >> 64); Undefine ZF;
              set CF (nonzero (product >> 64)); set OF (nonzero (product >> 64))]
  | Mulx h l s => let product := get RDX *' Read s in
                  [set l (low 64 product); set h (product >> 64)]
  | Imul d s t => let overflow := outside_signed_range (signed (Read s) *' signed t) in
                  [set d (low 64 (Read s *' t)); set CF overflow; set OF overflow; Undefine ZF]
  | Bzhi d s index => let n := low 8 (get index) in
                      let result := Apply LowBits (Read s) n in
                      [set d result; set CF (nonzero (n >> 6)); set OF (Const 0);
                       set ZF (zero result)]
  | Shift o d n => into d (shifting o (Read d) n)
  | Rorx d s n => [set d (double_shift (Read s) (Read s) n)]
  | Setcc (flag, wanted) d =>
      [set d ((get d >> 8) << 8 +' if wanted then get flag else Const 1 -' get flag)]
  | Cmovcc c d s => [set d (choose c (Read s) (get d))]
  end.
