(* Narrows a named value's range. With quotients replaced by their definitions, the words of a long
   number add up to that number, and the ranges of what is left bound it tightly. *)
open Linear
open System

(* `strays` counts the carries on other chains that may be counted in. `by_limbs` bounds a product
   by its limbs' ranges, and not by the whole numbers'. *)
type tactic = { strays : int; by_limbs : bool }

let tactics =
  List.map (fun (strays, by_limbs) -> { strays; by_limbs })
    [ (0, false); (1, false); (0, true); (2, false); (1, true) ]

let near_miss = Z.of_int 4 (* the later tactics are only for a bound this close to its goal *)
let most_quotients = Z.of_int 8 (* beyond this, a word's split is not worth a linear program *)

(* A form whose terms are replaced or settled, from the latest to the earliest. `most` has every
   term at its largest, and `hope` has the pending ones at their smallest. *)
type descent = { settled : Q.t Vars.t; pending : Linear.t; most : Q.t; hope : Q.t }

let with_added d x =
  let count v change (most, hope) =
    let old = coefficient d.pending v in
    let moved direction sum =
      Q.add sum (Q.sub (extreme direction v (Q.add old change)) (extreme direction v old))
    in
    (moved 1 most, moved (-1) hope)
  in
  let most, hope = Vars.fold count x.terms (Q.add d.most x.offset, Q.add d.hope x.offset) in
  { d with pending = add d.pending x; most; hope }

let with_settled d v =
  let q = coefficient d.pending v in
  { d with settled = Vars.add v q d.settled; pending = without v d.pending;
           hope = Q.add d.hope (Q.mul (Q.abs q) (Q.of_bigint (width v))) }

let step d tactic previous (v, q) =
  let equation v = sub (Option.get (get v).definition) (var v) in
  match get v with
  | { definition = Some _; role; _ }
    when not (is_point v || (role = Top_product && tactic.by_limbs)) ->
      (with_added d (scale q (equation v)), tactic)
  | { role = Remainder; _ }
    when tactic.strays > 0 && previous <> v + 1 && Z.equal (width (v + 1)) Z.one ->
      let cancelling = Q.neg (Q.div q (coefficient (equation (v + 1)) v)) in
      (with_settled (with_added d (scale cancelling (equation (v + 1)))) (v + 1),
       { tactic with strays = tactic.strays - 1 })
  | _ -> (with_settled d v, tactic)

(* Lowers the upper bound of `named`, which equals x, while it may yet fall below a goal. *)
let descend named x goal_below =
  let attempt tactic =
    let lower, upper = box named in
    let rec go d tactic previous upper best =
      let goal = goal_below upper in
      match Vars.max_binding_opt d.pending.terms with
      | Some ((v, _) as term) when Z.gt goal lower && Z.lt (floor d.hope) goal ->
          let d, tactic = step d tactic previous term in
          if Z.lt (floor d.most) upper then go d tactic v (floor d.most) (Some d)
          else go d tactic v upper best
      | _ -> best
    in
    go (with_added { settled = Vars.empty; pending = zero; most = Q.zero; hope = Q.zero } x)
      tactic 0 upper None
    |> Option.iter (fun d -> narrow named (add d.pending { zero with terms = d.settled }));
    let lower, upper = box named in
    Z.gt (goal_below upper) lower && Z.leq (Z.sub upper (goal_below upper)) near_miss
  in
  ignore (List.for_all attempt tactics)

let use_facts named x = if !now.facts <> [] then narrow named (Simplex.best_form x)

(* How many multiples of 2^bits the range crosses. *)
let crossings x bits =
  let lower, upper = box x in
  Z.sub (Z.shift_right upper bits) (Z.shift_right lower bits)

(* Names x, with a range that crosses as few multiples of 2^bits as can be shown. *)
let tightened x bits =
  let named = name x in
  let both_ways narrowing =
    let complement y = minus (neg y) Z.one in
    List.iter
      (fun side -> if Z.sign (crossings named bits) > 0 then narrowing (side named) (side x))
      [ Fun.id; complement ]
  in
  both_ways (fun named x -> descend named x (fun upper -> Z.sub upper (low_bits upper bits)));
  if bits < 64 || Z.lt (crossings named bits) most_quotients then both_ways use_facts;
  named

(* Tries to bring the upper bound of `named`, which equals x, down to the limit. *)
let at_most named x limit =
  let holds () = Z.leq (snd (box named)) limit in
  let goal_below upper = if Z.gt upper limit then Z.succ limit else fst (box named) in
  holds () || (descend named x goal_below; holds ()) || (use_facts named x; holds ())

let within named x max = at_most named x max && at_most (neg named) (neg x) Z.zero
