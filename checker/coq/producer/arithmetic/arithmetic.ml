(* Products, and splits x = quotient * 2^bits + remainder. A split adds variables only as a last
   resort: two computations of one word must arrive at one polynomial. *)
open Linear
open System

(* Whether later steps may see through the remainder, because nothing reads the quotient. *)
type wrapping = Kept | May_wrap | Wraps_if_operand_did

let few_values = Z.of_int 4
let most_wraps_undone = 6
let most_steps_for_factor = 48
let span x = match box x with lower, upper -> Z.sub upper lower
let fits x bits = match box x with lower, upper -> Z.sign lower >= 0 && Z.numbits upper <= bits

(* The variable of a form that has only two values. *)
let deciding_bit x =
  match only_term x with Some (v, _) when Z.equal (width v) Z.one -> Some v | _ -> None

(* A constant or an earlier value in [0, 2^bits) that is congruent to x. *)
let known_remainder x bits =
  let p = polynomial x in
  let congruent y =
    Kernel.divide_exactly (Kernel.subtract p (polynomial y)) (two_to bits) <> None
  in
  let number = constant (low_bits (Option.value (List.assoc_opt [] p) ~default:Z.zero) bits) in
  let key = fingerprint p and mask = if bits >= 62 then max_int else (1 lsl bits) - 1 in
  let usable y = if fits y bits && congruent y then Some y else None in
  let matching (print, word) =
    if (print - key) land mask = 0 then usable word
    else if (lnot print - key) land mask = 0 then
      usable (sub (constant (Z.pred (two_to bits))) word)
    else None
  in
  if congruent number then Some number else List.find_map matching !now.words

(* A form congruent to x modulo 2^bits that has a better chance of being in range. *)
let unwrap x bits =
  let is_plain v (q : Q.t) = (not (Vars.mem v !now.wrapped)) && Z.numbits q.num < bits in
  let source v q =
    match Vars.find_opt v !now.wrapped with Some (y, k) when twos_in q + k >= bits -> y | _ -> var v
  in
  let centred _ q =
    let half = two_to (bits - 1) in
    let z = Z.sub half (low_bits (Z.sub half (floor q)) bits) in
    if Z.sign z = 0 then None else Some (Q.of_bigint z)
  in
  if Vars.for_all is_plain x.terms then x
  else
    let sum =
      Vars.fold (fun v q -> add (scale q (source v q))) x.terms { x with terms = Vars.empty }
    in
    { sum with terms = Vars.filter_map centred sum.terms }

(* In (m << 62) - m, a part may wrap while the whole does not. That shows only in terms of m, and
   `unwrap` goes on to whatever m is the low word of. So this undoes one wrap at a time, the latest
   first, and stops at a form with only one possible quotient. *)
let rec remainder_partway ?(tries = most_wraps_undone) x bits =
  let undone (v, q) =
    match Vars.find_opt v !now.cut_from with
    | Some (source, k) when twos_in q + k >= bits -> Some (add (without v x) (scale q source))
    | _ -> None
  in
  match List.find_map undone (List.rev (Vars.bindings x.terms)) with
  | Some y when tries > 0 ->
      let named = Bounds.tightened y bits in
      let lower = fst (box named) in
      if Z.sign (Bounds.crossings named bits) > 0 then remainder_partway ~tries:(tries - 1) y bits
      else Some (minus named (Z.sub lower (low_bits lower bits)))
  | _ -> None

(* Any function of a value with two possibilities is linear. *)
let through_bit x v f =
  let at z = f (floor (Q.add x.offset (Q.mul (coefficient x v) (Q.of_bigint z)))) in
  plus (times (Z.sub (at (high v)) (at (low v))) (minus (var v) (low v))) (at (low v))

let plain_variable x = match only_term x with Some (v, _) when equal x (var v) -> Some v | _ -> None
let ( |? ) first second = match first with Some parts -> parts | None -> second ()

