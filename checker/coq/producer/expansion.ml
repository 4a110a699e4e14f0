(* Writes a formula's node out as a polynomial in the numbers that the code holds. *)
open Logic

(* Limbs that are known to be within a layout. *)
type number = { limbs_held : term list; bounds : layout; is_scalar : bool }

let most_terms = 256
let most_factors = 4
let limb_of number i = List.nth number.limbs_held (Z.to_int i)
let value_of number = whole (limb_of number) number.bounds
let bounds_of number = within (limb_of number) number.bounds

(* A polynomial has a coefficient, modulo the modulus, for each sorted list of factors. *)
module Monomials = Tables.Ordered (struct type t = number list end)

let constant z = Monomials.singleton [] z

let plus modulus =
  let sum _ a b = match Z.erem (Z.add a b) modulus with c when Z.sign c = 0 -> None | c -> Some c in
  Monomials.union sum

let times modulus x y =
  let one m a n b = Monomials.singleton (List.merge compare m n) (Z.erem (Z.mul a b) modulus) in
  let row m a = Monomials.fold (fun n b -> plus modulus (one m a n b)) y in
  let product = Monomials.fold row x Monomials.empty in
  let is_long factors _ = List.length factors > most_factors in
  if Monomials.cardinal product > most_terms || Monomials.exists is_long product then
    raise (System.Stuck "an equation is too long to write out");
  product

(* Terms and factors come in the order of the numbers, so that every lane writes the same. *)
let as_term numbers polynomial =
  let positions = List.mapi (fun i number -> (number, i)) numbers in
  let position number = List.assoc number positions in
  let by_position (factors, z) = (List.sort compare (List.map position factors), z) in
  let with_factor product i = Apply (Times, value_of (List.nth numbers i), product) in
  let product (factors, z) = List.fold_left with_factor (Const z) factors in
  List.map by_position (Monomials.bindings polynomial)
  |> List.sort compare
  |> List.fold_left (fun sum term -> Apply (Plus, product term, sum)) (Const Z.zero)

(* A node, times `unit`, in terms of its leaves: the numbers that stand for its nearest cuts and
   inputs. It gives those too, each with its node unless it is the bit of a choice. Of two cuts of
   one node, the later is for where it is a right operand. *)
let written_out modulus ~unit nodes ~input (held : (int * number) list) node =
  let plus = plus modulus and times = times modulus in
  let minus x y = plus x (times (constant Z.minus_one) y) in
  let leaves = ref [] and written = Hashtbl.create 16 and inverse = Z.invert unit modulus in
  let leaf node number =
    if not (List.mem (node, number) !leaves) then leaves := (node, number) :: !leaves;
    Monomials.singleton [ number ] (if node = None then Z.one else inverse)
  in
  let choose bit x y = plus x (times (leaf None (input bit)) (minus y x)) in
  let rec element ?(is_right = false) i =
    match List.assoc_opt i (if is_right then List.rev held else held) with
    | Some number -> leaf (Some i) number
    | None ->
        if not (Hashtbl.mem written i) then Hashtbl.add written i (made i);
        Hashtbl.find written i
  and made i =
    let of_two combine x y =
      let left = element (Z.to_int x) in
      combine left (element ~is_right:true (Z.to_int y))
    in
    match nodes.(i) with
    | Element x -> leaf (Some i) (input x)
    | Number z -> constant z
    | Copy x -> element (Z.to_int x)
    | Sum (x, y) -> of_two plus x y
    | Difference (x, y) -> of_two minus x y
    | Multiple (x, y) -> of_two times x y
    | Choice (x, y, bit) -> of_two (choose bit) x y
  in
  let polynomial = times (constant unit) (element node) in
  let leaves = List.rev !leaves in
  (as_term (List.map snd leaves) polynomial, leaves)
