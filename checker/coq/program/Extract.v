(* The checker as OCaml, with Zarith for its integers. The only mappings are those that ship with
   Coq. *)
From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlZBigInt.
(* Nothing of the proof is imported, so it can put no name in the place of the statement's. *)
From Fieldforge Require Checker Soundness.
From Fieldforge Require Import Signature.
From Fieldforge Require X86 AArch64.

(* The build fails unless the theorems are these, and rest on no axiom and no admitted lemma. *)
Theorem on_x86_64 : forall p c proof,
  Checker.check X86.x86_64 p c proof = true -> Fieldforge.Contract.meets X86.x86_64 p c.
Proof. exact (Soundness.soundness X86.x86_64). Qed.

Theorem on_aarch64 : forall p c proof,
  Checker.check AArch64.aarch64 p c proof = true -> Fieldforge.Contract.meets AArch64.aarch64 p c.
Proof. exact (Soundness.soundness AArch64.aarch64). Qed.

Definition both := conj on_x86_64 on_aarch64.
Redirect "assumptions" Print Assumptions both.

Extraction "kernel.ml" Checker.check contract_of clause_of run X86.x86_64 AArch64.aarch64.
