(* What all machines have in common: a state, and how instructions change it. Trusted.

   An instruction is a list of effects. Registers and memory hold integers: words are in [0, 2^64),
   and flags and the bits of masks are 0 or 1. *)
From Coq Require Export ZArith List Bool.
Export ListNotations.
Open Scope Z_scope.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 100, b at level 200).
Notation "'require' c ; b" := (if c then b else None)
  (at level 200, c at level 100, b at level 200).

(* Arithmetic on unbounded integers, over variables of any type. *)

Inductive operator :=
  Plus | Minus | Times | ShiftLeft | ShiftRight | LowBits | BitAnd | BitOr | BitXor.
Inductive expr {A : Type} :=
  Const (z : Z) | Read (a : A) | Apply (o : operator) (x y : expr) | IfZero (test x y : expr).
Arguments expr : clear implicits.

Definition apply (o : operator) (x y : Z) : Z :=
  match o with
  | Plus => x + y | Minus => x - y | Times => x * y
  | ShiftLeft => x * 2 ^ y | ShiftRight => x / 2 ^ y | LowBits => x mod 2 ^ y
  | BitAnd => Z.land x y | BitOr => Z.lor x y | BitXor => Z.lxor x y
  end.

Fixpoint eval {A} (read : A -> Z) (e : expr A) : Z :=
  match e with
  | Const z => z
  | Read a => read a
  | Apply o x y => apply o (eval read x) (eval read y)
  | IfZero test x y => if eval read test =? 0 then eval read x else eval read y
  end.

Infix "+'" := (Apply Plus) (at level 50, left associativity).
Infix "-'" := (Apply Minus) (at level 50, left associativity).
Infix "*'" := (Apply Times) (at level 40, left associativity).
Notation "x >> n" := (Apply ShiftRight x (Const n)) (at level 35).
Notation "x << n" := (Apply ShiftLeft x (Const n)) (at level 35).
Notation low n x := (Apply LowBits x (Const n)).

Definition signed {A} (word : expr A) := word -' (word >> 63) << 64.
(* The word that starts at bit n of two. *)
Definition double_shift {A} (upper lower : expr A) (n : Z) :=
  lower >> n +' (low n upper) << (64 - n).

(* The state. Memory is a word at each multiple of 8, and any other address faults. *)

Inductive register :=
| Gpr (n : Z)
| Lane (vector index : Z)  (* of 64 bits *)
| Mask (n bit : Z)
| PC | CF | OF | ZF.

Definition same_register (a b : register) : bool :=
  match a, b with
  | Gpr m, Gpr n => m =? n
  | Lane m i, Lane n j | Mask m i, Mask n j => (m =? n) && (i =? j)
  | PC, PC | CF, CF | OF, OF | ZF, ZF => true
  | _, _ => false
  end.

Record state := { registers : register -> Z; memory : Z -> Z }.
Inductive place := Reg (r : register) | Mem (base : register) (offset : Z).
Definition value := expr place.

Definition get (r : register) : value := Read (Reg r).
Definition address (base : register) (offset : Z) : value := low 64 (get base +' Const offset).
Definition read (s : state) (p : place) : Z :=
  match p with
  | Reg r => registers s r
  | Mem base offset => memory s ((registers s base + offset) mod 2 ^ 64)
  end.

(* What an observer sees of a run. Each comes with a number. *)
Inductive event :=
| Fetch         (* where in the code an instruction lies *)
| Load | Store  (* an address *)
| Steer         (* something else that may decide which memory is touched, such as a mask *)
| Check.        (* something that faults unless it is 0 *)

Inductive effect :=
| Assign (d : place) (v : value)
| Undefine (flag : register)
| Show (e : event) (v : value).

Definition set (r : register) (v : value) := Assign (Reg r) v.

Definition access (e : event) (p : place) :=
  match p with Reg _ => [] | Mem base offset => [(e, address base offset)] end.

(* A choice loads both of its sides. *)
Fixpoint loads (v : value) :=
  match v with
  | Const _ => []
  | Read p => access Load p
  | Apply _ x y => loads x ++ loads y
  | IfZero test x y => loads test ++ loads x ++ loads y
  end.

Definition events (e : effect) : list (event * value) :=
  match e with
  | Assign d v => loads v ++ access Store d
  | Undefine _ => []
  | Show shown v => loads v ++ [(shown, v)]
  end.

Definition faults '((e, z) : event * Z) : bool :=
  match e with Load | Store => negb (z mod 8 =? 0) | Check => negb (z =? 0) | _ => false end.

Definition write (s : state) (r : register) (z : Z) :=
  {| registers := fun r' => if same_register r r' then z else registers s r'; memory := memory s |}.
Definition write_memory (s : state) (a z : Z) :=
  {| registers := registers s; memory := fun a' => if a =? a' then z else memory s a' |}.

(* All effects of an instruction read the state before it, in which PC is already past it. Of two
   with the same target, the later stands. An undefined flag takes what `noise` gives it. *)
Definition perform (noise : register -> bool) (before s : state) (e : effect) : state :=
  match e with
  | Assign (Reg r) v => write s r (eval (read before) v)
  | Assign (Mem base offset) v =>
      write_memory s (eval (read before) (address base offset)) (eval (read before) v)
  | Undefine flag => write s flag (Z.b2z (noise flag))
  | Show _ _ => s
  end.

(* A word of a state, as a calling convention or a contract names it. *)
Inductive word := InRegister (r : register) | InMemory (base : word) (offset : Z).

Fixpoint content (s : state) (w : word) : Z :=
  match w with
  | InRegister r => registers s r
  | InMemory base offset => memory s (content s base + offset)
  end.

Definition bytes := list Z.

Record machine := {
  (* The effects of the instruction with which the bytes begin, and the bytes after it. *)
  decode : bytes -> option (list effect * bytes);
  code_alignment : Z;          (* of each instruction, from the first *)
  stack_pointer : register;
  pushed : Z;                  (* the bytes that a call puts on the stack *)
  return_address : word;
  argument : Z -> word;        (* from 0 on *)
  callee_saved : list register
}.

(* The first instruction's effects and its length. *)
Definition fetch (m : machine) (code : bytes) : option (list effect * Z) :=
  let window := firstn 15 code in
  do (effects, rest) <- decode m window;
  Some (effects, Z.of_nat (length window - length rest)).

Definition trace := list (event * Z).

(* So many instructions of code that lies at `origin`: the state after them and what was seen on the
   way, or None for a fault. The code is apart from the memory that it reads and writes. *)
Fixpoint run (m : machine) (code : bytes) (origin : Z) (noise : nat -> register -> bool)
    (steps : nat) (s : state) : option (state * trace) :=
  match steps with
  | O => Some (s, [])
  | S steps =>
      let offset := (registers s PC - origin) mod 2 ^ 64 in
      require offset mod code_alignment m =? 0;
      do (effects, size) <- fetch m (skipn (Z.to_nat offset) code);
      let s := write s PC ((registers s PC + size) mod 2 ^ 64) in
      let seen := map (fun '(e, v) => (e, eval (read s) v)) (flat_map events effects) in
      require negb (existsb faults seen);
      do (final, later) <-
        run m code origin noise steps (fold_left (perform (noise steps) s) effects s);
      Some (final, (Fetch, offset) :: seen ++ later)
  end.
