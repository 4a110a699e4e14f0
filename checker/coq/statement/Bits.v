(* What the machines' decoders and effects have in common. Trusted. *)
From Fieldforge Require Export Machine.

(* This is 2 ^ n, which extraction would make a loop. *)
Definition two_to (n : Z) := Z.shiftl 1 n.
Definition field (z first count : Z) := Z.shiftr z first mod two_to count.
Definition is_set (z bit : Z) := field z bit 1 =? 1.
Definition signed_field (z first count : Z) :=
  field z first count - Z.shiftl (field z (first + count - 1) 1) count.
Definition below (n : nat) : list Z := map Z.of_nat (seq 0 n).

Definition all_ones := 2 ^ 64 - 1.
Definition complement (x : value) := Const all_ones -' x.
Definition zero (x : value) := IfZero x (Const 1) (Const 0).
Definition nonzero (x : value) := IfZero x (Const 0) (Const 1).

(* A flag, and whether it is to be set or clear. *)
Definition condition : Type := register * bool.
Definition choose '((flag, wanted) : condition) (if_so otherwise : value) :=
  if wanted then IfZero (get flag) otherwise if_so else IfZero (get flag) if_so otherwise.
