(* The extracted checker on corrupted certificates, and on true ones for what they do not prove. *)
open Sample

let refused what verdicts =
  if verdicts = [] then failwith ("there is no case of " ^ what);
  if List.mem true verdicts then failwith ("the checker accepted " ^ what);
  Printf.printf "refused %d times: %s\n" (List.length verdicts) what

(* The argument with one of its steps changed, for each step that `change` has a change for. *)
let rec variants change (argument : Kernel.argument) : Kernel.argument list =
  Option.to_list (change argument)
  @
  match argument with
  | Then (command, rest) ->
      List.map (fun rest -> Kernel.Then (command, rest)) (variants change rest)
  | Cases (i, middle, up_to, above) ->
      List.map (fun up_to -> Kernel.Cases (i, middle, up_to, above)) (variants change up_to)
      @ List.map (fun above -> Kernel.Cases (i, middle, up_to, above)) (variants change above)
  | Absurd _ | Finish _ -> []

let at_most count items =
  let stride = (List.length items / count) + 1 in
  List.filteri (fun i _ -> i mod stride = 0) items

let corrupt what change =
  variants change certificate.reasoning |> at_most 25
  |> List.map (fun reasoning -> Kernel.check code contract { certificate with reasoning })
  |> refused what

let lowered (f : Kernel.form) = { f with form_constant = Z.pred f.form_constant }
let last_changed change items =
  List.mapi (fun i x -> if i + 1 = List.length items then change x else x) items

let corrupted_certificates () =
  corrupt "a skipped instruction" (function Then (Execute _, rest) -> Some rest | _ -> None);
  corrupt "a bound from a form that is not equal" (function
    | Then (Derive (i, Narrow (j, f, d)), rest) ->
        Some (Then (Derive (i, Narrow (j, lowered f, d)), rest))
    | _ -> None);
  corrupt "a division of something else" (function
    | Then (Divide (i, j, f, d), rest) -> Some (Then (Divide (i, j, lowered f, d), rest))
    | _ -> None);
  corrupt "a division by zero" (function
    | Then (Divide (i, j, f, _), rest) -> Some (Then (Divide (i, j, f, Z.zero), rest))
    | _ -> None);
  corrupt "a wrong remainder" (function
    | Then (Execute (Some (Hint (f, fixed, x, y)) :: hints), rest)
      when f.form_terms <> [] && List.length hints = 1 ->
        Some (Then (Execute (Some (Hint (lowered f, fixed, x, y)) :: hints), rest))
    | _ -> None);
  corrupt "a contradiction that is none"
    (function Then (Derive (i, _) as c, _) -> Some (Then (c, Absurd i)) | _ -> None);
  corrupt "one case for both" (function Cases (_, _, up_to, _) -> Some up_to | _ -> None);
  corrupt "swapped cases"
    (function Cases (i, m, up_to, above) -> Some (Cases (i, m, above, up_to)) | _ -> None);
  corrupt "no reason for the congruence"
    (function Finish (bounds, _) -> Some (Finish (bounds, [])) | _ -> None);
  corrupt "a wrong reason for a bound" (function
    | Finish (bounds, multiples) ->
        Some (Finish (last_changed (fun (h, f) -> (h, lowered f)) bounds, multiples))
    | _ -> None);
  [ List.tl certificate.footprint; List.rev certificate.footprint;
    certificate.footprint @ certificate.footprint ]
  |> List.map (fun footprint -> Kernel.check code contract { certificate with footprint })
  |> refused "a wrong footprint"

let false_contracts () =
  let moved by = last_changed (fun (e, z) -> (e, Z.add z (Z.of_int by))) in
  let with_arrays change = { contract with arrays = List.map change contract.arrays } in
  [ { contract with congruences = moved 2 contract.congruences };
    { contract with output_bounds = moved (-1) contract.output_bounds };
    { contract with stack_bytes = Z.sub contract.stack_bytes (Z.of_int 8) };
    with_arrays (fun g -> { g with writable = false });
    with_arrays (fun g -> { g with limit = Z.pred g.limit }) ]
  |> List.map (fun other -> Kernel.check code other certificate)
  |> refused "a contract that the code does not meet"

let () =
  assert (Kernel.check code contract certificate);
  corrupted_certificates ();
  false_contracts ();
  refused "code without its ret"
    [ Kernel.check (List.rev (List.tl (List.rev code))) contract certificate ]
