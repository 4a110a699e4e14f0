(* What it means for machine code to meet a contract. Trusted. *)
From Fieldforge Require Export Machine.

(* A function starts at the first byte. Its constants are words, so far from that byte. *)
Record program := { code : bytes; constants_at : Z; constants : list Z }.

(* The bytes from `start` up to `limit`, counted from the address that `base` holds on entry. *)
Record region := { base : word; start : Z; limit : Z; writable : bool }.

(* What a contract can speak of. *)
Inductive quantity :=
| Before (w : word)
| After (array : word) (offset : Z)
| Ghost (n : Z).  (* any integer, such as the field element for which an array stands *)

Inductive claim {A : Type} :=
| Between (x : expr A) (least most : Z)
| Congruent (x y : expr A) (modulus : Z).  (* modulo 0, they are equal *)
Arguments claim : clear implicits.

Definition is_true_at {A} (read : A -> Z) (c : claim A) : Prop :=
  match c with
  | Between x least most => least <= eval read x <= most
  | Congruent x y modulus => (modulus | eval read x - eval read y)
  end.

Record clause := { given : list (claim quantity); promised : list (claim quantity) }.

Record contract := {
  arrays : list region;
  may_coincide : list (word * word);  (* pairs of arrays that may begin at the same address *)
  stack_below : Z;                    (* the bytes below the stack pointer that it may use *)
  stack_above : Z;                    (* and those above that it may read *)
  clauses : list clause
}.

Section Call.
  Variables (m : machine) (p : program) (c : contract).
  Let SP := InRegister (stack_pointer m).

  Definition regions : list region :=
    {| base := SP; start := - stack_below c; limit := 0; writable := true |} ::
    {| base := SP; start := 0; limit := stack_above c; writable := false |} ::
    {| base := InRegister PC; start := constants_at p;
       limit := constants_at p + 8 * Z.of_nat (length (constants p)); writable := false |} ::
    arrays c.

  (* Where the stack, the code and the arrays lie. Nothing else of a call is public. *)
  Variable located : word -> Z.

  Definition inside (g : region) (a : Z) := start g <= a - located (base g) < limit g.

  Record precondition (entry : state) : Prop := {
    regions_located : forall g, In g regions -> content entry (base g) = located (base g);
    regions_fit : forall g, In g regions -> start g < limit g ->
      let first := located (base g) + start g in
      first mod 8 = 0 /\ 0 <= first /\ located (base g) + limit g <= 2 ^ 64;
    stack_aligned : (located SP + pushed m) mod 16 = 0 /\ 0 <= located SP + pushed m < 2 ^ 64;
    (* What may be written overlaps nothing else, unless the contract lets the two be one array. *)
    regions_apart : forall g h a, In g regions -> In h regions -> writable g = true ->
      base g <> base h -> inside g a -> inside h a ->
      located (base g) = located (base h) /\
      (In (base g, base h) (may_coincide c) \/ In (base h, base g) (may_coincide c));
    constants_in_place : forall i z, nth_error (constants p) i = Some z ->
      memory entry (located (InRegister PC) + constants_at p + 8 * Z.of_nat i) = z
  }.

  Definition measure (entry exit : state) (ghosts : Z -> Z) (q : quantity) : Z :=
    match q with
    | Before w => content entry w
    | After array offset => memory exit (content entry array + offset)
    | Ghost n => ghosts n
    end.

  Definition may_change (a : Z) := exists g, In g regions /\ writable g = true /\ inside g a.

  Record postcondition (entry exit : state) : Prop := {
    clauses_hold : forall k ghosts, In k (clauses c) ->
      Forall (is_true_at (measure entry exit ghosts)) (given k) ->
      Forall (is_true_at (measure entry exit ghosts)) (promised k);
    returns_to_caller : registers exit PC = content entry (return_address m);
    stack_restored : content exit SP = content entry SP + pushed m;
    registers_restored : forall r, In r (callee_saved m) -> registers exit r = registers entry r;
    memory_kept : forall a, ~ may_change a -> memory exit a = memory entry a
  }.

  Definition permitted '((e, a) : event * Z) : Prop :=
    e = Load \/ e = Store ->
    exists g, In g regions /\ inside g a /\ inside g (a + 7) /\ (e = Store -> writable g = true).
End Call.

(* The trace is chosen before the state, from the addresses alone. So the data steers nothing. *)
Definition meets (m : machine) (p : program) (c : contract) : Prop :=
  forall located, exists steps seen, forall noise entry, precondition m p c located entry ->
    exists exit, run m (code p) (registers entry PC) noise steps entry = Some (exit, seen) /\
                 Forall (permitted m p c located) seen /\ postcondition m p c located entry exit.
