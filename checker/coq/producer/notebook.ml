(* The facts of one clause, numbered as the checker will. It cuts a lemma out of the steps for each
   new fact. Variables are numbered in the order of a walk, so like steps give the very same lemma,
   which is derived once. *)
open Logic

type fact = atom claim

(* The lemmas of one function. *)
type library = { numbers : (Digest.t, (int, string) result) Hashtbl.t; mutable proved : (lemma * derivation) list }

module Facts = Hashtbl.Make (struct
  type t = fact
  let equal = ( = )
  let hash = Hashtbl.hash_param 64 256
end)

type t = {
  library : library;
  trace : Tracing.t;
  given : fact list;
  numbers : int Facts.t; (* of all but the steps *)
  mutable count : int;
  about : (atom, fact list) Hashtbl.t; (* what to say of an atom, in the place of a step's definition *)
  mutable uses : use list; (* latest first *)
}

let new_library () = { numbers = Hashtbl.create 64; proved = [] }
let equals x y : fact = Congruent (x, y, Z.zero)
let is_word x : fact = Between (x, Z.zero, Z.pred words)

let note book fact =
  book.count <- book.count + 1;
  Facts.replace book.numbers fact book.count

let number_of book : fact -> int = function
  | fact when Facts.mem book.numbers fact -> Facts.find book.numbers fact
  | Congruent (Read (Step n), x, _) when book.trace.steps.(Z.to_int n - 1) = x -> Z.to_int n
  | _ -> raise (System.Stuck "a promise is of a form that the search does not know")

let facts_about book atom =
  match (Hashtbl.find_opt book.about atom, atom) with
  | Some facts, _ -> facts
  | None, Step n -> [ definition_of n book.trace.steps.(Z.to_int n - 1) ]
  | None, _ -> []

let create library (trace : Tracing.t) given =
  let book =
    { library; trace; given; numbers = Facts.create 256; count = Array.length trace.steps;
      about = Hashtbl.create 64; uses = [] }
  in
  let add (fact : fact) =
    note book fact;
    match fact with
    | Congruent (Read (Unknown _ as ghost), _, _) -> Hashtbl.add book.about ghost [ fact ]
    | _ -> ()
  in
  List.iter add given;
  book

(* A permutation whose indices a scalar picks reads few of its lanes. This gives a test's value for a
   scalar of 0 and of 1, if it rests on nothing else. *)
let rec by_scalar book scalars known (x : term) : (term * Z.t * Z.t) option =
  let ( let* ) = Option.bind and of_part = by_scalar book scalars known in
  let source s t = match (s, t) with Const _, u | u, Const _ -> Some u | _ -> if s = t then Some s else None in
  match x with
  | Const z -> Some (x, z, z)
  | _ when List.mem x scalars -> Some (x, Z.zero, Z.one)
  | Read (Step n) ->
      if not (Hashtbl.mem known n) then Hashtbl.add known n (of_part book.trace.steps.(Z.to_int n - 1));
      Hashtbl.find known n
  | Read _ -> None
  | Apply (o, x, y) ->
      let* s, x0, x1 = of_part x in
      let* t, y0, y1 = of_part y in
      let* both = source s t in
      Some (both, compute o x0 y0, compute o x1 y1)
  | IfZero (test, x, y) ->
      let* s, t0, t1 = of_part test in
      let* u, x0, x1 = of_part x in
      let* v, y0, y1 = of_part y in
      let* all = Option.bind (source s u) (source v) in
      Some (all, (if Z.sign t0 = 0 then x0 else y0), if Z.sign t1 = 0 then x1 else y1)

let lemma_number library search lemma ~order ~scalars =
  let key = Digest.string (Marshal.to_string lemma [ No_sharing ]) in
  if not (Hashtbl.mem (library : library).numbers key) then
    Hashtbl.add library.numbers key
      (match search lemma ~order ~scalars with
       | derivation ->
           library.proved <- (lemma, derivation) :: library.proved;
           Ok (List.length library.proved)
       | exception System.Stuck cause -> Error cause);
  match Hashtbl.find library.numbers key with Ok n -> n | Error cause -> raise (System.Stuck cause)

(* Adds the conclusions, from the premises and from the steps that lie between them. The walk ends at
   the `operands`. Each of the `scalars`, which are among those, is 0 or 1. Raises System.Stuck. *)
let prove ?(search = Derivation.search) ?(scalars = []) ?(operands = []) ?(premises = []) book conclusions =
  let variables = Tracing.Terms.create 256 and terms = ref [] and count = ref 0 in
  let fresh x = terms := x :: !terms; incr count; Read (Z.of_int !count) in
  let compound = List.filter (fun x -> not (is_atom x)) operands and known = Hashtbl.create 16 in
  let found = ref [] and is_operand = Tracing.Terms.create 64 in
  List.iter (fun x -> Tracing.Terms.replace is_operand x ()) operands;
  (* `cases` has the values of a scalar for which this part is chosen. *)
  let rec abstract cases (x : term) =
    match x with
    | Const z -> Const z
    | _ when cases = [] -> fresh x
    (* The rest of a register whose low byte is set. *)
    | Apply (ShiftLeft, (Apply (ShiftRight, _, down) as rest), up) when down = up ->
        Apply (ShiftLeft, fresh rest, abstract cases up)
    | Apply (o, y, z) when not (List.mem x compound) ->
        let y = abstract cases y in
        Apply (o, y, abstract cases z)
    | IfZero (test, y, z) ->
        let where is_zero =
          match by_scalar book scalars known test with
          | Some (_, t0, t1) -> List.filter (fun one -> Z.sign (if one then t1 else t0) = 0 = is_zero) cases
          | None -> cases
        in
        let test = abstract cases test in
        let y = abstract (where true) y in
        IfZero (test, y, abstract (where false) z)
    | _ when Tracing.Terms.mem variables x -> Tracing.Terms.find variables x
    | _ ->
        let v = fresh x in
        Tracing.Terms.add variables x v;
        (match x with
         | Read atom when not (Tracing.Terms.mem is_operand x) ->
             List.iter (take (Some atom)) (facts_about book atom)
         | _ -> ());
        v
  and abstract_fact : fact -> _ = function
    | Between (x, least, most) -> Between (abstract [ false; true ] x, least, most)
    | Congruent (x, y, modulus) ->
        let x = abstract [ false; true ] x in
        Congruent (x, abstract [ false; true ] y, modulus)
  and take atom fact =
    let premise = abstract_fact fact in
    found := (atom, premise, number_of book fact) :: !found
  in
  List.iter (take None) premises;
  let goals = List.map abstract_fact conclusions in
  let found = List.rev !found in
  let lemma = { premises = List.map (fun (_, premise, _) -> premise) found; conclusions = goals } in
  (* The search follows the code's own order, and comes to the ghosts last. *)
  let rank = function None -> (0, Z.zero) | Some (Step n) -> (2, n) | Some (Unknown n) -> (3, n) | _ -> (1, Z.zero) in
  let order = List.map snd (List.sort compare (List.mapi (fun i (atom, _, _) -> (rank atom, i + 1)) found)) in
  let variable x = match Tracing.Terms.find_opt variables x with Some (Read v) -> Some v | _ -> None in
  let used = lemma_number book.library search lemma ~order ~scalars:(List.filter_map variable scalars) in
  book.uses <-
    { used = Z.of_int used; terms_used = List.rev !terms;
      facts_used = List.map (fun (_, _, n) -> Z.of_int n) found } :: book.uses;
  List.iter (note book) conclusions
