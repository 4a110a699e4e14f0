(* Reads what to certify. Trusted, since it gives the theorem its code and its contract.

   A request is words with white space between them. A list is its length and then its items, and an
   option is a list of at most one item.

     request   = "fieldforge-request" 2 list(function)
     function  = ("x86_64" | "aarch64") list(byte) constants_at list(word) stack_bytes
                 list(parameter) list(parameter_index parameter_index)     -- that may coincide
                 modulus list(operand) list(item) meaning hints
     parameter = "scalar" | "input" words | "output" words
     operand   = option(layout) option(layout)                             -- input, output
     layout    = list(weight limb_max) option(value_max)
     item      = list(parameter_index position)                            -- for each operand
     position  = "words" first stride | "scalar" | "bit" n
     meaning   = "equations" list(equation)
               | "formula" scale list(node) list(operand_index node_index)
               | "reference" list(step) list(operand_index limb value)     -- and its stores
     equation  = operand_index ("congruent" | "limbwise") scale
                 list(coefficient list(operand_index))
     node      = "input" operand_index | "constant" number | "copy" x
               | ("add" | "sub" | "mul") x y | "select" x y operand_index
     step      = "constant" word | "load" operand_index limb
               | ("add" | "sub") x y option(z) | ("mul" | "and" | "or" | "xor") x y
               | ("shl" | "shr" | "sar") x n | "shrd" x y n | "select" x y z
     hints     = list(layout) list(cut)                                    -- a layout for each node
     cut       = node_index layout list(cut_index) landmark lane

   A node's x and y are earlier nodes. A step's x, y and z are values of earlier steps: step i has
   the values 2i and 2i + 1. The hints only guide the search. *)

type t = {
  machine : Kernel.machine;
  program : Kernel.program;
  contract : Kernel.contract;
  outline : Outline.t;
}

exception Malformed of string

module type Source = sig val channel : Scanf.Scanning.in_channel end

let expected what found = raise (Malformed (Printf.sprintf "expected %s, found '%s'" what found))

(* Each of these consumes words. OCaml evaluates arguments and fields from right to left, so two
   readings are always put in order by `let` or by `pair`. *)
module Words (Source : Source) = struct
  let word () = Scanf.bscanf Source.channel " %s" Fun.id

  let one_of choices =
    let found = word () in
    match List.assoc_opt found choices with
    | Some meaning -> meaning
    | None -> expected (String.concat " or " (List.map fst choices)) found

  let number () =
    match word () with
    | "" -> expected "a number" ""
    | found -> ( try Z.of_string found with Invalid_argument _ -> expected "a number" found)

  let number_below limit =
    let z = number () in
    if Z.sign z >= 0 && Z.lt z limit then z
    else expected ("a number below " ^ Z.to_string limit) (Z.to_string z)

  let natural () =
    let z = number () in
    if Z.sign z >= 0 then z else expected "a bound" (Z.to_string z)

  let below limit = number_below (Z.of_int limit)
  let index limit = Z.to_int (below limit)
  let small () = below (1 lsl 20)
  let full_word () = number_below (Z.shift_left Z.one 64)

  (* `item` is given its index. *)
  let list ?(longest = 1 lsl 20) item = Array.to_list (Array.init (index (longest + 1)) item)
  let option item = List.nth_opt (list ~longest:1 (fun _ -> item ())) 0
  let pair first second _ = let x = first () in (x, second ())
end

(* A meaning is read once for all items. So it and its parts are functions of an item's operands,
   which they name by the indices that `operand` reads. *)
type 'a of_operands = (int -> Kernel.operand) -> 'a

