(* What a request tells the search. This folder only hands `check` a certificate, so a wrong
   one can only cause a refusal. *)

type architecture = X86 | AArch64

(* The code holds this node in such limbs, and computes them from those of earlier cuts. *)
type cut = { node : int; layout : Kernel.layout; from : int list; landmark : int; lane : int }

type t = {
  architecture : architecture;
  modulus : Z.t;
  items : (Kernel.operand list * Kernel.meaning) list; (* one for each clause *)
  node_layouts : Kernel.layout list;
  cuts : cut list;
}

let is_scalar (x : Kernel.operand) = match x.lies with Words _ -> false | Scalar | Bit _ -> true
