(* Follows the instructions beside the checker, and finds the hints for each. *)
open Linear
open System

exception Needs_cases of int (* the code chooses by this variable *)
exception Unknown_value

module Places = Map.Make (struct type t = Kernel.place let compare = compare end)

(* A cell's place is counted from a register's value on entry. *)
type t = {
  values : Linear.t Places.t;
  ahead : (Kernel.instruction * bool list) list; (* with the effects whose results are read *)
  touched : Kernel.access list; (* latest first *)
}

let rec registers_read : Kernel.value -> Kernel.register list = function
  | Const _ -> []
  | Read (Reg r | Mem (r, _)) -> [ r ]
  | Apply (_, x, y) -> registers_read x @ registers_read y

let with_liveness program =
  let before instruction (live, later) =
    let effects = Kernel.effects instruction in
    let target : Kernel.effect -> _ =
      function Assign (Reg r, _) | Undefine r -> Some r | Assign (Mem _, _) -> None
    in
    let is_live e = match target e with Some r -> List.mem r live | None -> true in
    let reads (e : Kernel.effect) =
      List.map (fun (a : Kernel.access) -> a.pointer) (Kernel.accesses e)
      @ match e with Assign (_, v) when is_live e -> registers_read v | _ -> []
    in
    let survivors =
      List.filter (fun r -> not (List.exists (fun e -> target e = Some r) effects)) live
    in
    (List.sort_uniq compare (survivors @ List.concat_map reads effects),
     (instruction, List.map is_live effects) :: later)
  in
  snd (List.fold_right before program (Kernel.RIP :: Kernel.rSP :: Kernel.callee_saved, []))

let place_of : Kernel.quantity -> Kernel.place = function
  | Argument r -> Reg r
  | Before (r, offset) | After (r, offset) -> Mem (r, offset)

let value_at values place =
  match Places.find_opt place values with Some x -> x | None -> raise Unknown_value

