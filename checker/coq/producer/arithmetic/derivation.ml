(* Searches for a lemma's derivation, by cases where it must. *)
open System

let most_nested_cases = 8
let widest_split = Z.of_int 7

(* A word that is made of a sign and a short remainder has a range that only cases can bring in. *)
let narrow_signs () =
  let also v { role; _ } signs =
    if role = Quotient && Z.equal (low v) Z.minus_one && Z.numbits (high (v - 1)) < 64 then
      v :: signs
    else signs
  in
  Linear.Vars.fold also !now.variables []

(* The code chooses by this carry, and must be followed again with each of its values. *)
exception Back_to of int

(* A carry that is still undecided, and whose sum can be gone back to. *)
let is_open v = Z.equal (width v) Z.one && Linear.Vars.mem v !now.undivided
let has_few_values v = Z.sign (width v) > 0 && Z.leq (width v) widest_split

(* Continues from this state to the end of the derivation. *)
let rec argue conclusions depth (state : Evaluation.t) : Kernel.derivation =
  let last_old = !now.size in
  (* A carry from before this case is for an outer call to go back to. *)
  let rec revising attempt =
    try attempt ()
    with Back_to carry when carry > last_old ->
      revising (fun () -> by_dividend conclusions depth state carry)
  in
  let ending = revising (fun () -> onwards conclusions depth state) in
  List.fold_left (fun rest command -> Kernel.Then (command, rest)) ending !now.log

(* Follows the premises that are left and shows the conclusions, or finds what to split on. *)
and onwards conclusions depth state : Kernel.derivation =
  try Evaluation.follow state; Claims.finish state conclusions with
  | Impossible v -> Absurd (Z.of_int v)
  | Evaluation.Needs_cases (v, _) when is_open v && List.mem v state.gates -> raise (Back_to v)
  | Evaluation.Needs_cases (v, middle) -> cases conclusions depth state v middle
  | Claims.Unproved (claim, suspects) -> (
      Option.iter (fun v -> raise (Back_to v)) (List.find_opt is_open state.gates);
      match List.find_opt has_few_values (state.gates @ suspects @ narrow_signs ()) with
      | Some v when depth < most_nested_cases ->
          cases conclusions depth state v (Z.shift_right (Z.add (low v) (high v)) 1)
      | _ -> raise (Stuck ("no proof was found of " ^ claim)))

(* Argues once with v at most `middle`, and once with v above it. *)
and cases conclusions depth state v middle : Kernel.derivation =
  if depth = most_nested_cases then raise (Stuck "it needs too many cases");
  let before = !now and i = Z.of_int v in
  let case half =
    let kernel = Kernel.learn before.kernel i (half (entry v) middle) in
    now := { before with kernel; log = [] };
    reload v;
    note_fact v;
    let derivation = argue conclusions (depth + 1) (Evaluation.copy state) in
    now := before;
    derivation
  in
  let up_to = case Kernel.lower_case in
  Cases (i, middle, up_to, case Kernel.upper_case)

(* Goes back to before the carry was made. With cases on the sum itself, its carry never enters a
   polynomial. *)
and by_dividend conclusions depth state carry =
  let before, dividend, bits = Linear.Vars.find carry !now.undivided in
  let last = Z.pred (Z.shift_left (Z.succ (low carry)) bits) in
  let v, q = Option.get (Linear.only_term dividend) in
  let middle = Linear.floor (Q.div (Q.sub (Q.of_bigint last) dividend.offset) q) in
  let _, earlier = List.find (fun (size, _) -> size <= before.size) state.earlier in
  now := before;
  cases conclusions depth earlier v middle

(* `order` has the numbers of the premises, counted from 1, each after those that it reads. Raises
   Stuck. *)
let search (lemma : Kernel.lemma) ~order ~scalars =
  let numbered = Array.of_list lemma.premises in
  premises := Kernel.ledger_of lemma.premises;
  now := empty;
  argue lemma.conclusions 0
    (Evaluation.start ~scalars (List.map (fun n -> (n, numbered.(n - 1))) order))

(* For a congruence that follows from definitions by multiplying out. *)
let by_definitions (_ : Kernel.lemma) ~order ~scalars:_ =
  List.fold_right (fun n rest -> Kernel.Then (Define (Z.of_int n, NoHint), rest)) order
    (Finish [ (NoHint, Evaluation.no_form) ])
