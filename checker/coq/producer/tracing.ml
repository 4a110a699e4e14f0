(* Runs the code beside the checker. It numbers each distinct result, and reads the landmarks. *)
open Logic
open Tables

type t = {
  steps : term array; (* step n is at n - 1 *)
  step_of : int Terms.t;
  names : int list list; (* for each effect of each instruction; 0 where it needs none *)
  final : picture;
  landmarks : (int * int, term) Hashtbl.t; (* by number and lane *)
  aligns_frame : bool;
}

let most_instructions = 200_000
let stuck format = Printf.ksprintf (fun cause -> raise (System.Stuck cause)) format
let step n : term = Read (Step (Z.of_int n))
let made_by trace n = trace.steps.(Z.to_int n - 1)
let gpr n = Gpr (Z.of_int n)

let words_to_read (here : setting) (contract : contract) =
  let cells (g : region) =
    List.init (max 0 (Z.to_int g.limit / 8)) (fun i -> InMemory (g.base, Z.of_int (8 * i)))
  in
  let above = { base = sP here; start = Z.zero; limit = contract.stack_above; writable = false } in
  let lanes = List.init 256 (fun i -> Lane (Z.of_int (i / 8), Z.of_int (i mod 8))) in
  List.map (fun r -> InRegister r) ((PC :: List.init 32 gpr) @ lanes)
  @ List.concat_map cells (above :: contract.arrays)

(* The landmarks at each offset, as (register, number, lane). See checker/spec/word_ir.hpp. *)
let landmark_reader (architecture : Outline.architecture) code =
  let text = Bytes.make (List.length code + 16) '\000' in
  List.iteri (fun i byte -> Bytes.set_uint8 text i (Z.to_int byte)) code;
  let byte = Bytes.get_uint8 text and int32 at = Int32.to_int (Bytes.get_int32_le text at) in
  let in_nop at =
    let upper, at = if byte at = 0x41 then (8, at + 1) else (0, at) in
    let modrm = byte (at + 2) in
    let after = at + if modrm land 7 = 4 then 4 else 3 and base = upper + (modrm land 7) in
    let number = if modrm lsr 6 = 1 then byte after else int32 after in
    let lane i = (Lane (Z.of_int (number land 31), Z.of_int i), number / 32, i) in
    if byte at <> 0x0f || byte (at + 1) <> 0x1f then []
    else if base = 4 then List.init 8 lane
    else [ (gpr base, number, 0) ]
  in
  let table = Hashtbl.create 64 in
  let rec read_table origin at =
    if at >= 0 && at + 8 <= Bytes.length text && int32 at <> 0 then (
      Hashtbl.add table (origin + (int32 at / 32 * 4)) (gpr (int32 at land 31), int32 (at + 4), 0);
      read_table origin (at + 8))
  in
  let in_table at =
    if Hashtbl.length table = 0 && int32 at land 0x9f00001f = 0x1000001f then
      read_table at (at + (4 * ((int32 at lsr 5) land 0x7ffff)));
    Hashtbl.find_all table at
  in
  if architecture = X86 then in_nop else in_table

let out_of_bounds at =
  stuck "the instruction at +%#x touches memory that the contract does not give it" at

let run architecture (here : setting) (program : program) inputs =
  let machine = here.machine_of in
  let step_of = Terms.create 4096 and steps = ref [] and landmarks = Hashtbl.create 256 in
  let aligns_frame = ref false and landmarks_at = landmark_reader architecture program.code in
  let name given picture (v : value) =
    (match v with
     | Apply (BitAnd, Read (Reg r), _) when r = machine.stack_pointer -> aligns_frame := true
     | _ -> ());
    match simplify here picture v with
    | Some x when not (is_atom x) ->
        (match Terms.find_opt step_of x with
         | Some n -> given := n
         | None ->
             given := Terms.length step_of + 1;
             Terms.add step_of x !given;
             steps := x :: !steps);
        Some (step !given)
    | atom -> atom
  in
  let mark picture (register, number, lane) =
    if not (Hashtbl.mem landmarks (number, lane)) then
      Option.iter (Hashtbl.add landmarks (number, lane)) (held picture (InRegister register))
  in
  let rec go count from ahead picture names =
    match code_offset here picture with
    | None when has_returned here picture -> (picture, List.rev names)
    | None -> stuck "it does not keep the calling convention"
    | Some _ when count = most_instructions -> stuck "it is too long"
    | Some offset -> (
        let ahead = seek program.code from ahead offset and at = Z.to_int offset in
        match fetch machine ahead with
        | None -> stuck "the instruction at +%#x is outside the model" at
        | Some (effects, size) -> (
            List.iter (mark picture) (landmarks_at at);
            let picture = advance picture (Z.add offset size) in
            let given = List.map (fun _ -> ref 0) effects in
            match
              (observe_all here picture (List.concat_map events effects),
               follow_all here name picture picture effects given)
            with
            | Some _, Some next -> go (count + 1) offset ahead next (List.map ( ! ) given :: names)
            | _ -> out_of_bounds at))
  in
  let final, names = go 0 Z.zero program.code (entry_picture program inputs) [] in
  { steps = Array.of_list (List.rev !steps); step_of; names; final; landmarks;
    aligns_frame = !aligns_frame }

let rec iter_atoms visit : term -> unit = function
  | Const _ -> ()
  | Read a -> visit a
  | Apply (_, x, y) -> iter_atoms visit x; iter_atoms visit y
  | IfZero (test, x, y) -> List.iter (iter_atoms visit) [ test; x; y ]

(* Whether each step leads to one of these terms or to a landmark. Most flags do not. *)
let liveness trace results =
  let live = Array.make (Array.length trace.steps + 1) false in
  let reach = iter_atoms (function Step n -> live.(Z.to_int n) <- true | _ -> ()) in
  List.iter reach results;
  Hashtbl.iter (fun _ -> reach) trace.landmarks;
  for n = Array.length trace.steps downto 1 do if live.(n) then reach trace.steps.(n - 1) done;
  live