module Grammar (Source : Source) = struct
  open Words (Source)

  let layout () : Kernel.layout =
    let limbs = list (pair small full_word) in
    let value_max = option natural in
    { limbs = List.map (fun (weight, limb_max) -> { Kernel.weight; limb_max }) limbs; value_max }

  let layout_if_any () = Option.value (option layout) ~default:{ limbs = []; value_max = None }

  let parameter _ : Kernel.parameter =
    match one_of [ ("scalar", None); ("input", Some false); ("output", Some true) ] with
    | None -> ByValue
    | Some is_written -> Array (small (), is_written)

  let position () : Kernel.position =
    one_of
      [ ("words", fun () ->
            let first, stride = pair small small () in
            Kernel.Words (first, stride));
        ("scalar", fun () -> Scalar);
        ("bit", fun () -> Bit (below 64)) ] ()

  let item (machine : Kernel.machine) parameter_index layouts _ =
    let places = list (pair parameter_index position) in
    if List.compare_lengths places layouts <> 0 then expected "a place for each operand" "others";
    let operand (i, lies) (input, output) : Kernel.operand =
      { passed_in = machine.argument i; lies; input; output }
    in
    List.map2 operand places layouts

  let equation operand _ : Kernel.equation of_operands =
    let result = operand () in
    let limbwise = one_of [ ("congruent", false); ("limbwise", true) ] in
    let result_scale = small () in
    let terms = list (pair number (fun () -> list (fun _ -> operand ()))) in
    fun at ->
      { result = at result; limbwise; result_scale;
        terms = List.map (fun (z, factors) -> (z, List.map at factors)) terms }

  let node operand i : Kernel.node of_operands =
    let earlier () = below i in
    let of_two make () = let x, y = pair earlier earlier () in Fun.const (make x y) in
    one_of
      [ ("input", fun () -> let x = operand () in fun at -> Kernel.Element (at x));
        ("constant", fun () -> Fun.const (Kernel.Number (number ())));
        ("copy", fun () -> Fun.const (Kernel.Copy (earlier ())));
        ("add", of_two (fun x y -> Kernel.Sum (x, y)));
        ("sub", of_two (fun x y -> Kernel.Difference (x, y)));
        ("mul", of_two (fun x y -> Kernel.Multiple (x, y)));
        ("select", fun () ->
            let (x, y), bit = pair (pair earlier earlier) operand () in
            fun at -> Kernel.Choice (x, y, at bit)) ] ()

  let value_before step () = Kernel.ghost (below (2 * step))

  let step operand i : Kernel.step of_operands =
    let value = value_before i and zero = Kernel.Const Z.zero and count () = below 64 in
    let of_two second make () = let x, y = pair value second () in Fun.const (make x y) in
    let of_three third make = of_two (pair value third) (fun x (y, z) -> make x y z) in
    let carry () = Option.value (option value) ~default:zero in
    let bitwise o = of_two value (fun x y -> Kernel.Bitwise (o, x, y)) in
    one_of
      [ ("constant", fun () -> Fun.const (Kernel.Take (Const (full_word ()))));
        ("load", fun () ->
            let x, limb = pair operand small () in
            fun at -> Kernel.Take (Kernel.limb_before (at x) limb));
        ("add", of_three carry (fun x y z -> Kernel.AddWords (x, y, z)));
        ("sub", of_three carry (fun x y z -> Kernel.SubtractWords (x, y, z)));
        ("mul", of_two value (fun x y -> Kernel.MultiplyWords (x, y)));
        ("and", bitwise BitAnd); ("or", bitwise BitOr); ("xor", bitwise BitXor);
        ("shl", of_two count (fun x n -> Kernel.ShiftUp (x, n)));
        ("shr", of_two count (fun x n -> Kernel.ShiftDown (zero, x, n)));
        ("sar", of_two count (fun x n -> Kernel.ShiftSigned (x, n)));
        ("shrd", of_three count (fun x y n -> Kernel.ShiftDown (y, x, n)));
        ("select", of_three value (fun x y z -> Kernel.Select (x, y, z))) ] ()

  let all parts at = List.map (fun part -> part at) parts

  let equations operand () =
    let each = list (equation operand) in
    fun at -> Kernel.Equations (all each at)

  let formula modulus operand () =
    (* Every number then stands for some element. *)
    if Z.is_even modulus then expected "an odd modulus" (Z.to_string modulus);
    let scale = small () in
    let nodes = list (node operand) in
    let results = list (pair operand (fun () -> below (List.length nodes))) in
    fun at -> Kernel.Formula (scale, all nodes at, List.map (fun (x, i) -> (at x, i)) results)

  let reference operand () =
    let steps = list (step operand) in
    let stores = list (pair (pair operand small) (value_before (List.length steps))) in
    fun at -> Kernel.Reference (all steps at, List.map (fun ((x, i), v) -> ((at x, i), v)) stores)

  let meaning modulus operand : Kernel.meaning of_operands =
    one_of
      [ ("equations", equations operand);
        ("formula", formula modulus operand);
        ("reference", reference operand) ] ()

  let cut i : Outline.cut =
    let node, layout = pair small layout () in
    let from = list (fun _ -> index i) in
    let landmark, lane = pair (fun () -> index (1 lsl 32)) (fun () -> index 8) () in
    { node = Z.to_int node; layout; from; landmark; lane }

  let program () : Kernel.program =
    let code = list (fun _ -> below 256) in
    let constants_at = below (1 lsl 31) in
    let constants = list (fun _ -> full_word ()) in
    { code; constants_at; constants }

  let stack_bytes () =
    let stack = small () in
    (* No call meets the precondition otherwise. *)
    if Z.to_int stack mod 8 <> 0 then expected "a stack of whole words" (Z.to_string stack);
    stack

  let one_function _ =
    let architecture = one_of [ ("x86_64", Outline.X86); ("aarch64", Outline.AArch64) ] in
    let machine = if architecture = X86 then Kernel.x86_64 else Kernel.aarch64 in
    let program = program () in
    let stack = stack_bytes () in
    let parameters = list ~longest:256 parameter in
    let parameter_index () = below (List.length parameters) in
    let pairs = list (pair parameter_index parameter_index) in
    let modulus = number () in
    let layouts = list (pair layout_if_any layout_if_any) in
    let operands = list (item machine parameter_index layouts) in
    if operands = [] then expected "an item" "none";
    let work = meaning modulus (fun () -> index (List.length layouts)) in
    let items = List.map (fun each -> (each, work (List.nth each))) operands in
    let clauses = List.map (fun (each, work) -> Kernel.clause_of modulus each work) items in
    let node_layouts = list (fun _ -> layout ()) in
    let cuts = list cut in
    { machine; program;
      contract = Kernel.contract_of machine parameters pairs stack clauses;
      outline = { architecture; modulus; items; node_layouts; cuts } }

  let request () =
    one_of [ ("fieldforge-request", ()) ];
    one_of [ ("2", ()) ];
    let functions = list one_function in
    match word () with "" -> functions | found -> expected "the end" found
end

let of_file path =
  let module Reader = Grammar (struct let channel = Scanf.Scanning.from_file path end) in
  Reader.request ()
