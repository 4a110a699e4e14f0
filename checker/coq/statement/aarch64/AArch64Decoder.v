(* What the instructions of AArch64 do, by the classes of Arm's encoding tables. Trusted. Every
   encoding that is not listed here gives None.

   Operands have 64 bits. Only the flags C and Z are modelled, since nothing here reads N or V. *)
From Fieldforge Require Export Bits.

(* The number 31 names sp where these two are not used, and the zero register where they are. *)
Definition source_of (n : Z) : value := if n =? 31 then Const 0 else get (Gpr n).
Definition result_to (n : Z) (v : value) := if n =? 31 then [] else [set (Gpr n) v].

(* A constant that repeats a rotated run of ones every 2, 4, 8, 16, 32 or 64 bits. *)
Definition bitmask (n immr imms : Z) : option Z :=
  let size := two_to (Z.log2 (64 * n + 63 - imms)) in
  let ones := imms mod size + 1 in
  require ones <? size;
  let twice := (two_to ones - 1) * (two_to size + 1) in
  Some (field twice (immr mod size) size * (all_ones / (two_to size - 1))).

(* lsl, lsr and asr *)
Definition shifted (kind count : Z) (x : value) : option value :=
  require kind <? 3;
  Some (if count =? 0 then x
        else match kind with 0 => low 64 (x << count) | 1 => x >> count
                           | _ => low 64 (signed x >> count) end).

