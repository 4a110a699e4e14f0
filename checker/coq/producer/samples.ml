(* The values of terms on a few inputs. They only suggest what to prove. *)
open Logic

type t = atom -> Z.t array

(* Zarith's bitwise operations are faster than the extracted ones. *)
let operation = function
  | BitAnd -> Z.logand
  | BitOr -> Z.logor
  | BitXor -> Z.logxor
  | o -> compute o

let rec of_term count (samples : t) : term -> Z.t array = function
  | Const z -> Array.make count z
  | Read a -> samples a
  | Apply (o, x, y) -> Array.map2 (operation o) (of_term count samples x) (of_term count samples y)
  | IfZero (test, x, y) ->
      let x = of_term count samples x and y = of_term count samples y in
      Array.mapi (fun i z -> if Z.sign z = 0 then x.(i) else y.(i)) (of_term count samples test)

let random_word random =
  Z.of_bits (String.init 8 (fun _ -> Char.chr (Random.State.int random 256)))

(* An input is what `draw` gives, brought within the limb's bound. *)
let create count draw (book : Notebook.t) : t =
  let random = Random.State.make [| 1 |] and known = Hashtbl.create 4096 in
  let input most = Array.init count (fun _ -> Z.erem (draw random) (Z.succ most)) in
  let draw_bounded = function
    | Between (Read atom, _, most) -> Hashtbl.replace known atom (input most)
    | _ -> ()
  in
  List.iter draw_bounded book.given;
  let rec samples atom =
    if not (Hashtbl.mem known atom) then
      Hashtbl.add known atom
        (match Notebook.facts_about book atom with
         | [ Congruent (_, x, _) ] -> of_term count samples x
         | _ -> input (Z.pred words));
    Hashtbl.find known atom
  in
  samples

(* The live steps that have these samples, the latest first. *)
let index (samples : t) live =
  let steps = Hashtbl.create 4096 in
  let add n is_live = if is_live then Hashtbl.add steps (samples (Step (Z.of_int n))) n in
  Array.iteri add live;
  Hashtbl.find_all steps
