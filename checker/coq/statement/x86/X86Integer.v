(* What the instructions that Fieldforge emits do. Trusted.

   An instruction is a list of effects, which all read the state before it. Registers and memory
   hold integers: words are in [0, 2^64), and flags are 0 or 1. *)
From Coq Require Export ZArith List Bool.
Export ListNotations.
Open Scope Z_scope.

(* Arithmetic on unbounded integers, over variables of any type. *)

Inductive operator := Plus | Minus | Times | ShiftRight | LowBits | BitAnd | BitOr | BitXor.
Inductive expr {A : Type} := Const (z : Z) | Read (a : A) | Apply (o : operator) (x y : expr).
Arguments expr : clear implicits.

Definition apply (o : operator) (x y : Z) : Z :=
  match o with
  | Plus => x + y | Minus => x - y | Times => x * y
  | ShiftRight => x / 2 ^ y | LowBits => x mod 2 ^ y
  | BitAnd => Z.land x y | BitOr => Z.lor x y | BitXor => Z.lxor x y
  end.

Fixpoint eval {A} (read : A -> Z) (e : expr A) : Z :=
  match e with
  | Const z => z
  | Read a => read a
  | Apply o x y => apply o (eval read x) (eval read y)
  end.

Infix "+'" := (Apply Plus) (at level 50, left associativity).
Infix "-'" := (Apply Minus) (at level 50, left associativity).
Infix "*'" := (Apply Times) (at level 40, left associativity).
Notation "x >> n" := (Apply ShiftRight x (Const n)) (at level 35).
Notation "x << n" := (Apply Times x (Const (2 ^ n))) (at level 35).
Notation low n x := (Apply LowBits x (Const n)).

(* The state. Of a vector register only the low word is modelled. Memory is a word at each multiple
   of 8, and any other address faults. *)

Inductive register := Gpr (n : Z) | Xmm (n : Z) | RIP | CF | OF | ZF.
Definition RAX := Gpr 0.  Definition RCX := Gpr 1.  Definition RDX := Gpr 2.
Definition RSP := Gpr 4.  Definition RSI := Gpr 6.  Definition RDI := Gpr 7.

Definition same_register (a b : register) : bool :=
  match a, b with
  | Gpr m, Gpr n | Xmm m, Xmm n => m =? n
  | RIP, RIP | CF, CF | OF, OF | ZF, ZF => true
  | _, _ => false
  end.

Record state := { registers : register -> Z; memory : Z -> Z }.
Inductive place := Reg (r : register) | Mem (base : register) (offset : Z).
Definition value := expr place.

(* The instructions. Operands have 64 bits unless the name says otherwise, and come in Intel
   order. *)

Inductive alu := Add | Adc | Sub | Sbb | Cmp | And | Or | Xor | Test.
Inductive shift := Shl | Shr | Sar | Shld (fill : register) | Shrd (fill : register).

Inductive instruction :=
| Mov (d : place) (s : value)                  (* and movq *)
| Movzx (bits : Z) (d s : register)            (* and the 32-bit mov *)
| Lea (d : register) (address : value)
| Push (s : register) | Pop (d : register) | Ret | Clc | Endbr64
| Alu (o : alu) (d : place) (s : value)
| Xor32 (d s : register)
| Adx (flag d : register) (s : place)          (* adcx and adox *)
| Neg (d : place) | Not (d : place)
| Mul (s : place)
| Mulx (high low : register) (s : place)
| Imul (d : register) (s : place) (t : value)
| Bzhi (d : register) (s : place) (index : register)
| Shift (o : shift) (d : place) (count : Z)    (* from 1 to 63 *)
| Rorx (d : register) (s : place) (count : Z)  (* likewise *)
| Setcc (flag : register) (wanted : bool) (d : register)
| Cmovcc (flag : register) (wanted : bool) (d : register) (s : place).

Inductive effect := Assign (d : place) (v : value) | Undefine (flag : register).

