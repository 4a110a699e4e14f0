(* AArch64, with Arm's procedure call standard. Trusted. *)
From Fieldforge Require Export Machine.
From Fieldforge Require Import AArch64Decoder.

Definition aarch64 : machine := {|
  decode := decode_aarch64;
  code_alignment := 4;
  stack_pointer := Gpr 31;
  pushed := 0;
  return_address := InRegister (Gpr 30);
  argument n := if n <? 8 then InRegister (Gpr n) else InMemory (InRegister (Gpr 31)) (8 * (n - 8));
  (* x18, which a platform may reserve; x19 to x29; and d8 to d15 *)
  callee_saved := map (fun n => Gpr (18 + n)) (below 12) ++ map (fun n => Lane (8 + n) 0) (below 8)
|}.