Section Word.
  Variable w : Z.
  Definition Rd := field w 0 5.  Definition Rn := field w 5 5.
  Definition Ra := field w 10 5.  Definition Rm := field w 16 5.
  Definition immr := field w 16 6.  Definition imms := field w 10 6.

  (* After a difference, C says that there was no borrow. *)
  Definition add_or_subtract (x y : value) (with_carry : bool) : list effect :=
    let subtracts := is_set w 30 in
    let exact := if subtracts then x -' y -' (if with_carry then Const 1 -' get CF else Const 0)
                 else x +' y +' (if with_carry then get CF else Const 0) in
    result_to Rd (low 64 exact) ++
    if is_set w 29 then [set CF (if subtracts then Const 1 +' exact >> 64 else exact >> 64);
                         set ZF (zero (low 64 exact))]
    else [].

  (* add, adds, sub and subs *)
  Definition sum_of_registers :=
    require negb (is_set w 21);
    do y <- shifted (field w 22 2) imms (source_of Rm);
    Some (add_or_subtract (source_of Rn) y false).

  Definition sum_with_immediate :=
    require negb (is_set w 23);
    let x := get (Gpr Rn) in
    let y := Const (Z.shiftl (field w 10 12) (12 * field w 22 1)) in
    Some (if is_set w 29 then add_or_subtract x y false
          else [set (Gpr Rd) (low 64 (if is_set w 30 then x -' y else x +' y))]).

  (* adc, adcs, sbc and sbcs *)
  Definition sum_with_carry :=
    require imms =? 0; Some (add_or_subtract (source_of Rn) (source_of Rm) true).

  (* and, orr, eor and ands; mov is orr with the zero register. *)
  Definition bitwise (y : value) : list effect :=
    let x := source_of Rn in
    match field w 29 2 with
    | 0 => result_to Rd (Apply BitAnd x y)
    | 1 => result_to Rd (if Rn =? 31 then y else Apply BitOr x y)
    | 2 => result_to Rd (Apply BitXor x y)
    | _ => result_to Rd (Apply BitAnd x y) ++ [set CF (Const 0); set ZF (zero (Apply BitAnd x y))]
    end.

  (* With bit 21 they are bic, orn or mvn, eon and bics. *)
  Definition bitwise_of_registers :=
    do y <- shifted (field w 22 2) imms (source_of Rm);
    Some (bitwise (if is_set w 21 then complement y else y)).

  (* All but ands would write to sp. *)
  Definition bitwise_with_immediate :=
    require (Rd <? 31) || (field w 29 2 =? 3);
    do mask <- bitmask (field w 22 1) immr imms; Some (bitwise (Const mask)).

  (* movn, movz and movk *)
  Definition move_wide :=
    let first := 16 * field w 21 2 in
    let z := Z.shiftl (field w 5 16) first in
    let old := source_of Rd in
    match field w 29 2 with
    | 0 => Some (result_to Rd (Const (all_ones - z)))
    | 2 => Some (result_to Rd (Const z))
    | 3 => Some (result_to Rd ((old >> (first + 16)) << (first + 16) +' Const z +' low first old))
    | _ => None
    end.

  (* Of ubfm: lsl, lsr and ubfx. *)
  Definition unsigned_bit_field : option value :=
    let x := source_of Rn in
    if imms + 1 =? immr then shifted 0 (64 - immr) x
    else require immr <=? imms;
      do y <- shifted 1 immr x; Some (if imms =? 63 then y else low (imms + 1 - immr) y).

  (* Of sbfm: asr. *)
  Definition signed_bit_field := require imms =? 63; shifted 2 immr (source_of Rn).

  (* extr *)
  Definition extract :=
    Some (if imms =? 0 then source_of Rm else double_shift (source_of Rn) (source_of Rm) imms).

  (* madd or mul, msub, umaddl or umull, and umulh *)
  Definition multiply : option value :=
    let (x, y) := (source_of Rn, source_of Rm) in
    let added product := if Ra =? 31 then product else low 64 (source_of Ra +' product) in
    match field w 21 3, is_set w 15 with
    | 0, false => Some (added (low 64 (x *' y)))
    | 0, true => Some (low 64 (source_of Ra -' low 64 (x *' y)))
    | 5, false => Some (added (low 32 x *' low 32 y))
    | 6, false => require Ra =? 31; Some ((x *' y) >> 64)
    | _, _ => None
    end.

  (* csel, csinc or cset, and csinv or csetm, on eq, ne, cs and cc *)
  Definition select : option value :=
    do c <- nth_error [(ZF, true); (ZF, false); (CF, true); (CF, false)] (Z.to_nat (field w 12 4));
    let y := source_of Rm in
    do otherwise <- match field w 29 2, field w 10 2 with
                    | 0, 0 => Some y
                    | 0, 1 => Some (low 64 (y +' Const 1))
                    | 2, 0 => Some (complement y)
                    | _, _ => None
                    end;
    Some (choose c (source_of Rn) otherwise).

  Definition is_load := is_set w 22.
  Definition transfer (t offset : Z) : effect :=
    if negb is_load then Assign (Mem (Gpr Rn) offset) (source_of t)
    else if t =? 31 then Show Load (address (Gpr Rn) offset)
    else set (Gpr t) (Read (Mem (Gpr Rn) offset)).
  Definition check_sp := if Rn =? 31 then [Show Check (low 4 (get (Gpr 31)))] else [].

  (* ldr and str *)
  Definition transfer_one :=
    require negb (is_set w 23); Some (check_sp ++ [transfer Rd (8 * field w 10 12)]).

  (* ldp and stp. What is refused after the first line is constrained unpredictable. *)
  Definition transfer_pair :=
    let (adds_first, writes_back) := (is_set w 24, is_set w 23) in
    require adds_first || writes_back;
    require negb (is_load && (Rd =? Ra));
    require negb (writes_back && (Rn <? 31) && ((Rn =? Rd) || (Rn =? Ra)));
    let offset := 8 * signed_field w 15 7 in
    let first := if adds_first then offset else 0 in
    Some (check_sp ++ [transfer Rd first; transfer Ra (first + 8)] ++
          if writes_back then [set (Gpr Rn) (address (Gpr Rn) offset)] else []).

  (* bl, whose distance counts from its own address *)
  Definition branch_with_link :=
    Some [set (Gpr 30) (get PC); set PC (address PC (4 * signed_field w 0 26 - 4))].

  Definition effects_of_word : option (list effect) :=
    let to_Rd found := do v <- found; Some (result_to Rd v) in
    match field w 24 8, field w 21 3 with
    | (0x8b | 0xab | 0xcb | 0xeb), _ => sum_of_registers
    | (0x91 | 0xb1 | 0xd1 | 0xf1), _ => sum_with_immediate
    | (0x9a | 0xba | 0xda | 0xfa), 0 => sum_with_carry
    | (0x9a | 0xda), 4 => to_Rd select
    | (0x8a | 0xaa | 0xca | 0xea), _ => bitwise_of_registers
    | (0x92 | 0xb2 | 0xd2 | 0xf2), _ => if is_set w 23 then move_wide else bitwise_with_immediate
    | 0xd3, (2 | 3) => to_Rd unsigned_bit_field
    | 0x93, (2 | 3) => to_Rd signed_bit_field
    | 0x93, 6 => to_Rd extract
    | 0x9b, _ => to_Rd multiply
    | 0xf9, _ => transfer_one
    | (0xa8 | 0xa9), _ => transfer_pair
    | (0x94 | 0x95 | 0x96 | 0x97), _ => branch_with_link
    | 0xd6, _ => require w =? 0xd65f03c0; Some [set PC (get (Gpr 30))]  (* ret *)
    | 0xd5, _ => require w =? 0xd503245f; Some []                       (* bti c *)
    | 0x10, _ => require Rd =? 31; Some []                              (* adr xzr *)
    | _, _ => None
    end.
End Word.

Definition decode_aarch64 (code : bytes) : option (list effect * bytes) :=
  match code with
  | a :: b :: c :: d :: rest =>
      do effects <- effects_of_word (a + Z.shiftl b 8 + Z.shiftl c 16 + Z.shiftl d 24);
      Some (effects, rest)
  | _ => None
  end.
