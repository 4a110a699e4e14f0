(* Proves a formula cut by cut. One lemma gives a cut's limbs in terms of its operands' limbs, and a
   second says that they then stand for the cut's node. *)
open Logic

(* Limbs that are known to be within a layout. *)
type number = { limbs_held : term list; bounds : layout; is_scalar : bool }

let largest_multiple = 8
let most_terms = 256
let most_factors = 4
let limb_of number i = List.nth number.limbs_held (Z.to_int i)
let value_of number = whole (limb_of number) number.bounds
let bounds_of number = within (limb_of number) number.bounds

let operands_of = function
  | Element _ | Number _ -> []
  | Copy x -> [ Z.to_int x ]
  | Sum (x, y) | Difference (x, y) | Multiple (x, y) | Choice (x, y, _) -> [ Z.to_int x; Z.to_int y ]

(* Scalar code has a cut at each node that it marks, from the nearest ones before it. The numbers
   are spec::landmark_number's. *)
let marked_cuts (outline : Outline.t) (trace : Tracing.t) nodes results =
  let nearest = Array.make (Array.length nodes) [] and cuts = ref [] in
  let add node (layout : layout) =
    let from = List.sort_uniq compare (List.concat_map (Array.get nearest) (operands_of nodes.(node))) in
    let landmark multiple = (100 * (node + 1)) + (1_000_000 * (multiple - 1)) in
    let below multiple =
      { limbs = List.map (fun limb -> { limb with limb_max = Z.pred words }) layout.limbs;
        value_max = Some (Z.pred (Z.mul (Z.of_int multiple) outline.modulus)) }
    in
    nearest.(node) <- from;
    match List.find_opt (fun m -> Hashtbl.mem trace.landmarks (landmark m, 0)) (List.init largest_multiple succ) with
    | Some m when operands_of nodes.(node) <> [] ->
        nearest.(node) <- [ List.length !cuts ];
        cuts := { Outline.node; layout = (if m = 1 then layout else below m); from; landmark = landmark m; lane = 0 } :: !cuts
    | _ -> ()
  in
  List.iteri add outline.node_layouts;
  let of_result ((x : operand), node) =
    let node = Z.to_int node in
    { Outline.node; layout = x.output; from = nearest.(node); landmark = 0; lane = 0 }
  in
  List.rev_append !cuts (List.map of_result results)

module Monomials = Map.Make (struct type t = number list let compare = compare end)

(* A node as a polynomial in the numbers that stand for its nearest cuts and inputs, and those with
   their nodes. Of two cuts of one node, the later is for where it is a right operand. *)
let written_out modulus ~unit nodes ~input (held : (int * number) list) node =
  let plus =
    Monomials.union (fun _ a b -> match Z.erem (Z.add a b) modulus with c when Z.sign c = 0 -> None | c -> Some c)
  in
  let times x y =
    let row m a = Monomials.fold (fun n b -> plus (Monomials.singleton (List.merge compare m n) (Z.erem (Z.mul a b) modulus))) y in
    let product = Monomials.fold row x Monomials.empty in
    if Monomials.cardinal product > most_terms || Monomials.exists (fun m _ -> List.length m > most_factors) product then
      raise (System.Stuck "an equation is too long to write out");
    product
  in
  let constant z = Monomials.singleton [] z in
  let minus x y = plus x (times (constant Z.minus_one) y) in
  let leaves = ref [] and written = Hashtbl.create 16 and inverse = Z.invert unit modulus in
  let leaf node number =
    if not (List.mem (node, number) !leaves) then leaves := (node, number) :: !leaves;
    Monomials.singleton [ number ] (if node = None then Z.one else inverse)
  in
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
    | Choice (x, y, bit) -> of_two (fun x y -> plus x (times (leaf None (input bit)) (minus y x))) x y
  in
  let polynomial = times (constant unit) (element node) in
  let leaves = List.rev !leaves in
  (* In the order of the leaves, so that every lane writes the same. *)
  let position number = List.assoc number (List.mapi (fun i (_, n) -> (n, i)) leaves) in
  let term (factors, z) = (List.sort compare (List.map position factors), z) in
  let product (factors, z) =
    List.fold_left (fun rest i -> Apply (Times, value_of (snd (List.nth leaves i)), rest)) (Const z) factors
  in
  let terms = List.sort compare (List.map term (Monomials.bindings polynomial)) in
  (List.fold_left (fun sum t -> Apply (Plus, product t, sum)) (Const Z.zero) terms, leaves)

let distinct items = List.rev (List.fold_left (fun seen x -> if List.mem x seen then seen else x :: seen) [] items)

(* `item` is the lane of its landmarks, if there are several items. *)
let prove (book : Notebook.t) (outline : Outline.t) ~item ~term_of scale nodes results =
  let nodes = Array.of_list nodes and modulus = outline.modulus in
  let number limb_at (x : operand) (bounds : layout) =
    { limbs_held = List.mapi (fun i _ -> term_of (limb_at x (Z.of_int i))) bounds.limbs; bounds;
      is_scalar = (match x.lies with Words _ -> false | _ -> true) }
  in
  let ghost node = Read (Unknown (Z.of_int node)) in
  let stands_for node x = Congruent (value_of x, Apply (ShiftLeft, ghost node, Const scale), modulus) in
  let cuts = if outline.cuts = [] then marked_cuts outline book.trace nodes results else outline.cuts in
  let inner = List.length cuts - List.length results and held = Hashtbl.create 64 in
  let marked (cut : Outline.cut) =
    let limb i _ =
      match Hashtbl.find_opt book.trace.landmarks (cut.landmark + i, Option.value item ~default:cut.lane) with
      | Some x -> x
      | None -> raise (System.Stuck "a landmark is missing")
    in
    { limbs_held = List.mapi limb cut.layout.limbs; bounds = cut.layout; is_scalar = false }
  in
  let prove_cut i (cut : Outline.cut) =
    let result =
      if i < inner then marked cut
      else let x = fst (List.nth results (i - inner)) in number limb_after x x.output
    in
    let sum, leaves =
      written_out modulus ~unit:(Z.shift_left Z.one (Z.to_int scale)) nodes
        ~input:(fun x -> number limb_before x x.input) (List.map (Hashtbl.find held) cut.from) cut.node
    in
    let numbers = distinct (List.map snd leaves) and equation = Congruent (value_of result, sum, modulus) in
    let limbs_of = List.concat_map (fun x -> x.limbs_held) in
    let elements = List.filter_map (fun (node, x) -> Option.map (fun n -> (n, x)) node) leaves in
    Notebook.prove book ~operands:(limbs_of numbers) ~premises:(List.concat_map bounds_of numbers)
      ~scalars:(limbs_of (List.filter (fun x -> x.is_scalar) numbers)) (bounds_of result @ [ equation ]);
    Notebook.prove book ~search:Derivation.by_definitions
      ~operands:(List.map value_of (result :: numbers) @ List.map (fun (n, _) -> ghost n) elements)
      ~premises:(List.map (fun (n, x) -> stands_for n x) elements @ [ equation ])
      [ stands_for cut.node result ];
    Hashtbl.add held i (cut.node, result)
  in
  List.iteri
    (fun i (cut : Outline.cut) ->
      try prove_cut i cut
      with System.Stuck cause -> Tracing.stuck "%s, for node %d of the formula" cause cut.node)
    cuts
