(* The checker as OCaml, with Zarith for its integers. The only mappings are those that ship with
   Coq. *)
From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlZBigInt.
From Fieldforge Require Import Soundness Signature.

(* The build fails unless the theorem is this one, and rests on no axiom and no admitted lemma. *)
Definition theorem : forall code c proof, check code c proof = true -> meets code c := soundness.
Redirect "assumptions" Print Assumptions theorem.

Extraction "kernel.ml" check contract_of argument_registers run.
