(* Searches for a certificate. *)
open Logic

exception Unknown_output

let known = function Some x -> x | None -> raise Unknown_output

(* Code in lanes takes an item's bit from the low half of its argument. *)
let restate_bit (book : Notebook.t) : term -> unit = function
  | Apply (LowBits, Apply (ShiftRight, argument, position), one) as bit -> (
      let step_of = Tables.Terms.find_opt book.trace.step_of in
      let in_half n =
        step_of (Apply (LowBits, Apply (ShiftRight, Tracing.step n, position), one))
      in
      match Option.bind (step_of (Apply (LowBits, argument, Const (Z.of_int 32)))) in_half with
      | Some n ->
          let same = Notebook.equals (Tracing.step n) bit in
          Notebook.prove book ~premises:[ Notebook.is_word argument ] [ same ];
          Hashtbl.add book.about (Step (Z.of_int n)) [ same ]
      | None -> ())
  | _ -> ()

let reasoning library (outline : Outline.t) here (trace : Tracing.t) live item (given, promised) =
  let operands, meaning = List.nth outline.items item in
  let book = Notebook.create library trace given in
  let term_of x = known (substitute (term_of here trace.final) x) in
  let limbs (x : operand) =
    List.mapi (fun i _ -> term_of (limb_before x (Z.of_int i))) x.input.limbs
  in
  let scalars = List.concat_map limbs (List.filter Outline.is_scalar operands) in
  let inputs = List.filter (function Between _ -> true | _ -> false) given in
  List.iter (restate_bit book) scalars;
  (match meaning with
   | Equations _ ->
       let all_limbs = List.concat_map limbs operands in
       let is_needed = function
         | Between ((Read _ as x), _, _) -> List.mem x all_limbs
         | _ -> true
       in
       let premises = List.filter is_needed inputs in
       Notebook.prove book ~scalars ~operands:scalars ~premises promised
   | Formula (scale, nodes, results) ->
       let item = if List.length outline.items > 1 then Some item else None in
       Formulas.prove book outline ~item ~term_of scale nodes results
   | Reference _ -> References.prove book live ~inputs promised);
  let kept_by = List.map (fun fact -> Z.of_int (Notebook.number_of book fact)) promised in
  { uses = List.rev book.uses; kept_by }

let account library machine program (contract : contract) (outline : Outline.t) situation =
  let with_stack = List.hd (stack_situations machine situation true) in
  let here = setting_of machine program contract with_stack in
  let inputs = Tracing.words_to_read here contract in
  let trace = Tracing.run outline.architecture here program inputs in
  let as_terms = List.map (fun claim -> known (instance (term_of here trace.final) claim)) in
  let of_clause one = (as_terms one.given, as_terms one.promised) in
  let clauses = List.map of_clause contract.clauses in
  let terms_in = function Between (x, _, _) -> [ x ] | Congruent (x, y, _) -> [ x; y ] in
  let live = Tracing.liveness trace (List.concat_map terms_in (List.concat_map snd clauses)) in
  let if_live i x = if live.(i + 1) then x else Const Z.zero in
  (* An atom needs no step, so any number does for it. *)
  let name n = if n = 0 then Some Z.one else if live.(n) then Some (Z.of_int n) else None in
  { inputs;
    steps = Array.to_list (Array.mapi if_live trace.steps);
    step_names = List.rev (List.rev_map (List.map name) trace.names);
    aligns_frame = trace.aligns_frame;
    reasonings = List.mapi (reasoning library outline here trace live) clauses }

(* A store makes the checker forget each array that may be the same, so code that reads one later
   needs a run for each case. *)
let certificate machine program (contract : contract) outline : (certificate, string) result =
  let library = Notebook.new_library () in
  let is_written w = List.exists (fun g -> g.base = w && g.writable) contract.arrays in
  let rec cases situation undecided =
    match (account library machine program contract outline situation, undecided) with
    | one, _ -> Run one
    | exception Unknown_output -> (
        match undecided with
        | [] -> raise (System.Stuck "an output is not a known function of the inputs")
        | (a, b) :: others ->
            let a, b = if is_written a then (a, b) else (b, a) in
            let if_distinct = cases (with_distinct situation a b) others in
            Alias (a, b, cases (with_merged situation a b) others, if_distinct))
  in
  let matters (a, b) = is_written a || is_written b in
  match cases any_situation (List.filter matters contract.may_coincide) with
  | by_cases -> Ok { lemmas = List.rev library.proved; by_cases }
  | exception System.Stuck cause -> Error cause