let rec split ?(wrapping = Kept) x bits =
  let common = twos x in
  if common >= bits then (name (shift_right x bits), zero)
  else if is_constant x then
    (constant (Z.shift_right (floor x.offset) bits), constant (low_bits (floor x.offset) bits))
  else if common > 0 then
    let quotient, remainder = split ~wrapping (shift_right x common) (bits - common) in
    (quotient, shift_left remainder common)
  else
    let exactly = Z.leq (span x) few_values && deciding_bit x = None in
    let named =
      if deciding_bit x <> None then x else Bounds.tightened x (if exactly then 0 else bits)
    in
    match deciding_bit named with
    | Some v ->
        (through_bit named v (fun z -> Z.shift_right z bits),
         through_bit named v (fun z -> low_bits z bits))
    | None when Z.sign (Bounds.crossings named bits) = 0 ->
        let quotient = Z.shift_right (fst (box named)) bits in
        (constant quotient, minus named (Z.shift_left quotient bits))
    | None -> split_and_note wrapping x named bits

(* A shift of a shift is one shift, so all slices of a word are cut from the word itself. *)
and split_origin x bits =
  match Option.bind (plain_variable x) (fun v -> Vars.find_opt v !now.shifted) with
  | Some (source, k) when k + bits <= 64 ->
      let quotient = fst (split source (k + bits)) in
      let remainder = Bounds.tightened (sub x (shift_left quotient bits)) bits in
      if fits remainder bits then Some (quotient, remainder) else None
  | _ -> None

and split_and_note wrapping x named bits =
  let last_old = !now.size and unwrapped = unwrap x bits in
  let note part source table =
    match plain_variable part with
    | Some v when v > last_old -> Vars.add v (source, bits) table
    | _ -> table
  in
  let quotient, remainder =
    split_origin x bits |? fun () ->
    let quotient, remainder = split_unknown wrapping x named unwrapped bits in
    now := { !now with shifted = note quotient x !now.shifted };
    if wrapping = May_wrap || (wrapping = Wraps_if_operand_did && not (equal unwrapped x)) then
      now := { !now with wrapped = note remainder unwrapped !now.wrapped };
    (quotient, remainder)
  in
  if wrapping <> Kept then now := { !now with cut_from = note remainder x !now.cut_from };
  (* A rotation's quotient is never a word of its own, but a mask may cut it out again. *)
  if bits < 64 then remember quotient;
  (quotient, remainder)

(* If x = 2^t * upper + lower with lower in [0, 2^t), the quotient depends on upper alone. *)
and split_upper_part x bits =
  let at (_, q) =
    let t = twos_in q in
    let lower () =
      { offset = Q.of_bigint (low_bits (floor x.offset) t);
        terms = Vars.filter (fun _ q -> twos_in q < t) x.terms }
    in
    if t = 0 || t >= bits || not (fits (lower ()) t) then None
    else
      let quotient, remainder = split (sub x (lower ())) bits in
      Some (quotient, name (add remainder (lower ())))
  in
  List.find_map at (Vars.bindings x.terms)

and split_unknown wrapping x named unwrapped bits =
  let with_remainder remainder = (name (shift_right (sub named remainder) bits), remainder) in
  let rest = if equal unwrapped x then named else Bounds.tightened unwrapped bits in
  let lower, upper = box rest in
  let base = Z.sub upper (low_bits upper bits) in
  let sign_bit = max (Z.numbits (Z.sub upper base)) (Z.numbits (Z.pred (Z.sub base lower))) in
  if Z.geq lower base then with_remainder (minus rest base)
  else
    Option.map with_remainder (known_remainder named bits) |? fun () ->
    split_upper_part x bits |? fun () ->
    if sign_bit < bits then
      (* Every way of extracting a small number's sign must arrive at one variable. *)
      let sign, magnitude = split (minus rest base) sign_bit in
      let remainder = name (add magnitude (times (Z.sub (two_to sign_bit) (two_to bits)) sign)) in
      if equal unwrapped x then (plus sign (Z.shift_right base bits), remainder)
      else with_remainder remainder
    else
      let partway = if wrapping = May_wrap then remainder_partway x bits else None in
      Option.map with_remainder partway |? fun () ->
      let quotient, remainder = divide named bits in
      remember remainder;
      (quotient, remainder)

let multiply x y =
  if is_constant x then scale x.offset y
  else if is_constant y then scale y.offset x
  else
    let as_factor =
      substituted ~steps:most_steps_for_factor (fun role -> role = Name || role = Quotient)
    in
    let named = name (product (as_factor x) (as_factor y)) in
    let is_one_product v = (get v).role <> Name in
    if not (Option.fold ~none:false ~some:is_one_product (plain_variable named)) then (
      let before = !now.by_fingerprint in
      let whole = derive (Product (to_form x, to_form y)) Plain None in
      now := { !now with by_fingerprint = before };
      narrow named (var whole));
    named
