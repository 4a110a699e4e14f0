(* The extracted checker on corrupted certificates, and on true ones for what they do not prove. *)
open Logic
open Sample

let refused what verdicts =
  if verdicts = [] then failwith ("there is no case of " ^ what);
  if List.mem true verdicts then failwith ("the checker accepted " ^ what);
  Printf.printf "refused %d times: %s\n" (List.length verdicts) what

let at_most count items =
  let stride = (List.length items / count) + 1 in
  List.filteri (fun i _ -> i mod stride = 0) items

(* The list with one item changed, for each of the changes that `change` has for each item. *)
let rec each change = function
  | [] -> []
  | x :: rest ->
      List.map (fun y -> y :: rest) (change x) @ List.map (List.cons x) (each change rest)

let rec variants change derivation =
  Option.to_list (change derivation)
  @
  match derivation with
  | Then (command, rest) -> List.map (fun rest -> Then (command, rest)) (variants change rest)
  | Cases (i, middle, up_to, above) ->
      List.map (fun up_to -> Cases (i, middle, up_to, above)) (variants change up_to)
      @ List.map (fun above -> Cases (i, middle, up_to, above)) (variants change above)
  | Absurd _ | Finish _ -> []

let all_refused what certificates =
  refused what (List.map (check machine program contract) (at_most 25 certificates))

let with_lemmas what change =
  let changed = each change certificate.lemmas in
  all_refused what (List.map (fun lemmas -> { certificate with lemmas }) changed)

let with_accounts what accounts =
  all_refused what (List.map (fun one -> { certificate with by_cases = Run one }) accounts)

let lowered f = { f with form_constant = Z.pred f.form_constant }

let corrupted_derivations () =
  let corrupt what change =
    with_lemmas what (fun (lemma, steps) -> List.map (fun d -> (lemma, d)) (variants change steps))
  in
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
    | Then (Define (n, Hint (f, fixed, x, y)), rest) when f.form_terms <> [] ->
        Some (Then (Define (n, Hint (lowered f, fixed, x, y)), rest))
    | _ -> None);
  corrupt "unlike steps taken for one" (function
    | Then (Define (n, _), rest) -> Some (Then (Identify (n, Z.pred n), rest))
    | _ -> None);
  corrupt "a contradiction that is none"
    (function Then ((Derive (i, _) as c), _) -> Some (Then (c, Absurd i)) | _ -> None);
  corrupt "one case for both" (function Cases (_, _, up_to, _) -> Some up_to | _ -> None);
  corrupt "swapped cases"
    (function Cases (i, m, up_to, above) -> Some (Cases (i, m, above, up_to)) | _ -> None);
  corrupt "a conclusion without its reason"
    (function Finish (_ :: others) -> Some (Finish others) | _ -> None)

let corrupted_accounts () =
  let one = Const Z.one and names = account.step_names in
  let with_uses change =
    each (fun r -> List.map (fun uses -> { r with uses }) (each change r.uses)) account.reasonings
    |> List.map (fun reasonings -> { account with reasonings })
  in
  with_lemmas "a premise that is no fact" (fun (lemma, steps) ->
      [ ({ lemma with premises = lemma.premises @ [ Between (one, Z.zero, Z.zero) ] }, steps) ]);
  let on_other_terms u =
    List.map (fun terms_used -> { u with terms_used }) (each (fun _ -> [ one ]) u.terms_used)
  in
  with_accounts "a lemma used on other terms" (with_uses on_other_terms);
  with_accounts "a step that the code does not take"
    (each (function Const _ -> [] | x -> [ Apply (Plus, x, one) ]) account.steps
    |> List.map (fun steps -> { account with steps }));
  let next = Read (Step (Z.of_int (List.length account.steps + 1))) in
  with_accounts "a step that is defined by itself"
    [ { account with steps = account.steps @ [ Apply (Plus, next, one) ] } ];
  with_accounts "a run that stops early, or goes on"
    (List.map (fun step_names -> { account with step_names }) [ List.tl names; names @ [ [] ] ]);
  with_accounts "a clause without its reasoning" [ { account with reasonings = [] } ]

let false_contracts () =
  let with_arrays change = { contract with arrays = List.map change contract.arrays } in
  let promising_more = function
    | Between (x, least, most) -> [ Between (x, least, Z.pred most) ]
    | Congruent (x, y, modulus) -> [ Congruent (x, y, Z.add modulus modulus) ]
  in
  let trivial = Between (Const Z.zero, Z.zero, Z.zero) in
  let giving_less clause = each (fun _ -> [ trivial ]) clause.given in
  let bolder clause =
    List.map (fun promised -> { clause with promised }) (each promising_more clause.promised)
    @ List.map (fun given -> { clause with given }) (giving_less clause)
  in
  [ { contract with stack_below = Z.sub contract.stack_below (Z.of_int 8) };
    { contract with stack_above = Z.zero };
    with_arrays (fun g -> { g with writable = false });
    with_arrays (fun g -> { g with limit = Z.pred g.limit }) ]
  @ List.map (fun clauses -> { contract with clauses }) (each bolder contract.clauses)
  |> List.map (fun other -> check machine program other certificate)
  |> refused "a contract that the certificate does not show"

let () =
  assert (check machine program contract certificate);
  corrupted_derivations ();
  corrupted_accounts ();
  false_contracts ();
  let cut_short = { program with code = List.rev (List.tl (List.rev program.code)) } in
  refused "code without its ret, or on another machine"
    [ check machine cut_short contract certificate; check aarch64 program contract certificate ]
