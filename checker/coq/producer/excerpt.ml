(* Cuts a lemma out of the steps, by a walk from some facts back to their operands. Variables are
   numbered in the order of the walk, so like steps give the very same lemma. *)
open Logic
open Tables

type fact = atom claim

type t = {
  lemma : lemma;
  arguments : term list; (* what each variable stands for *)
  sources : fact list; (* what each premise stands for *)
  order : int list; (* the numbers of the premises, from 1, in the order to follow them *)
  scalar_variables : Z.t list;
}

(* `about` is the atom that led the walk to it, unless the caller gave it. *)
type premise = { about : atom option; source : fact; abstracted : Z.t claim }

type walk = {
  facts_about : atom -> fact list;
  by_scalar : term -> Selection.values option;
  operands : unit Terms.t;
  compound : term list; (* the operands that are not atoms; a list spares hashing each part *)
  variables : Z.t Terms.t;
  mutable count : int;
  mutable met : term list; (* one for each variable, the latest first *)
  mutable found : premise list; (* the latest first *)
}

let fresh walk x =
  walk.met <- x :: walk.met;
  walk.count <- walk.count + 1;
  Z.of_int walk.count

(* The term over variables. Nothing need be known of a part that no case chooses. *)
let rec abstract walk (cases : Selection.cases) (x : term) =
  match x with
  | Const z -> Const z
  | _ when cases = [] -> Read (fresh walk x)
  (* The rest of a register whose low byte is set. *)
  | Apply (ShiftLeft, (Apply (ShiftRight, _, down) as rest), up) when down = up ->
      let up = abstract walk cases up in
      Apply (ShiftLeft, Read (fresh walk rest), up)
  | Apply (o, y, z) when not (List.mem x walk.compound) ->
      let y = abstract walk cases y in
      Apply (o, y, abstract walk cases z)
  | IfZero (test, y, z) ->
      let if_zero, otherwise = Selection.divide cases (walk.by_scalar test) in
      let test = abstract walk cases test in
      let y = abstract walk if_zero y in
      IfZero (test, y, abstract walk otherwise z)
  | _ -> Read (variable_for walk x)

(* What is known of an atom joins the premises when it is first met, unless it is an operand. *)
and variable_for walk x =
  match Terms.find_opt walk.variables x with
  | Some v -> v
  | None ->
      let v = fresh walk x in
      Terms.add walk.variables x v;
      (match x with
       | Read atom when not (Terms.mem walk.operands x) ->
           List.iter (take walk (Some atom)) (walk.facts_about atom)
       | _ -> ());
      v

and abstract_fact walk : fact -> Z.t claim = function
  | Between (x, least, most) -> Between (abstract walk Selection.always x, least, most)
  | Congruent (x, y, modulus) ->
      let x = abstract walk Selection.always x in
      Congruent (x, abstract walk Selection.always y, modulus)

and take walk about source =
  let abstracted = abstract_fact walk source in
  walk.found <- { about; source; abstracted } :: walk.found

(* The search follows the code's own order, and comes to the ghosts last. *)
let order_of premises =
  let rank premise =
    match premise.about with
    | None -> (0, Z.zero)
    | Some (Input _ | Address _) -> (1, Z.zero)
    | Some (Step n) -> (2, n)
    | Some (Unknown n) -> (3, n)
  in
  List.mapi (fun i premise -> (rank premise, i + 1)) premises |> List.sort compare |> List.map snd

(* The walk ends at the `operands`. Each of the `scalars`, which are among those, is 0 or 1. *)
let cut_out trace ~facts_about ~scalars ~operands ~premises conclusions =
  let walk =
    { facts_about; by_scalar = Selection.by_scalar trace scalars;
      operands = Terms.create 64; compound = List.filter (fun x -> not (is_atom x)) operands;
      variables = Terms.create 256; count = 0; met = []; found = [] }
  in
  List.iter (fun x -> Terms.replace walk.operands x ()) operands;
  List.iter (take walk None) premises;
  let conclusions = List.map (abstract_fact walk) conclusions in
  let found = List.rev walk.found in
  { lemma = { premises = List.map (fun premise -> premise.abstracted) found; conclusions };
    arguments = List.rev walk.met;
    sources = List.map (fun premise -> premise.source) found;
    order = order_of found;
    scalar_variables = List.filter_map (Terms.find_opt walk.variables) scalars }
