(* What it means for machine code to meet a contract. Trusted. *)
From Fieldforge Require Export Decoder.

(* The bytes from `start` up to `limit`, counted from the address that `base` holds on entry. *)
Record region := { base : register; start : Z; limit : Z; writable : bool }.

(* What a contract can speak of: a register on entry, or the word at an offset from the address that
   it then holds, before or after the call. *)
Inductive quantity := Argument (r : register) | Before (r : register) (offset : Z)
                    | After (r : register) (offset : Z).

Record contract := {
  arrays : list region;
  stack_bytes : Z;
  input_bounds : list (expr quantity * Z);   (* each is from 0 to its maximum *)
  output_bounds : list (expr quantity * Z);  (* likewise *)
  congruences : list (expr quantity * Z)     (* each is a multiple of its modulus, which may be 0 *)
}.

Definition regions (c : contract) : list region :=
  {| base := RSP; start := - stack_bytes c; limit := 0; writable := true |} ::
  {| base := RSP; start := 0; limit := 8; writable := false |} ::  (* the return address *)
  arrays c.

Definition measure (entry exit : state) (q : quantity) : Z :=
  match q with
  | Argument r => registers entry r
  | Before r offset => memory entry (registers entry r + offset)
  | After r offset => memory exit (registers entry r + offset)
  end.

Definition bounded (entry exit : state) '((e, max) : expr quantity * Z) : Prop :=
  0 <= eval (measure entry exit) e <= max.
Definition congruent (entry exit : state) '((e, modulus) : expr quantity * Z) : Prop :=
  (modulus | eval (measure entry exit) e).

Definition first_address (s : state) (g : region) := registers s (base g) + start g.
Definition end_address (s : state) (g : region) := registers s (base g) + limit g.

Record precondition (c : contract) (s : state) : Prop := {
  registers_are_words : forall r, 0 <= registers s r < 2 ^ 64;
  regions_fit : forall g, In g (regions c) ->
    registers s (base g) mod 8 = 0 /\ 0 <= first_address s g /\ end_address s g < 2 ^ 64;
  (* Any two arrays are disjoint or begin at the same address, and none overlaps the stack. *)
  regions_apart : forall g h, In g (regions c) -> In h (regions c) -> base g <> base h ->
    end_address s g <= first_address s h \/ end_address s h <= first_address s g \/
    (registers s (base g) = registers s (base h) /\ base g <> RSP /\ base h <> RSP);
  inputs_bounded : Forall (bounded s s) (input_bounds c)
}.

Definition callee_saved := map Gpr [3; 5; 12; 13; 14; 15].  (* rbx, rbp and r12 to r15 *)

Definition may_change (c : contract) (s : state) (a : Z) : Prop :=
  exists g, In g (regions c) /\ writable g = true /\ first_address s g <= a < end_address s g.

Record postcondition (c : contract) (entry exit : state) : Prop := {
  outputs_congruent : Forall (congruent entry exit) (congruences c);
  outputs_bounded : Forall (bounded entry exit) (output_bounds c);
  returns_to_caller : registers exit RIP = memory entry (registers entry RSP);
  stack_restored : registers exit RSP = registers entry RSP + 8;
  registers_restored : forall r, In r callee_saved -> registers exit r = registers entry r;
  memory_kept : forall a, ~ may_change c entry a -> memory exit a = memory entry a
}.

Definition permitted (c : contract) (a : access) : Prop :=
  exists g, In g (regions c) /\ base g = pointer a /\ (way a = Store -> writable g = true) /\
            start g <= displacement a /\ displacement a + 8 <= limit g.

(* The footprint is chosen before the state, and each of its addresses is a constant away from an
   array or from the stack pointer on entry. So no address depends on the inputs' values. *)
Definition meets (code : bytes) (c : contract) : Prop :=
  exists (program : list instruction) (footprint : list access),
    decode code = Some program /\ Forall (permitted c) footprint /\
    forall noise entry, precondition c entry ->
      exists exit, run noise program entry = Some (exit, map (event entry) footprint) /\
                   postcondition c entry exit.
