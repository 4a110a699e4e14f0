(* Reads what to certify. Trusted, since it gives the theorem its code and its contract.

   A request is words with white space between them. A list is its length and then its items, and an
   option is a list of at most one item.

     request   = "fieldforge-request" 1 list(function)
     function  = list(byte) stack_bytes modulus list(parameter) list(equation)
     parameter = ("pointer" | "scalar") option(layout) option(layout)      -- input, output
     layout    = list(weight limb_max) option(value_max)
     equation  = result ("congruent" | "limbwise") scale list(coefficient list(factor))

   A result or a factor is the index of a parameter. *)

type t = { code : Z.t list; contract : Kernel.contract }

exception Malformed of string

let read source =
  let word () = Scanf.bscanf source " %s" Fun.id in
  let expected what found =
    raise (Malformed (Printf.sprintf "expected %s, found '%s'" what found))
  in
  let one_of choices =
    let found = word () in
    match List.assoc_opt found choices with
    | Some meaning -> meaning
    | None -> expected (String.concat " or " (List.map fst choices)) found
  in
  let number () =
    match word () with
    | "" -> expected "a number" ""
    | found -> ( try Z.of_string found with Invalid_argument _ -> expected "a number" found)
  in
  let below limit =
    let z = number () in
    if Z.sign z >= 0 && Z.lt z (Z.of_int limit) then Z.to_int z
    else expected (Printf.sprintf "a number below %d" limit) (Z.to_string z)
  in
  let list ?(longest = 1 lsl 20) item =
    let rec go i count =
      if i = count then [] else let first = item i in first :: go (i + 1) count
    in
    go 0 (below (longest + 1))
  in
  let option item = List.nth_opt (list ~longest:1 (fun _ -> item ())) 0 in
  let exponent () = Z.of_int (below (1 lsl 20)) in
  let layout () : Kernel.layout =
    let limbs =
      list (fun _ -> let weight = exponent () in { Kernel.weight; limb_max = number () })
    in
    { limbs; value_max = option number }
  in
  let parameter i : Kernel.parameter =
    let is_array = one_of [ ("pointer", true); ("scalar", false) ] in
    let input = option layout in
    { passed_in = List.nth Kernel.argument_registers i; is_array; input; output = option layout }
  in
  let equation parameters _ : Kernel.equation =
    let named _ = List.nth parameters (below (List.length parameters)) in
    let result = named () in
    let limbwise = one_of [ ("congruent", false); ("limbwise", true) ] in
    let result_scale = exponent () in
    { result; limbwise; result_scale; terms = list (fun _ -> let z = number () in (z, list named)) }
  in
  let one_function _ =
    let code = list (fun _ -> Z.of_int (below 256)) in
    let stack = number () in
    let modulus = number () in
    let parameters = list ~longest:(List.length Kernel.argument_registers) parameter in
    { code; contract = Kernel.contract_of modulus parameters (list (equation parameters)) stack }
  in
  one_of [ ("fieldforge-request", ()) ];
  one_of [ ("1", ()) ];
  let functions = list one_function in
  match word () with "" -> functions | found -> expected "the end" found

let of_file path = read (Scanf.Scanning.from_file path)
