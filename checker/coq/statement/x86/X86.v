(* x86-64, with the System V calling convention. Trusted. *)
From Fieldforge Require Export Machine.
From Fieldforge Require Import X86Decoder.

Definition x86_64 : machine := {|
  decode := decode_x86;
  code_alignment := 1;
  stack_pointer := RSP;
  pushed := 8;
  return_address := InMemory (InRegister RSP) 0;
  (* rdi, rsi, rdx, rcx, r8 and r9, and then the stack *)
  argument n := match nth_error [7; 6; 2; 1; 8; 9] (Z.to_nat n) with
                | Some r => InRegister (Gpr r)
                | None => InMemory (InRegister RSP) (8 * (n - 5))
                end;
  callee_saved := map Gpr [3; 5; 12; 13; 14; 15]  (* rbx, rbp and r12 to r15 *)
|}.
