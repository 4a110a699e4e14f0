(* Proves a formula cut by cut. One lemma gives a cut's limbs in terms of its operands' limbs, and a
   second says that they then stand for the cut's node. *)
open Logic
open Expansion

let largest_multiple = 8

let operands_of = function
  | Element _ | Number _ -> []
  | Copy x -> [ Z.to_int x ]
  | Sum (x, y) | Difference (x, y) | Multiple (x, y) | Choice (x, y, _) ->
      [ Z.to_int x; Z.to_int y ]

(* Scalar code has a cut at each node that it marks, from the nearest ones before it. The numbers
   are spec::landmark_number's. *)
let marked_cuts (outline : Outline.t) (trace : Tracing.t) nodes results =
  let nearest = Array.make (Array.length nodes) [] and cuts = ref [] in
  let add node (layout : layout) =
    let operands = operands_of nodes.(node) in
    let from = List.sort_uniq compare (List.concat_map (Array.get nearest) operands) in
    let landmark multiple = (100 * (node + 1)) + (1_000_000 * (multiple - 1)) in
    let is_marked multiple = Hashtbl.mem trace.landmarks (landmark multiple, 0) in
    let below multiple =
      { limbs = List.map (fun limb -> { limb with limb_max = Z.pred words }) layout.limbs;
        value_max = Some (Z.pred (Z.mul (Z.of_int multiple) outline.modulus)) }
    in
    nearest.(node) <- from;
    match List.find_opt is_marked (List.init largest_multiple succ) with
    | Some m when operands <> [] ->
        let layout = if m = 1 then layout else below m in
        nearest.(node) <- [ List.length !cuts ];
        cuts := { Outline.node; layout; from; landmark = landmark m; lane = 0 } :: !cuts
    | _ -> ()
  in
  List.iteri add outline.node_layouts;
  let of_result ((x : operand), node) =
    let node = Z.to_int node in
    { Outline.node; layout = x.output; from = nearest.(node); landmark = 0; lane = 0 }
  in
  List.rev_append !cuts (List.map of_result results)

(* What the code holds at a cut's landmarks. *)
let marked_number (trace : Tracing.t) ~item (cut : Outline.cut) =
  let lane = Option.value item ~default:cut.lane in
  let limb i _ =
    match Hashtbl.find_opt trace.landmarks (cut.landmark + i, lane) with
    | Some x -> x
    | None -> raise (System.Stuck "a landmark is missing")
  in
  { limbs_held = List.mapi limb cut.layout.limbs; bounds = cut.layout; is_scalar = false }

let distinct items =
  List.rev (List.fold_left (fun seen x -> if List.mem x seen then seen else x :: seen) [] items)

(* The two lemmas of a cut at this node. `sum` and `leaves` are the node, written out. *)
let prove_cut book modulus scale node result (sum, leaves) =
  let numbers = distinct (List.map snd leaves) in
  let equation = Congruent (value_of result, sum, modulus) in
  let limbs_of = List.concat_map (fun x -> x.limbs_held) in
  Notebook.prove book ~operands:(limbs_of numbers)
    ~scalars:(limbs_of (List.filter (fun x -> x.is_scalar) numbers))
    ~premises:(List.concat_map bounds_of numbers)
    (bounds_of result @ [ equation ]);
  let ghost node = Read (Unknown (Z.of_int node)) in
  let stands_for (node, x) =
    Congruent (value_of x, Apply (ShiftLeft, ghost node, Const scale), modulus)
  in
  let elements = List.filter_map (fun (node, x) -> Option.map (fun n -> (n, x)) node) leaves in
  Notebook.prove book ~search:Derivation.by_definitions
    ~operands:(List.map value_of (result :: numbers) @ List.map (fun (n, _) -> ghost n) elements)
    ~premises:(List.map stands_for elements @ [ equation ])
    [ stands_for (node, result) ]

(* `item` is the lane of its landmarks, if there are several items. *)
let prove (book : Notebook.t) (outline : Outline.t) ~item ~term_of scale nodes results =
  let nodes = Array.of_list nodes and unit = Z.shift_left Z.one (Z.to_int scale) in
  let number limb_at (x : operand) (bounds : layout) =
    let limb i _ = term_of (limb_at x (Z.of_int i)) in
    { limbs_held = List.mapi limb bounds.limbs; bounds; is_scalar = Outline.is_scalar x }
  in
  let input x = number limb_before x x.input and output x = number limb_after x x.output in
  let cuts =
    if outline.cuts = [] then marked_cuts outline book.trace nodes results else outline.cuts
  in
  (* The last cuts are the results. *)
  let inner = List.length cuts - List.length results and held = Hashtbl.create 64 in
  let reach i (cut : Outline.cut) =
    try
      let result =
        if i < inner then marked_number book.trace ~item cut
        else output (fst (List.nth results (i - inner)))
      in
      let earlier = List.map (Hashtbl.find held) cut.from in
      let written = written_out outline.modulus ~unit nodes ~input earlier cut.node in
      prove_cut book outline.modulus scale cut.node result written;
      Hashtbl.add held i (cut.node, result)
    with System.Stuck cause -> Tracing.stuck "%s, for node %d of the formula" cause cut.node
  in
  List.iteri reach cuts
