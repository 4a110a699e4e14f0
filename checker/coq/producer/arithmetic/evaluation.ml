(* Follows a lemma's premises beside the checker, and finds the hints for each. *)
open Linear
open System

exception Needs_cases of int * Z.t (* this variable decides, by whether it is above this number *)
exception Unknown_value

type expr = Z.t Kernel.expr

module Values = Map.Make (Z)
module Splits = Tables.Ordered (struct type t = int * Q.t * (int * Q.t) list end)
module Products = Tables.Ordered (struct type t = expr end)

type t = {
  scalars : Z.t list;
  quotient_is_read : expr -> bool;
  mutable ahead : (int * Z.t Kernel.claim) list; (* the premises, with their numbers from 1 *)
  mutable values : Linear.t Values.t;
  mutable gates : int list; (* the bits that were multiplied in, the latest first *)
  mutable earlier : (int * t) list; (* before each premise, with the table's size then *)
  mutable low_parts : (Z.t * Linear.t) Values.t; (* of which only so many bits are known *)
  mutable opaque : (int * Z.t) list; (* bitwise steps with no polynomial: premise and variable *)
  mutable splits : (Linear.t * Linear.t) Splits.t;
  mutable products : (Linear.t * Kernel.hint) Products.t;
}

(* The mutable fields hold persistent values, so a copy of the record is a state of its own. *)
let copy state = { state with ahead = state.ahead }

let value_of state v =
  match Values.find_opt v state.values with Some x -> x | None -> raise Unknown_value

let no_form = to_form zero

(* The constant in the place of a form with only one value. *)
let settled (x, hint) =
  match fixed_value x with
  | Some z when not (is_constant x) ->
      let ((remainder, _), left), right = Kernel.hint_parts hint in
      (constant z, Kernel.Hint (remainder, Some (to_form x), left, right))
  | _ -> (x, hint)

let decided ((x, _) as operand) =
  Option.iter (fun v -> raise (Needs_cases (v, low v))) (Arithmetic.deciding_bit x);
  settled operand

let split state wrapping x bits =
  let key = (bits, x.offset, Vars.bindings x.terms) in
  match Splits.find_opt key state.splits with
  | Some parts -> parts
  | None ->
      let parts = Arithmetic.split ~wrapping x bits in
      state.splits <- Splits.add key parts state.splits;
      parts

(* x & y, and the form by which the checker sees it. *)
let common_bits state x y =
  let masked x mask =
    let bits = Z.numbits (floor mask.offset) in
    if is_constant mask && Z.equal (Z.succ (floor mask.offset)) (two_to bits) then
      let remainder = snd (split state Kept x bits) in
      Some (remainder, remainder)
    else None
  in
  let above x y =
    let lower, upper = box y in
    if Z.sign lower >= 0 && twos x >= Z.numbits upper then Some (zero, y) else None
  in
  let same x y = if equal x y then Some (x, zero) else None in
  let either_way rule = match rule x y with None -> rule y x | found -> found in
  match List.find_map either_way [ masked; same; above ] with
  | Some found -> found
  | None -> raise Unknown_value

let wrapping_of state (dividend : expr) : Arithmetic.wrapping =
  match dividend with
  | _ when state.quotient_is_read dividend -> Kept
  | Apply ((Times | ShiftLeft), _, _) -> Wraps_if_operand_did
  | Apply _ -> May_wrap
  | _ -> Kept

let with_hints result remainder hx hy =
  let is_bare = equal remainder zero && hx = Kernel.NoHint && hy = Kernel.NoHint in
  (result, if is_bare then Kernel.NoHint else Hint (to_form remainder, None, hx, hy))

let rec evaluate state : expr -> Linear.t * Kernel.hint = function
  | Const z -> (constant z, NoHint)
  | Read v -> (value_of state v, NoHint)
  | IfZero (test, if_zero, otherwise) -> (
      let tested = evaluate state test in
      match gated state tested if_zero otherwise with
      | Some made -> made
      | None | (exception Unknown_value) -> chosen state (decided tested) if_zero otherwise)
  | Apply (Times, left, right) as product -> (
      match Products.find_opt product state.products with
      | Some known -> known
      | None ->
          let x, hx = evaluate state left in
          let y, hy = evaluate state right in
          let made = with_hints (Arithmetic.multiply x y) zero hx hy in
          state.products <- Products.add product made state.products;
          made)
  | Apply (LowBits, Read v, Const bits) when Values.mem v state.low_parts ->
      let known, x = Values.find v state.low_parts in
      if Z.equal bits known then with_hints x x NoHint NoHint else raise Unknown_value
  | Apply (o, left, right) ->
      (* This is what the checker makes of `and` with a run of ones. *)
      (match right with
       | Apply (LowBits, masked, _) when o = Minus && masked = left ->
           ignore (decided (evaluate state left))
       | _ -> ());
      let first = evaluate state left in
      let second = evaluate state right in
      let (x, hx), (y, hy) =
        match o with
        | (BitAnd | BitOr | BitXor) when not (equal (fst first) (fst second)) ->
            (decided first, decided second)
        | ShiftLeft | ShiftRight | LowBits -> (first, decided second)
        | _ -> (first, second)
      in
      let count () = if is_constant y then Z.to_int (floor y.offset) else raise Unknown_value in
      let result, remainder =
        match o with
        | Plus -> (add x y, zero)
        | Minus -> (sub x y, zero)
        | _ when is_constant x && is_constant y ->
            (constant (Kernel.compute o (floor x.offset) (floor y.offset)), zero)
        | Times | ShiftLeft -> (shift_left x (count ()), zero)
        | ShiftRight -> split state Kept x (count ())
        | LowBits ->
            let wrapping = if count () = 64 then wrapping_of state left else Kept in
            let remainder = snd (split state wrapping x (count ())) in
            (remainder, remainder)
        | BitAnd | BitOr | BitXor ->
            let both, witness = common_bits state x y in
            let dropped = if o = BitXor then shift_left both 1 else both in
            ((if o = BitAnd then both else sub (add x y) dropped), witness)
      in
      with_hints result remainder hx hy

and chosen state (test, hint) if_zero otherwise =
  (match (box test, only_term test) with
   | (lower, _), _ when is_constant test || Z.sign lower > 0 -> ()
   | (lower, _), Some (v, q) when Z.sign lower = 0 ->
       raise (Needs_cases (v, if Q.sign q > 0 then low v else Z.pred (high v)))
   | _ -> raise Unknown_value);
  let result, inner = evaluate state (if equal test zero then if_zero else otherwise) in
  with_hints result (if is_constant test then zero else test) hint inner

(* A choice as a polynomial. Karatsuba's method chooses by many carries, which cancel as factors. *)
and gated state (bit, hint) if_zero otherwise =
  match (Arithmetic.deciding_bit bit, if_zero, otherwise) with
  | None, _, _ | _, IfZero _, _ | _, _, IfZero _ -> None
  | Some v, _, _ ->
      let x, hx = evaluate state if_zero in
      let y, hy = evaluate state otherwise in
      let change = sub y x and has_zero = equal x zero || equal y zero in
      let made result =
        if not (is_constant change && Q.leq (Q.abs change.offset) Q.one) then
          state.gates <- v :: state.gates;
        (* The checker gives both sides one hint, so only one of them may need any. *)
        Some (with_hints result bit hint (if hx = NoHint then hy else hx))
      in
      if box bit <> (Z.zero, Z.one) || (hx <> NoHint && hy <> NoHint) then None
      else if is_constant change then made (add x (scale change.offset bit))
      else if has_zero && (get v).role <> Plain then
        let if_clear = Arithmetic.multiply (sub (constant Z.one) bit) x in
        made (add if_clear (Arithmetic.multiply bit y))
      else None

let bind state v x = state.values <- Values.add v x state.values

let assume_limb state v n role definition =
  let limb = var (assume n role definition) in
  Option.iter (narrow limb) definition;
  remember limb;
  bind state v limb

(* The top limb is defined from the whole number, whose bound then reaches its products. *)
let assume_number state top top_premise sum sum_premise =
  let stand_in = !now.size + 2 in
  bind state top (var stand_in);
  let number = fst (evaluate state sum) in
  let whole = var (assume sum_premise Remainder None) in
  let weight = coefficient number stand_in in
  assume_limb state top top_premise Top_limb
    (Some (scale (Q.inv weight) (sub whole (without stand_in number))))

(* A bound on what already has a value. *)
let assume_again state limited n =
  let x = fst (evaluate state limited) in
  if not (is_constant x) then (
    let named = name x in
    narrow named (var (assume n Name (Some x)));
    Option.iter (fun (v, _) -> note_fact v) (only_term named))

(* A step with no polynomial is the same as an earlier one, or else just some word. *)
let leave_opaque state n v (made : expr) =
  let is_accepted order = Kernel.obey !premises !now.kernel order <> None in
  let identity (like, _) = Kernel.Identify (Z.of_int n, Z.of_int like) in
  match (List.find_opt (fun like -> is_accepted (identity like)) state.opaque, made) with
  | Some like, _ ->
      obey (identity like);
      Option.iter (bind state v) (Values.find_opt (snd like) state.values)
  | None, Apply (_, Read x, Read y) ->
      let form v = Option.fold ~none:no_form ~some:to_form (Values.find_opt v state.values) in
      let order = Kernel.Confine (next_entry (), Z.of_int n, form x, form y) in
      state.opaque <- (n, v) :: state.opaque;
      if is_accepted order then (obey order; bind state v (var (adopt Plain None)))
  | None, _ -> ()

let define state n v (made : expr) =
  match (evaluate state made, made) with
  | (x, hint), _ ->
      let word = name x in
      (match made with Read _ -> () | _ -> remember word);
      obey (Define (Z.of_int n, hint));
      bind state v word
  | exception Unknown_value -> (
      match made with
      | Read _ -> obey (Define (Z.of_int n, NoHint))
      | Apply (Plus, Apply (ShiftLeft, Read _, Const bits), part) ->
          let x, hint = evaluate state part in
          obey (Define (Z.of_int n, snd (with_hints x zero NoHint hint)));
          state.low_parts <- Values.add v (bits, x) state.low_parts
      | _ -> leave_opaque state n v made)

let rec follow state =
  let is_new v = not (Values.mem v state.values) in
  let continue later = state.ahead <- later; follow state in
  state.earlier <- (!now.size, copy state) :: state.earlier;
  match state.ahead with
  | [] -> ()
  | (n, Between (Read top, _, _)) :: (m, Between ((Apply (Plus, _, _) as sum), _, _)) :: later
    when is_new top ->
      assume_number state top n sum m; continue later
  | (n, Between (Read v, _, _)) :: later when is_new v ->
      assume_limb state v n Plain None; continue later
  | (n, Between (limited, _, _)) :: later -> assume_again state limited n; continue later
  | (n, Congruent (Read v, made, _)) :: later -> define state n v made; continue later
  | _ :: later -> continue later

let start ~scalars ahead =
  let dividends = Hashtbl.create 256 in
  let either_way : expr -> expr list = function
    | Apply (Times, a, b) as product -> [ product; Apply (Times, b, a) ]
    | other -> [ other ]
  in
  let rec note : expr -> unit = function
    | Apply (o, x, y) ->
        if o = ShiftRight then List.iter (fun x -> Hashtbl.replace dividends x ()) (either_way x);
        note x; note y
    | IfZero (test, x, y) -> List.iter note [ test; x; y ]
    | Const _ | Read _ -> ()
  in
  List.iter (function _, Kernel.Congruent (_, made, _) -> note made | _ -> ()) ahead;
  { scalars; quotient_is_read = Hashtbl.mem dividends; ahead;
    values = Values.empty; low_parts = Values.empty; gates = []; earlier = []; opaque = [];
    splits = Splits.empty; products = Products.empty }
