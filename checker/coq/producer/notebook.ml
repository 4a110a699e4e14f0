(* The facts of one clause, numbered as the checker will. Each new fact comes from a lemma, and each
   distinct lemma is derived once. *)
open Logic
open Tables

type fact = Excerpt.fact

(* The lemmas of one function. *)
type library = {
  outcomes : (Digest.t, (int, string) result) Hashtbl.t; (* a lemma's number, or why it has none *)
  mutable proved : (lemma * derivation) list; (* latest first *)
}

type t = {
  library : library;
  trace : Tracing.t;
  given : fact list;
  numbers : int Facts.t; (* of all but the steps *)
  mutable count : int;
  about : (atom, fact list) Hashtbl.t; (* what to say of an atom, instead of its definition *)
  mutable uses : use list; (* latest first *)
}

let new_library () = { outcomes = Hashtbl.create 64; proved = [] }
let equals x y : fact = Congruent (x, y, Z.zero)
let is_word x : fact = Between (x, Z.zero, Z.pred words)

let note book fact =
  book.count <- book.count + 1;
  Facts.replace book.numbers fact book.count

let number_of book : fact -> int = function
  | fact when Facts.mem book.numbers fact -> Facts.find book.numbers fact
  | Congruent (Read (Step n), x, _) when Tracing.made_by book.trace n = x -> Z.to_int n
  | _ -> raise (System.Stuck "a promise is of a form that the search does not know")

let facts_about book atom =
  match (Hashtbl.find_opt book.about atom, atom) with
  | Some facts, _ -> facts
  | None, Step n -> [ definition_of n (Tracing.made_by book.trace n) ]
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

let lemma_number library search ({ lemma; order; scalar_variables; _ } : Excerpt.t) =
  let key = Digest.string (Marshal.to_string lemma [ No_sharing ]) in
  if not (Hashtbl.mem library.outcomes key) then
    Hashtbl.add library.outcomes key
      (match search lemma ~order ~scalars:scalar_variables with
       | derivation ->
           library.proved <- (lemma, derivation) :: library.proved;
           Ok (List.length library.proved)
       | exception System.Stuck cause -> Error cause);
  match Hashtbl.find library.outcomes key with
  | Ok n -> n
  | Error cause -> raise (System.Stuck cause)

(* Adds the conclusions, from the premises and from the steps that lie between them. See
   Excerpt.cut_out for `operands` and `scalars`. Raises System.Stuck. *)
let prove ?(search = Derivation.search) ?(scalars = []) ?(operands = []) ?(premises = []) book
    conclusions =
  let facts_about = facts_about book in
  let excerpt = Excerpt.cut_out book.trace ~facts_about ~scalars ~operands ~premises conclusions in
  let facts_used = List.map (fun fact -> Z.of_int (number_of book fact)) excerpt.sources in
  let used = Z.of_int (lemma_number book.library search excerpt) in
  book.uses <- { used; terms_used = excerpt.arguments; facts_used } :: book.uses;
  List.iter (note book) conclusions
