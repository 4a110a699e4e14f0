(* A lemma's conclusions, once its premises have been followed. *)
open Linear
open System

exception Unproved of string * int list (* what, and the variables that stood in the way *)

let most_scales_tried = 4

let centred z modulus =
  let rest = Z.erem z modulus in
  if Z.gt (Z.shift_left rest 1) modulus then Z.sub rest modulus else rest

(* Once shown, it is a fact for later bounds. *)
let shown_zero x =
  let named = name x in
  if not (Bounds.within named x Z.zero) then None
  else (
    Option.iter (fun (v, _) -> note_fact v) (only_term named);
    Some named)

(* A form with only one value, congruent to `rest`. That is mostly a few carries that add up to a
   constant, times some large number. *)
let cancelling rest modulus =
  let scaled_by (_, (q : Q.t)) =
    match Z.invert q.num modulus with
    | exception Division_by_zero -> None
    | inverse ->
        let small (c : Q.t) = Q.of_bigint (centred (Z.mul c.num inverse) modulus) in
        Option.map (scale q)
          (shown_zero { offset = small rest.offset; terms = Vars.map small rest.terms })
  in
  (* Modulo a short prime no coefficient stands out as small, except in terms of remainders. *)
  let by_remainders () =
    let whole = expanded rest and is_kept _ (q : Q.t) = not (Z.divisible q.num modulus) in
    let offset = Q.of_bigint (centred (floor whole.offset) (Z.shift_left modulus 64)) in
    let x = { offset; terms = Vars.filter is_kept whole.terms } in
    let fewer_zeros least (_, z) = min least (Z.trailing_zeros z) in
    let bits = List.fold_left fewer_zeros 64 (polynomial x) in
    if twos x < 0 then None
    else Option.map (Fun.flip shift_left bits) (shown_zero (shift_right x bits))
  in
  if is_constant rest then if Z.divisible (floor rest.offset) modulus then Some zero else None
  else if Z.sign modulus = 0 then shown_zero rest
  else
    let latest_first = List.rev (Vars.bindings rest.terms) in
    let latest = List.filteri (fun i _ -> i < most_scales_tried) latest_first in
    match List.find_map scaled_by latest with
    | None when Z.numbits modulus <= 64 -> by_remainders ()
    | found -> found

(* A scalar that this case fixes must be fixed in the claim too. *)
let rec hint_for (state : Evaluation.t) : Evaluation.expr -> Kernel.hint = function
  | Read v when List.mem v state.scalars ->
      snd (Evaluation.settled (Evaluation.value_of state v, NoHint))
  | Const _ | Read _ -> NoHint
  | Apply ((Plus | Minus | Times | ShiftLeft), x, y) -> (
      match (hint_for state x, hint_for state y) with
      | NoHint, NoHint -> NoHint
      | hx, hy -> Hint (Evaluation.no_form, None, hx, hy))
  | other -> snd (Evaluation.evaluate state other)

let congruence state difference modulus =
  let hint = hint_for state difference in
  let fail suspects = raise (Unproved ("an equation", suspects)) in
  let polynomial =
    match Kernel.polynomial_of !now.kernel difference hint with Some p -> p | None -> fail []
  in
  let sort (fixed, rest) (monomial, z) =
    if Z.divisible z modulus then (fixed, rest)
    else if monomial = [] then (fixed, plus rest z)
    else
      match with_polynomial [ (monomial, Z.one) ] with
      | Some v when is_point v -> (add fixed (times z (var v)), plus rest (Z.mul z (low v)))
      | Some v -> (fixed, add rest (times z (var v)))
      | None -> fail []
  in
  let fixed, rest = List.fold_left sort (zero, zero) polynomial in
  match cancelling rest modulus with
  | Some form -> (hint, to_form (add fixed form))
  | None -> fail (List.rev_map fst (Vars.bindings rest.terms))

(* A limb's bound may follow from the whole number's, which is shown first. *)
let bound shown state limited max =
  let x, hint = Evaluation.evaluate state limited in
  let named = name x in
  let share (whole, sum) =
    match only_term x with
    | Some (v, q) when Vars.mem v sum.terms ->
        let weight = Q.div (coefficient sum v) q in
        narrow named (add x (scale (Q.inv weight) (sub whole sum)))
    | _ -> ()
  in
  List.iter share !shown;
  if not (Bounds.within named x max) then raise (Unproved ("a bound", []));
  if Vars.cardinal x.terms > 1 then shown := (named, x) :: !shown;
  (hint, to_form named)

(* The congruences come first, since the bounds use what they teach. *)
let finish state (conclusions : Z.t Kernel.claim list) : Kernel.derivation =
  let shown = ref [] in
  let begun : _ Kernel.claim -> _ = function
    | Congruent (x, y, modulus) -> Fun.const (congruence state (Apply (Minus, x, y)) modulus)
    | Between (x, _, max) -> fun () -> bound shown state x max
  in
  let with_reason later reason = reason () :: later in
  try Finish (List.fold_left with_reason [] (List.rev_map begun conclusions))
  with Evaluation.Unknown_value -> raise (Stuck "a result is not a known function of its operands")
