(* What the AVX2 and AVX-512 instructions do. Trusted.

   A vector register is 8 lanes, of which an instruction works on 4 or 8. Of a mask register, only
   the low 8 bits are modelled, since nothing here reads the others. *)
From Fieldforge Require Export Bits.

(* A vector operand. `Repeated` is one word in every lane. *)
Inductive source :=
  Vector (n : Z) | Words (base : register) (offset : Z) | Repeated (base : register) (offset : Z).

Definition lane (s : source) (i : Z) : value :=
  match s with
  | Vector n => get (Lane n i)
  | Words base offset => Read (Mem base (offset + 8 * i))
  | Repeated base offset => Read (Mem base offset)
  end.

Inductive operation :=
| Vmov                                 (* vmovdqu64 and vpbroadcastq *)
| Vpadd | Vpsub | Vpand | Vpxor | Vpmull | Vpmadd52l | Vpmadd52h
| Vpsll (count : Z) | Vpsrl (count : Z) | Vpsllv
| Vpblendm
| Vpshufd (even odd : Z)               (* which of its pair an even lane takes, and an odd one *)
| Vpermq (pattern : Z) | Vperm | Vpermt2 | Vpermi2.

(* An instruction works on 2 ^ width lanes. The mask 0 is no mask. *)
Inductive vector_instruction :=
| Compute (o : operation) (width d mask x : Z) (y : source)
| Vstore (width : Z) (base : register) (offset s : Z)
| Vptestm (width k x : Z) (y : source)
| Kmovb (k : Z) (s : place)
| Vzeroupper.

Definition eight := below 8.
Definition lanes (width : Z) := filter (fun i => i <? two_to width) eight.

(* The entry of a table that the low bits of `index` name. *)
Fixpoint look_up (bits : nat) (index : value) (table : Z -> value) : value :=
  match bits with
  | O => table 0
  | S top => IfZero (low 1 (index >> Z.of_nat top))
                    (look_up top index table)
                    (look_up top index (fun i => table (two_to (Z.of_nat top) + i)))
  end.

(* Lane i of the result. `d` is the destination as it was. *)
Definition compute (o : operation) (width : Z) (d x y : Z -> value) (i : Z) : value :=
  let from_two index first :=
    look_up (S (Z.to_nat width)) index
            (fun j => if j <? two_to width then first j else y (j - two_to width)) in
  match o with
  | Vmov | Vpblendm => y i
  | Vpadd => low 64 (x i +' y i)
  | Vpsub => low 64 (x i -' y i)
  | Vpand => Apply BitAnd (x i) (y i)
  | Vpxor => Apply BitXor (x i) (y i)
  | Vpmull => low 64 (x i *' y i)
  | Vpmadd52l => low 64 (d i +' low 52 (low 52 (x i) *' low 52 (y i)))
  | Vpmadd52h => low 64 (d i +' (low 52 (x i) *' low 52 (y i)) >> 52)
  | Vpsll count => low 64 (y i << count)
  | Vpsrl count => y i >> count
  | Vpsllv => IfZero (y i >> 6) (low 64 (Apply ShiftLeft (x i) (low 6 (y i)))) (Const 0)
  | Vpshufd even odd => y (i / 2 * 2 + if is_set i 0 then odd else even)
  | Vpermq pattern => y (i / 4 * 4 + field pattern (2 * (i mod 4)) 2)
  | Vperm => look_up (Z.to_nat width) (x i) y
  | Vpermt2 => from_two (x i) d
  | Vpermi2 => from_two (d i) x
  end.

(* A mask may hold back loads. A shuffle loads even the words that it drops. *)
Definition shown (o : operation) (width mask : Z) (y : source) : list effect :=
  match y with
  | Vector _ => []
  | _ => if mask =? 0 then [] else map (fun i => Show Steer (get (Mask mask i))) (lanes width)
  end ++
  match o, y with
  | (Vpshufd _ _ | Vpermq _), Words base offset =>
      map (fun i => Show Load (address base (offset + 8 * i))) (lanes width)
  | _, _ => []
  end.

(* The lanes or bits above an instruction's own become 0. *)
Definition fill (d : Z -> register) (width : Z) (result : Z -> value) :=
  map (fun i => set (d i) (if i <? two_to width then result i else Const 0)) eight.

Definition vector_effects (v : vector_instruction) : list effect :=
  match v with
  | Compute o width d mask x y =>
      let result := compute o width (lane (Vector d)) (lane (Vector x)) (lane y) in
      let kept := lane (Vector match o with Vpblendm => x | _ => d end) in
      let masked i := IfZero (get (Mask mask i)) (kept i) (result i) in
      shown o width mask y ++ fill (Lane d) width (if mask =? 0 then result else masked)
  | Vstore width base offset s =>
      map (fun i => Assign (Mem base (offset + 8 * i)) (get (Lane s i))) (lanes width)
  | Vptestm width k x y =>
      fill (Mask k) width (fun i => nonzero (Apply BitAnd (get (Lane x i)) (lane y i)))
  | Kmovb k s => map (fun i => set (Mask k i) (low 1 (Read s >> i))) eight
  | Vzeroupper =>
      flat_map (fun n => map (fun i => set (Lane n i) (Const 0)) (skipn 2 eight)) (below 16)
  end.
