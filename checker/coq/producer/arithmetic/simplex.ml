(* The dual simplex method for variables in boxes, on the few rows that the facts give. Every row
   stays zero, and the objective only gains multiples of rows, so it keeps its value. *)
open Linear
open System

let most_pivots = 32

type row = { basic : int; form : Linear.t }

(* A form equal to x whose largest value over the boxes is as small as the facts allow. *)
let best_form x =
  let objective = ref (expanded x) in
  let row_of form = { basic = fst (Vars.max_binding form.terms); form } in
  let rows = ref (List.rev_map row_of !now.facts) in
  let corner = ref (Vars.map (fun cost -> Q.sign cost > 0) !objective.terms) in
  let at_high v = Vars.find_opt v !corner = Some true in
  let place v is_high = corner := Vars.add v is_high !corner in
  let pivot row v =
    let form = scale (Q.inv (coefficient row.form v)) row.form in
    let eliminate other = sub other (scale (coefficient other v) form) in
    objective := eliminate !objective;
    let updated r = if r == row then { basic = v; form } else { r with form = eliminate r.form } in
    rows := List.map updated !rows
  in
  (* Moves the cheapest variables to their other ends until one of them can absorb the excess. *)
  let repair row direction excess =
    let helps (v, q) = v <> row.basic && Q.sign q = if at_high v then -direction else direction in
    let priced (v, q) = (Q.abs (Q.div (coefficient !objective v) q), v, Q.abs q) in
    let rec absorb excess = function
      | [] -> narrow zero row.form; false
      | (_, v, q) :: dearer ->
          let excess = Q.sub excess (Q.mul q (Q.of_bigint (width v))) in
          if Q.sign excess <= 0 then (place row.basic (direction > 0); pivot row v; true)
          else (place v (not (at_high v)); absorb excess dearer)
    in
    Vars.bindings row.form.terms |> List.filter helps |> List.map priced
    |> List.stable_sort (fun (a, _, _) (b, _, _) -> Q.compare a b)
    |> absorb excess
  in
  let rec repair_one = function
    | [] -> false
    | row :: others ->
        let term v q = Q.add (Q.mul q (Q.of_bigint (if at_high v then high v else low v))) in
        let value = Q.neg (Vars.fold term (Vars.remove row.basic row.form.terms) row.form.offset) in
        let above = Q.sub value (Q.of_bigint (high row.basic))
        and below = Q.sub (Q.of_bigint (low row.basic)) value in
        if Q.sign above > 0 then repair row 1 above
        else if Q.sign below > 0 then repair row (-1) below
        else repair_one others
  in
  let rec improve pivots = if pivots < most_pivots && repair_one !rows then improve (pivots + 1) in
  improve 0;
  !objective
