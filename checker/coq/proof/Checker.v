(* The checker. It searches for nothing: it replays a certificate, which anyone may have written. *)
From Coq Require Import FMapPositive.
From Fieldforge Require Export Symbolic.

(* Commands that write an entry of the table say which. *)
Inductive command :=
| Assume (i : positive) (n : Z)                     (* the nth of `assumptions` *)
| Derive (i : positive) (step : rule)
| Divide (remainder quotient : positive) (f : form) (d : Z)  (* a fresh variable for f / d *)
| Execute (hints : list (option hint)).             (* the next instruction *)

Inductive argument :=
| Then (first : command) (rest : argument)
| Cases (i : positive) (middle : Z) (up_to above : argument)
| Absurd (i : positive)                             (* its range is empty *)
| Finish (bounds multiples : list (hint * form)).   (* one for each of the contract's claims *)

Record certificate := { footprint : list access; reasoning : argument }.

Record progress := {
  facts : table;
  next_fresh : Z;
  machine : picture;
  to_run : list instruction;
  to_touch : list access
}.

Definition assumptions (c : contract) : list (expr quantity * Z * Z) :=
  (Read (Argument RSP), stack_bytes c, 2 ^ 64 - 9) ::
  map (fun '(e, max) => (e, 0, max)) (input_bounds c) ++
  map (fun n => (Read (Argument (Gpr (Z.of_nat n))), 0, 2 ^ 64 - 1)) (seq 0 16).

Definition look_up (c : contract) (m : picture) (q : quantity) : option polynomial :=
  match q with
  | Argument r => in_register entry_picture r
  | Before r offset => in_cell entry_picture r offset
  | After r offset => require allowed c (Access Load r offset); in_cell m r offset
  end.

Definition learn (p : progress) (i : positive) (r : range) : progress :=
  {| facts := PositiveMap.add i r (facts p); next_fresh := next_fresh p; machine := machine p;
     to_run := to_run p; to_touch := to_touch p |}.

Definition with_fresh_used (p : progress) : progress :=
  {| facts := facts p; next_fresh := next_fresh p + 1; machine := machine p;
     to_run := to_run p; to_touch := to_touch p |}.

Definition obey (c : contract) (p : progress) (order : command) : option progress :=
  match order with
  | Assume i n =>
      do (e, lower, upper) <- nth_error (assumptions c) (Z.to_nat n);
      do x <- expand (facts p) (look_up c entry_picture) e NoHint;
      Some (learn p i (Range x lower upper))
  | Derive i step => do r <- derive (facts p) step; Some (learn p i r)
  | Divide i j f d =>
      do r <- range_of (facts p) f;
      require (0 <? d) && in_scope (next_fresh p) (subject r);
      let q := Fresh (next_fresh p) in
      Some (with_fresh_used (learn (learn p i (remainder_range q r d)) j (quotient_range q r d)))
  | Execute hints =>
      match to_run p with
      | [] => None
      | i :: later =>
          let es := effects i in
          do untouched <- consume c (machine p) (flat_map accesses es) (to_touch p);
          do m <- follow_all c (facts p) (machine p) (machine p) es hints;
          Some {| facts := facts p; next_fresh := next_fresh p; machine := m;
                  to_run := later; to_touch := untouched |}
      end
  end.

Definition is_bounded (x : polynomial) (r : range) (max : Z) : bool :=
  equal x (subject r) && (0 <=? least r) && (most r <=? max).

(* The range is a single number, so subtracting its polynomial's difference from that changes
   nothing. *)
Definition is_multiple (x : polynomial) (r : range) (modulus : Z) : bool :=
  (least r =? most r) &&
  if divide_exactly (subtract x (subtract (subject r) (constant (least r)))) modulus
  then true else false.

Fixpoint all_shown (c : contract) (p : progress) (test : polynomial -> range -> Z -> bool)
    (claims : list (expr quantity * Z)) (reasons : list (hint * form)) : bool :=
  match claims, reasons with
  | [], _ => true
  | (e, z) :: claims, (h, f) :: reasons =>
      match expand (facts p) (look_up c (machine p)) e h, range_of (facts p) f with
      | Some x, Some r => test x r z && all_shown c p test claims reasons
      | _, _ => false
      end
  | _, [] => false
  end.

Definition register_is (m : picture) (r : register) := same_known (in_register m r).

Definition has_returned (m : picture) : bool :=
  register_is m RIP (in_cell entry_picture RSP 0) &&
  register_is m RSP (Some (add (single (Entry 4)) (constant 8))) &&
  forallb (fun r => register_is m r (in_register entry_picture r)) callee_saved.

Definition lower_case (r : range) (middle : Z) := Range (subject r) (least r) middle.
Definition upper_case (r : range) (middle : Z) := Range (subject r) (middle + 1) (most r).

Fixpoint replay (c : contract) (p : progress) (a : argument) : bool :=
  match a with
  | Then order rest => match obey c p order with Some p => replay c p rest | None => false end
  | Cases i middle up_to above =>
      match PositiveMap.find i (facts p) with
      | Some r => in_scope (next_fresh p) (subject r) &&
                  replay c (learn p i (lower_case r middle)) up_to &&
                  replay c (learn p i (upper_case r middle)) above
      | None => false
      end
  | Absurd i =>
      match PositiveMap.find i (facts p) with Some r => most r <? least r | None => false end
  | Finish bounds multiples =>
      match to_run p, to_touch p with
      | [], [] => has_returned (machine p) && all_shown c p is_bounded (output_bounds c) bounds &&
                  all_shown c p is_multiple (congruences c) multiples
      | _, _ => false
      end
  end.

Definition outset (program : list instruction) (touched : list access) : progress :=
  {| facts := PositiveMap.empty range; next_fresh := 0; machine := entry_picture;
     to_run := program; to_touch := touched |}.

Definition check (code : bytes) (c : contract) (proof : certificate) : bool :=
  match decode code with
  | Some program => forallb (allowed c) (footprint proof) &&
                    replay c (outset program (footprint proof)) (reasoning proof)
  | None => false
  end.