Definition get (r : register) : value := Read (Reg r).
Definition set (r : register) (v : value) := Assign (Reg r) v.
Definition signed (word : value) := word -' (word >> 63) << 64.
Definition nonzero (word : value) := Const 0 -' (Const 0 -' word) >> 64.
Definition zero (word : value) := Const 1 -' nonzero word.
Definition outside_signed_range (x : value) := nonzero (low 64 ((x +' Const (2 ^ 63)) >> 64)).
Definition condition flag (wanted : bool) := if wanted then get flag else Const 1 -' get flag.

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

Definition double_shift (upper lower : value) (n : Z) := lower >> n +' (low n upper) << (64 - n).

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
Definition move_stack (bytes : Z) := set RSP (low 64 (get RSP +' Const bytes)).

(* Where two effects have the same target, the later one stands. *)
Definition effects (i : instruction) : list effect :=
  match i with
  | Mov d s => [Assign d s]
  | Movzx bits d s => [set d (low bits (get s))]
  | Lea d address => [set d (low 64 address)]
  | Push s => [move_stack (-8); Assign (Mem RSP (-8)) (get s)]
  | Pop d => [move_stack 8; set d (Read (Mem RSP 0))]
  | Ret => [move_stack 8; set RIP (Read (Mem RSP 0))]
  | Clc => [set CF (Const 0)]
  | Endbr64 => []
  | Alu ((Cmp | Test) as o) d s => snd (arithmetic o (Read d) s)
  | Alu o d s => into d (arithmetic o (Read d) s)
  | Xor32 d s => into (Reg d) (logic (low 32 (Apply BitXor (get d) (get s))))
  | Adx flag d s => let sum := get d +' Read s +' get flag in
                    [set d (low 64 sum); set flag (sum >> 64)]
  | Neg d => into d (subtraction (Const 0) (Read d) (Const 0))
  | Not d => [Assign d (Const (2 ^ 64 - 1) -' Read d)]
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
  | Setcc flag wanted d => [set d ((get d >> 8) << 8 +' condition flag wanted)]
  | Cmovcc flag wanted d s => [set d (get d +' condition flag wanted *' (Read s -' get d))]
  end.

(* The memory that an instruction touches. A cmov loads whether or not it moves. *)

Inductive direction := Load | Store.
Record access := Access { way : direction; pointer : register; displacement : Z }.

Definition place_accesses (w : direction) (p : place) :=
  match p with Reg _ => [] | Mem base offset => [Access w base offset] end.

Fixpoint loads (v : value) :=
  match v with
  | Const _ => []
  | Read p => place_accesses Load p
  | Apply _ x y => loads x ++ loads y
  end.

Definition accesses (e : effect) :=
  match e with Assign d v => loads v ++ place_accesses Store d | Undefine _ => [] end.

(* Execution. *)

Definition address (s : state) (base : register) (offset : Z) :=
  (registers s base + offset) mod 2 ^ 64.
Definition event (s : state) (a : access) := (way a, address s (pointer a) (displacement a)).

Definition read (s : state) (p : place) : Z :=
  match p with Reg r => registers s r | Mem base offset => memory s (address s base offset) end.

Definition write_register (s : state) (r : register) (z : Z) :=
  {| registers := fun r' => if same_register r r' then z else registers s r'; memory := memory s |}.
Definition write_memory (s : state) (a z : Z) :=
  {| registers := registers s; memory := fun a' => if a =? a' then z else memory s a' |}.

(* A flag that the manual leaves undefined takes whatever value `noise` gives it. *)
Definition perform (noise : register -> bool) (before s : state) (e : effect) : state :=
  match e with
  | Assign (Reg r) v => write_register s r (eval (read before) v)
  | Assign (Mem base offset) v => write_memory s (address before base offset) (eval (read before) v)
  | Undefine flag => write_register s flag (Z.b2z (noise flag))
  end.

Definition trace := list (direction * Z).

(* The final state and the addresses touched on the way, or None for a fault. *)
Fixpoint run (noise : nat -> register -> bool) (program : list instruction) (s : state)
    : option (state * trace) :=
  match program with
  | [] => Some (s, [])
  | i :: rest =>
      let touched := map (event s) (flat_map accesses (effects i)) in
      if forallb (fun '(_, a) => a mod 8 =? 0) touched then
        match run noise rest (fold_left (perform (noise (length rest)) s) (effects i) s) with
        | Some (final, later) => Some (final, touched ++ later)
        | None => None
        end
      else None
  end.
