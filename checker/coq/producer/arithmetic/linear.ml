(* Linear forms with rational coefficients, over the numbers of the table's entries. *)
module Vars = Map.Make (Int)

type t = { offset : Q.t; terms : Q.t Vars.t }

let constant z = { offset = Q.of_bigint z; terms = Vars.empty }
let zero = constant Z.zero
let var v = { offset = Q.zero; terms = Vars.singleton v Q.one }
let is_constant x = Vars.is_empty x.terms
let equal x y = Q.equal x.offset y.offset && Vars.equal Q.equal x.terms y.terms
let coefficient x v = Option.value (Vars.find_opt v x.terms) ~default:Q.zero
let only_term x = match Vars.bindings x.terms with [ term ] -> Some term | _ -> None
let without v x = { x with terms = Vars.remove v x.terms }

let add x y =
  let sum _ a b = match Q.add a b with c when Q.sign c = 0 -> None | c -> Some c in
  { offset = Q.add x.offset y.offset; terms = Vars.union sum x.terms y.terms }

let scale q x =
  if Q.sign q = 0 then zero else { offset = Q.mul q x.offset; terms = Vars.map (Q.mul q) x.terms }

let times z = scale (Q.of_bigint z)
let neg = scale Q.minus_one
let sub x y = add x (neg y)
let plus x z = add x (constant z)
let minus x z = plus x (Z.neg z)
let two_to bits = Z.shift_left Z.one bits
let shift_left x bits = times (two_to bits) x
let shift_right x bits = scale (Q.make Z.one (two_to bits)) x
let floor (q : Q.t) = Z.fdiv q.num q.den
let ceiling (q : Q.t) = Z.cdiv q.num q.den
let low_bits z bits = if bits = 0 then Z.zero else Z.extract z 0 bits
let twos_in (q : Q.t) =
  if Q.sign q = 0 then max_int else Z.trailing_zeros q.num - Z.trailing_zeros q.den

(* The power of two that is common to all coefficients. *)
let twos x = Vars.fold (fun _ q -> min (twos_in q)) x.terms (twos_in x.offset)

(* The form with integer coefficients, and the denominator. *)
let cleared x =
  let d = Vars.fold (fun _ (q : Q.t) -> Z.lcm q.den) x.terms x.offset.den in
  let whole (q : Q.t) = Z.mul q.num (Z.divexact d q.den) in
  let form_terms = Vars.fold (fun v q rest -> (Z.of_int v, whole q) :: rest) x.terms [] in
  ({ Kernel.form_constant = whole x.offset; form_terms }, d)

let to_form x = fst (cleared x)
