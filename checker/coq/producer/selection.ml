(* Evaluates the tests that rest on one scalar alone, which is 0 or 1. A permutation whose indices
   such a scalar picks reads few of its lanes. *)
open Logic

(* A term's values for a scalar of 0 and of 1. A constant rests on no scalar. *)
type values = { scalar : term option; if_clear : Z.t; if_set : Z.t }

let ( let* ) = Option.bind

(* Joins the parts' values, unless they rest on different scalars. *)
let combined parts value =
  let with_scalar scalar =
    Some { scalar; if_clear = value (fun x -> x.if_clear); if_set = value (fun x -> x.if_set) }
  in
  match List.sort_uniq compare (List.filter_map (fun x -> x.scalar) parts) with
  | [] -> with_scalar None
  | [ scalar ] -> with_scalar (Some scalar)
  | _ -> None

(* The function that this gives remembers the steps that it has seen. *)
let by_scalar (trace : Tracing.t) scalars : term -> values option =
  let known = Hashtbl.create 16 in
  let rec values_of = function
    | Const z -> Some { scalar = None; if_clear = z; if_set = z }
    | x when List.mem x scalars -> Some { scalar = Some x; if_clear = Z.zero; if_set = Z.one }
    | Read (Step n) ->
        if not (Hashtbl.mem known n) then Hashtbl.add known n (values_of (Tracing.made_by trace n));
        Hashtbl.find known n
    | Read _ -> None
    | Apply (o, x, y) ->
        let* x = values_of x in
        let* y = values_of y in
        combined [ x; y ] (fun value -> compute o (value x) (value y))
    | IfZero (test, x, y) ->
        let* test = values_of test in
        let* x = values_of x in
        let* y = values_of y in
        combined [ test; x; y ] (fun value -> value (if Z.sign (value test) = 0 then x else y))
  in
  values_of

(* The values of the scalar for which a part of a term is chosen, with true for 1. *)
type cases = bool list

let always : cases = [ false; true ]

(* The cases in which a test with these values may be zero, and those in which it may not. *)
let divide (cases : cases) : values option -> cases * cases = function
  | None -> (cases, cases)
  | Some test ->
      let is_zero is_set = Z.sign (if is_set then test.if_set else test.if_clear) = 0 in
      List.partition is_zero cases