(* A contract's bounded expressions are linear. *)
let rec linear values : Kernel.quantity Kernel.expr -> Linear.t = function
  | Const z -> constant z
  | Read q -> value_at values (place_of q)
  | Apply (Plus, x, y) -> add (linear values x) (linear values y)
  | Apply (Times, x, Const z) -> times z (linear values x)
  | Apply _ -> raise (Stuck "the contract has a bound that is not linear")

(* A whole number's bound follows those of its limbs. Its top limb is then defined from it. *)
let rec assume_all values = function
  | [] -> values
  | (top, Kernel.Read q) :: (total, (Kernel.Apply _ as sum)) :: rest ->
      let stand_in = !now.size + 2 in
      let number = linear (Places.add (place_of q) (var stand_in) values) sum in
      let whole = var (assume total Remainder None) in
      let definition =
        scale (Q.inv (coefficient number stand_in)) (sub whole (without stand_in number))
      in
      let limb = var (assume top Top_limb (Some definition)) in
      narrow limb definition;
      remember limb;
      assume_all (Places.add (place_of q) limb values) rest
  | (n, Kernel.Read q) :: rest when not (Places.mem (place_of q) values) ->
      let input = var (assume n Plain None) in
      remember input;
      assume_all (Places.add (place_of q) input values) rest
  | _ :: rest -> assume_all values rest

let start program =
  let numbered = List.mapi (fun n ((e, _), _) -> (n, e)) (Kernel.assumptions !contract) in
  { values = assume_all Places.empty numbered; ahead = with_liveness program; touched = [] }

let resolve access =
  match Kernel.resolve !contract !now.kernel.machine access with
  | Some resolved -> resolved
  | None -> raise (Stuck "it touches memory that the contract does not give it")

let resolved_place way : Kernel.place -> Kernel.place = function
  | Reg r -> Reg r
  | Mem (pointer, displacement) ->
      let a = resolve { way; pointer; displacement } in
      Mem (a.pointer, a.displacement)

let no_form = to_form zero

(* The constant in the place of a form with only one value. *)
let settled (x, hint) =
  match fixed_value x with
  | Some z when not (is_constant x) ->
      let ((remainder, _), left), right = Kernel.hint_parts hint in
      (constant z, Kernel.Hint (remainder, Some (to_form x), left, right))
  | _ -> (x, hint)

let decided ((x, _) as operand) =
  Option.iter (fun v -> raise (Needs_cases v)) (Arithmetic.deciding_bit x);
  settled operand

(* The result of a bitwise operation, and the remainder that it comes down to. *)
let bitwise split (o : Kernel.operator) x y =
  let masked x mask =
    let bits = Z.numbits mask in
    if not (Z.equal (Z.succ mask) (two_to bits)) then raise Unknown_value;
    let remainder = snd (split x bits) in
    (remainder, remainder)
  in
  match (o, is_constant x, is_constant y) with
  | _, true, true -> (constant (Kernel.apply o (floor x.offset) (floor y.offset)), zero)
  | BitAnd, _, true -> masked x (floor y.offset)
  | BitAnd, true, _ -> masked y (floor x.offset)
  | _ when equal x y -> ((if o = BitXor then zero else x), zero)
  | _ -> raise Unknown_value

let rec evaluate values ~selects split : Kernel.value -> Linear.t * Kernel.hint = function
  | Const z -> (constant z, NoHint)
  | Read place ->
      if Kernel.look !contract !now.kernel.machine place = None then raise Unknown_value;
      (value_at values (resolved_place Load place), NoHint)
  | Apply (o, left, right) ->
      let left = evaluate values ~selects split left in
      let right = evaluate values ~selects split right in
      let (x, hx), (y, hy) =
        match o with
        | Times when selects -> (decided left, right)
        | (BitAnd | BitOr | BitXor) when not (equal (fst left) (fst right)) ->
            (decided left, decided right)
        | _ -> (left, right)
      in
      let result, remainder =
        match o with
        | Plus -> (add x y, zero)
        | Minus -> (sub x y, zero)
        | Times -> (Arithmetic.multiply x y, zero)
        | (ShiftRight | LowBits) when not (is_constant y) -> raise Unknown_value
        | ShiftRight | LowBits ->
            let quotient, remainder = split x (Z.to_int (floor y.offset)) in
            ((if o = LowBits then remainder else quotient), remainder)
        | BitAnd | BitOr | BitXor -> bitwise split o x y
      in
      let is_bare = equal remainder zero && hx = NoHint && hy = NoHint in
      (result, if is_bare then NoHint else Hint (to_form remainder, None, hx, hy))

let wrapping_of (instruction : Kernel.instruction) live : Arithmetic.wrapping =
  match instruction with
  | _ when List.length (List.filter Fun.id live) > 1 -> Kept
  | Alu ((Add | Adc | Sub | Sbb), _, _) | Adx _ | Neg _ | Lea _ | Shift (Sar, _, _) -> May_wrap
  | Imul _ | Shift (Shl, _, _) -> Wraps_if_operand_did
  | _ -> Kept

let step machine (instruction, live) ahead =
  let effects = Kernel.effects instruction and wrapping = wrapping_of instruction live in
  let splits = ref [] in
  let split x bits =
    match List.find_opt (fun (y, k, _) -> k = bits && equal x y) !splits with
    | Some (_, _, parts) -> parts
    | None ->
        let parts = Arithmetic.split ~wrapping:(if bits = 64 then wrapping else Kept) x bits in
        splits := (x, bits, parts) :: !splits;
        parts
  in
  let selects = match instruction with Cmovcc _ -> true | _ -> false in
  let follow (values, hints) (effect : Kernel.effect) is_live =
    match effect with
    | Undefine flag -> (Places.remove (Reg flag) values, None :: hints)
    | Assign (place, _) when not is_live -> (Places.remove place values, None :: hints)
    | Assign (place, v) -> (
        let place = resolved_place Store place in
        match evaluate machine.values ~selects split v with
        | x, hint ->
            let word = name x in
            (match v with Read _ -> () | _ -> remember word);
            (Places.add place word values, Some hint :: hints)
        | exception Unknown_value -> (Places.remove place values, Some Kernel.NoHint :: hints))
  in
  let made = List.map resolve (List.concat_map Kernel.accesses effects) in
  let values, hints = List.fold_left2 follow (machine.values, []) effects live in
  now := { !now with kernel = { !now.kernel with to_touch = made } };
  obey (Execute (List.rev hints));
  { values; ahead; touched = List.rev_append made machine.touched }
