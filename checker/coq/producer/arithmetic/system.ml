(* The state of a search for a lemma's derivation.

   A variable is an entry of the checker's table, and every command is obeyed by the checker as it
   is written, so ranges are always the checker's own. The search adds a definition: an identity of
   polynomials that gives a variable in terms of earlier ones. *)
open Linear

exception Impossible of int (* this entry's range is empty *)
exception Stuck of string

type role =
  | Plain (* an input, or a product *)
  | Remainder (* the next variable is its quotient *)
  | Quotient
  | Top_limb (* like a quotient, with the whole number that it belongs to as the remainder *)
  | Top_product (* a product with a top limb *)
  | Name

type variable = { role : role; definition : Linear.t option; entry : Kernel.range }

module Pairs = Tables.Ordered (struct type t = int * int end)

type t = {
  kernel : Kernel.progress;
  variables : variable Vars.t;
  size : int;
  by_fingerprint : int list Vars.t;
  products : int Pairs.t;
  facts : Linear.t list; (* forms that are zero, and that tie each assumed variable to the rest *)
  words : (int * Linear.t) list; (* earlier values, with their fingerprints *)
  wrapped : (Linear.t * int) Vars.t; (* remainders with unread quotients: dividend and bits *)
  cut_from : (Linear.t * int) Vars.t; (* likewise, but with the very form that was split *)
  shifted : (Linear.t * int) Vars.t; (* quotients, likewise *)
  undivided : (t * Linear.t * int) Vars.t; (* for a quotient, the state before it too *)
  log : Kernel.command list; (* since the last case split, latest first *)
}

let empty =
  { kernel = Kernel.outset; variables = Vars.empty; size = 0;
    by_fingerprint = Vars.empty; products = Pairs.empty; facts = []; words = [];
    wrapped = Vars.empty; cut_from = Vars.empty; shifted = Vars.empty;
    undivided = Vars.empty; log = [] }

(* The state is persistent, so a case split only has to put an earlier one back here. *)
let now = ref empty
let premises : Z.t Kernel.claim Kernel.ledger ref = ref (Kernel.ledger_of [])
let get v = Vars.find v !now.variables
let low v = (get v).entry.least
let high v = (get v).entry.most
let width v = Z.sub (high v) (low v)
let is_point v = Z.equal (low v) (high v)
let entry v = Option.get (Kernel.PositiveMap.find (Z.of_int v) !now.kernel.facts)
let polynomial x = (Option.get (Kernel.range_of !now.kernel.facts (to_form x))).subject

let obey command =
  match Kernel.obey !premises !now.kernel command with
  | Some kernel -> now := { !now with kernel; log = command :: !now.log }
  | None -> raise (Stuck "the checker refused a step")

(* The value modulo 2^62 at an arbitrary point. It only ever guides a search. *)
let fingerprint (p : Kernel.polynomial) =
  let point m = if m = [] then 1 else Hashtbl.hash m lor (Hashtbl.seeded_hash 1 m lsl 30) lor 1 in
  List.fold_left (fun sum (m, a) -> sum + (point m * Z.to_int (low_bits a 62))) 0 p land max_int

let with_polynomial p =
  Option.value (Vars.find_opt (fingerprint p) !now.by_fingerprint) ~default:[]
  |> List.find_opt (fun v -> (get v).entry.subject = p)

let reload v =
  now := { !now with variables = Vars.add v { (get v) with entry = entry v } !now.variables };
  if Z.sign (width v) < 0 then raise (Impossible v)

(* Takes note of the entry that a command has just written. *)
let adopt role definition =
  let v = !now.size + 1 in
  let entry = entry v in
  let also others = Some (v :: Option.value others ~default:[]) in
  now := { !now with size = v; variables = Vars.add v { role; definition; entry } !now.variables;
                     by_fingerprint =
                       Vars.update (fingerprint entry.subject) also !now.by_fingerprint };
  reload v;
  v

let next_entry () = Z.of_int (!now.size + 1)

let derive rule role definition =
  obey (Derive (next_entry (), rule));
  adopt role definition

let assume n role definition =
  obey (Assume (next_entry (), Z.of_int n));
  adopt role definition

(* A term's largest value for direction 1, and its smallest for -1. *)
let extreme direction v q = Q.mul q (Q.of_bigint (if Q.sign q = direction then high v else low v))
let reach direction x = Vars.fold (fun v q -> Q.add (extreme direction v q)) x.terms x.offset
let box x = (ceiling (reach (-1) x), floor (reach 1 x))
let fixed_value x = match box x with lower, upper when Z.equal lower upper -> Some lower | _ -> None

(* Gives a form of one variable the range of an equal form. *)
let narrow named witness =
  match only_term named with
  | None ->
      let lower, upper = box witness and z = floor named.offset in
      if Z.lt z lower || Z.gt z upper then (
        let form, d = cleared witness in
        let v = derive (Name (form, d)) Name None in
        obey (Derive (Z.of_int v, Narrow (Z.of_int v, to_form named, Z.one)));
        reload v)
  | Some (v, q) ->
      let same = scale (Q.inv q) { witness with offset = Q.sub witness.offset named.offset } in
      let lower, upper = box same in
      if Z.gt lower (low v) || Z.lt upper (high v) then (
        let form, d = cleared same in
        obey (Derive (Z.of_int v, Narrow (Z.of_int v, form, d)));
        reload v)

(* The same value, as integer * variable + integer. A common power of two stays outside. *)
let name x =
  if Vars.cardinal x.terms <= 1 && twos x >= 0 then x
  else
    let outside = max (twos x) 0 in
    let inside = shift_right x outside in
    let form, d = cleared inside and before = !now in
    obey (Derive (next_entry (), Name (form, d)));
    let p = (entry (!now.size + 1)).subject in
    let instead earlier = now := before; narrow earlier inside; earlier in
    let named =
      match (Kernel.as_constant p, with_polynomial p) with
      | Some z, _ -> instead (constant z)
      | _, Some v -> instead (var v)
      | _ -> var (adopt Name (Some inside))
    in
    shift_left named outside

let remember word =
  if not (is_constant word) then
    now := { !now with words = (fingerprint (polynomial word), word) :: !now.words }

(* New variables for the quotient and the remainder. *)
let divide x bits =
  now := { !now with undivided = Vars.add (!now.size + 2) (!now, x, bits) !now.undivided };
  obey (Divide (next_entry (), Z.succ (next_entry ()), to_form x, two_to bits));
  let remainder = var (adopt Remainder None) in
  (var (adopt Quotient (Some (shift_right (sub x remainder) bits))), remainder)

(* Multiplies out. Through their definitions, the products of limbs add up to one of whole
   numbers. *)
let rec product x y =
  let row u a sum = Vars.fold (fun v b -> add (scale (Q.mul a b) (product_of u v))) y.terms sum in
  Vars.fold row x.terms (add (scale x.offset y) (scale y.offset { x with offset = Q.zero }))

and product_of u v =
  let u, v = (min u v, max u v) in
  match Pairs.find_opt (u, v) !now.products with
  | Some known -> var known
  | None ->
      let definition =
        match (get u, get v) with
        | { role = Top_limb; definition = Some d; _ }, _ -> Some (product d (var v))
        | _, { role = Top_limb; definition = Some d; _ } -> Some (product (var u) d)
        | _ -> None
      in
      let role = if Option.is_none definition then Plain else Top_product in
      let made = derive (Product (to_form (var u), to_form (var v))) role definition in
      now := { !now with products = Pairs.add (u, v) made !now.products };
      var made

(* Puts the wanted variables' definitions in their place, the latest first, unless that takes too
   long. *)
let substituted ?(steps = max_int) wanted x =
  let rec go steps kept rest =
    match Vars.max_binding_opt rest.terms with
    | None -> { rest with terms = kept }
    | Some _ when steps = 0 -> x
    | Some (v, q) -> (
        match get v with
        | { definition = Some d; role; _ } when wanted role ->
            go (steps - 1) kept (add (without v rest) (scale q d))
        | _ -> go (steps - 1) (Vars.add v q kept) (without v rest))
  in
  go steps Vars.empty x

let expanded = substituted (fun _ -> true)

(* After a variable's range was narrowed by other means than its definition. *)
let note_fact v =
  let fact = sub (var v) (expanded (var v)) in
  if not (is_constant fact || List.exists (equal fact) !now.facts) then
    now := { !now with facts = fact :: !now.facts }
