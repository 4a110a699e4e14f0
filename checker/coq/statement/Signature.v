(* A contract as NAME.json prints it, and what that stands for. Trusted. *)
From Fieldforge Require Export Contract.

Definition indexed {A} (items : list A) := combine (map Z.of_nat (seq 0 (length items))) items.
Definition equals (x y : expr quantity) := Congruent x y 0.
Definition ghost (n : Z) : expr quantity := Read (Ghost n).

(* Limb i is a word that counts 2^weight. Every maximum is inclusive. *)
Record limb := { weight : Z; limb_max : Z }.
Record layout := { limbs : list limb; value_max : option Z }.

Definition whole {A} (limb_at : Z -> expr A) (l : layout) :=
  fold_right (fun '(i, b) sum => limb_at i << weight b +' sum) (Const 0) (indexed (limbs l)).

Definition within {A} (limb_at : Z -> expr A) (l : layout) : list (claim A) :=
  map (fun '(i, b) => Between (limb_at i) 0 (limb_max b)) (indexed (limbs l)) ++
  match value_max l with Some max => [Between (whole limb_at l) 0 max] | None => [] end.

(* An operand lies in an argument. What is only written has an input of no limbs, and the
   reverse. *)
Inductive position := Words (first stride : Z) | Scalar | Bit (n : Z).
Record operand := { passed_in : word; lies : position; input : layout; output : layout }.

Definition limb_before (x : operand) (i : Z) : expr quantity :=
  match lies x with
  | Words first stride => Read (Before (InMemory (passed_in x) (8 * (first + i * stride))))
  | Scalar => Read (Before (passed_in x))
  | Bit n => low 1 (Read (Before (passed_in x)) >> n)
  end.

Definition limb_after (x : operand) (i : Z) : expr quantity :=
  match lies x with
  | Words first stride => Read (After (passed_in x) (8 * (first + i * stride)))
  | _ => limb_before x i
  end.

Definition bounds_before (x : operand) :=
  match lies x with Bit _ => [Between (Read (Before (passed_in x))) 0 (2 ^ 64 - 1)] | _ => [] end ++
  within (limb_before x) (input x).

Definition before (x : operand) := whole (limb_before x) (input x).
Definition after (x : operand) := whole (limb_after x) (output x).

(* result * 2^result_scale is congruent to the sum of the terms, each a coefficient times its
   factors' values on entry. If it is limbwise, they are equal at each limb instead. *)
Record equation := { result : operand; limbwise : bool; result_scale : Z;
                     terms : list (Z * list operand) }.

Definition right_side (e : equation) (factor : operand -> expr quantity) :=
  let product z factors := fold_right (Apply Times) (Const z) (map factor factors) in
  fold_right (fun '(z, factors) sum => product z factors +' sum) (Const 0) (terms e).

Definition claims_of_equation (modulus : Z) (e : equation) :=
  if limbwise e then
    map (fun '(i, _) => equals (limb_after (result e) i) (right_side e (fun x => limb_before x i)))
        (indexed (limbs (output (result e))))
  else [Congruent (after (result e) << result_scale e) (right_side e before) modulus].

(* Ghost i is the value of a formula's node i. Numbers other than a constant name earlier nodes. *)
Inductive node :=
| Element (x : operand) | Number (z : Z) | Copy (x : Z)
| Sum (x y : Z) | Difference (x y : Z) | Multiple (x y : Z) | Choice (x y : Z) (bit : operand).

Definition stands_for (modulus scale : Z) (number : expr quantity) (i : Z) :=
  Congruent number (ghost i << scale) modulus.

Definition claim_of_node (modulus scale : Z) '((i, n) : Z * node) :=
  match n with
  | Element x => stands_for modulus scale (before x) i
  | Number z => equals (ghost i) (Const z)
  | Copy x => equals (ghost i) (ghost x)
  | Sum x y => equals (ghost i) (ghost x +' ghost y)
  | Difference x y => equals (ghost i) (ghost x -' ghost y)
  | Multiple x y => equals (ghost i) (ghost x *' ghost y)
  | Choice x y bit => equals (ghost i) (ghost x +' before bit *' (ghost y -' ghost x))
  end.

(* Step i of a reference program has a word, which is ghost 2i, and some have an overflow, which is
   ghost 2i + 1. *)
Inductive step :=
| Take (x : expr quantity)
| AddWords (x y carry : expr quantity) | SubtractWords (x y borrow : expr quantity)
| MultiplyWords (x y : expr quantity) | Bitwise (o : operator) (x y : expr quantity)
| ShiftUp (x : expr quantity) (n : Z) | ShiftSigned (x : expr quantity) (n : Z)
| ShiftDown (upper lower : expr quantity) (n : Z)
| Select (if_zero otherwise test : expr quantity).

Definition values_of_step (s : step) : list (expr quantity) :=
  match s with
  | Take x => [x]
  | AddWords x y carry => [low 64 (x +' y +' carry); (x +' y +' carry) >> 64]
  | SubtractWords x y borrow => [low 64 (x -' y -' borrow); low 1 ((x -' y -' borrow) >> 64)]
  | MultiplyWords x y => [low 64 (x *' y); (x *' y) >> 64]
  | Bitwise o x y => [Apply o x y]
  | ShiftUp x n => [low 64 (x << n)]
  | ShiftSigned x n => [low 64 (signed x >> n)]
  | ShiftDown upper lower n => [double_shift upper lower n]
  | Select x y test => [IfZero test x y]
  end.

Definition claims_of_step '((i, s) : Z * step) :=
  map (fun '(k, x) => equals (ghost (2 * i + k)) x) (indexed (values_of_step s)).

Inductive meaning :=
| Equations (equations : list equation)
| Formula (scale : Z) (nodes : list node) (results : list (operand * Z))
| Reference (steps : list step) (stores : list (operand * Z * expr quantity)).  (* to a limb *)

(* One item's work. Code in lanes has a clause for each, so one item's inputs bind no other's. *)
Definition clause_of (modulus : Z) (operands : list operand) (work : meaning) : clause :=
  let inputs := flat_map bounds_before operands in
  let outputs := flat_map (fun x => within (limb_after x) (output x)) operands in
  match work with
  | Equations equations =>
      {| given := inputs; promised := outputs ++ flat_map (claims_of_equation modulus) equations |}
  | Formula scale nodes results =>
      {| given := inputs ++ map (claim_of_node modulus scale) (indexed nodes);
         promised := outputs ++ map (fun '(x, i) => stands_for modulus scale (after x) i) results |}
  | Reference steps stores =>
      {| given := inputs ++ flat_map claims_of_step (indexed steps);
         promised := map (fun '(x, i, stored) => equals (limb_after x i) stored) stores |}
  end.

(* A parameter of the C prototype. *)
Inductive parameter := ByValue | Array (words : Z) (is_written : bool).

Definition contract_of (m : machine) (parameters : list parameter) (pairs : list (Z * Z))
    (stack : Z) (items : list clause) : contract :=
  let region_of '(i, one) :=
    match one with
    | Array n w => [{| base := argument m i; start := 0; limit := 8 * n; writable := w |}]
    | ByValue => []
    end in
  let end_on_stack '(i, _) := match argument m i with InMemory _ at_ => at_ + 8 | _ => 0 end in
  {| arrays := flat_map region_of (indexed parameters);
     may_coincide := map (fun '(i, j) => (argument m i, argument m j)) pairs;
     stack_below := stack;
     stack_above := fold_right Z.max (pushed m) (map end_on_stack (indexed parameters));
     clauses := items |}.
