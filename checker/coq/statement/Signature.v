(* A contract as NAME.json prints it, and what that stands for. Trusted. *)
From Fieldforge Require Export Contract.

(* Limb i is a word that counts 2^weight. Every maximum is inclusive. *)
Record limb := { weight : Z; limb_max : Z }.
Record layout := { limbs : list limb; value_max : option Z }.

(* A scalar is a whole register, with an input layout of one limb. *)
Record parameter := { passed_in : register; is_array : bool;
                      input : option layout; output : option layout }.

(* result * 2^result_scale is congruent to the sum of the terms, each a coefficient times its
   factors' values on entry. If it is limbwise, they are equal at each limb instead. *)
Record equation := { result : parameter; limbwise : bool; result_scale : Z;
                     terms : list (Z * list parameter) }.

Definition limbs_of (l : option layout) := match l with Some l => limbs l | None => [] end.
Definition indexed {A} (items : list A) := combine (map Z.of_nat (seq 0 (length items))) items.
Definition total {A} (items : list (expr A)) := fold_right (Apply Plus) (Const 0) items.

Definition limb_before (p : parameter) (i : Z) : expr quantity :=
  Read (if is_array p then Before (passed_in p) (8 * i) else Argument (passed_in p)).
Definition limb_after (p : parameter) (i : Z) : expr quantity := Read (After (passed_in p) (8 * i)).

Definition whole (word : Z -> expr quantity) (l : option layout) :=
  total (map (fun '(i, b) => word i << weight b) (indexed (limbs_of l))).

Definition bounds_of (word : Z -> expr quantity) (l : option layout) : list (expr quantity * Z) :=
  map (fun '(i, b) => (word i, limb_max b)) (indexed (limbs_of l)) ++
  match l with Some {| value_max := Some max |} => [(whole word l, max)] | _ => [] end.

Definition right_side (e : equation) (factor : parameter -> expr quantity) :=
  total (map (fun '(z, factors) => fold_right (Apply Times) (Const z) (map factor factors))
             (terms e)).

Definition congruences_of (modulus : Z) (e : equation) : list (expr quantity * Z) :=
  let out := result e in
  if limbwise e then
    map (fun '(i, _) => (limb_after out i -' right_side e (fun p => limb_before p i), 0))
        (indexed (limbs_of (output out)))
  else [(whole (limb_after out) (output out) << result_scale e -'
         right_side e (fun p => whole (limb_before p) (input p)), modulus)].

Definition region_of (p : parameter) : region :=
  {| base := passed_in p; start := 0;
     limit := 8 * Z.of_nat (Nat.max (length (limbs_of (input p))) (length (limbs_of (output p))));
     writable := if output p then true else false |}.

Definition contract_of (modulus : Z) (parameters : list parameter) (equations : list equation)
    (stack : Z) : contract :=
  {| arrays := map region_of (filter is_array parameters);
     stack_bytes := stack;
     input_bounds := flat_map (fun p => bounds_of (limb_before p) (input p)) parameters;
     output_bounds := flat_map (fun p => bounds_of (limb_after p) (output p)) parameters;
     congruences := flat_map (congruences_of modulus) equations |}.

(* The System V order. *)
Definition argument_registers := [RDI; RSI; RDX; RCX; Gpr 8; Gpr 9].
