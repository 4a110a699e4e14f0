(* The checker. It searches for nothing: it replays a certificate, which anyone may have written. *)
From Fieldforge Require Export Symbolic.

(* For one clause: the lemmas to use, and the fact that is then each of its promises. *)
Record reasoning := { uses : list use; kept_by : list positive }.

Record account := {
  inputs : list word;                          (* those that the run reads *)
  steps : list term;
  step_names : list (list (option positive));  (* for each effect of each instruction that runs *)
  aligns_frame : bool;
  reasonings : list reasoning
}.

Inductive cases := Run (a : account) | Alias (one other : word) (if_same if_distinct : cases).
Record certificate := { lemmas : list (lemma * derivation); by_cases : cases }.

Definition entry_picture (p : program) (read : list word) : picture :=
  let with_input m w := hold m w (Some (Read (Input w))) in
  let with_constant '(m, offset) z :=
    (hold m (InMemory (InRegister PC) offset) (Some (Const z)), offset + 8) in
  fst (fold_left with_constant (constants p)
                 (fold_left with_input read (PositiveMap.empty _), constants_at p)).

Definition term_of (here : setting) (final : picture) (q : quantity) : option term :=
  match q with
  | Before (InMemory array offset) => Some (Read (Input (InMemory (leader here array) offset)))
  | Before w => Some (Read (Input w))
  | After array offset => require allowed here false (leader here array) offset;
                          held final (InMemory (leader here array) offset)
  | Ghost n => Some (Read (Unknown n))
  end.

Definition holds_input (final : picture) (r : register) (w : word) : bool :=
  match held final (InRegister r) with Some (Read (Input v)) => same_word v w | _ => false end.

Definition has_returned (here : setting) (final : picture) : bool :=
  let m := machine_of here in
  holds_input final PC (return_address m) &&
  forallb (fun r => holds_input final r (InRegister r)) (callee_saved m) &&
  match held final (InRegister (stack_pointer m)) with
  | Some (Read (Address w offset)) => same_word w (SP here) && (offset =? pushed m)
  | _ => holds_input final (stack_pointer m) (SP here) && (pushed m =? 0)
  end.

Definition with_stack (s : situation) (bits residue : Z) : situation :=
  {| merged := merged s; distinct := distinct s; stack_bits := bits; stack_residue := residue |}.

(* Code that aligns its frame runs once for each way in which the stack can lie in 64 bytes. *)
Definition stack_situations (m : machine) (s : situation) (aligns : bool) : list situation :=
  if aligns then map (fun r => with_stack s 6 (r - pushed m)) [0; 16; 32; 48]
  else [with_stack s 4 (- pushed m)].

Section Check.
  Variables (m : machine) (p : program) (c : contract) (proved : ledger lemma).

  Definition run_of (s : situation) (k : knowledge) (a : account) :=
    execute (setting_of m p c s) k (code p) 0 (code p) (entry_picture p (inputs a)) (step_names a).

  Fixpoint all_kept (here : setting) (k : knowledge) (finals : list picture) (wanted : list clause)
      (reasons : list reasoning) : bool :=
    match wanted, reasons with
    | [], _ => true
    | one :: wanted, r :: reasons =>
        match (do k <- with_facts (term_of here (PositiveMap.empty _)) k (given one);
               deduce proved k (uses r)) with
        | Some known =>
            let is_kept final := are_facts (term_of here final) known (promised one) (kept_by r) in
            forallb is_kept finals && all_kept here k finals wanted reasons
        | None => false
        end
    | _, [] => false
    end.

  Fixpoint final_pictures (k : knowledge) (a : account) (all : list situation) :=
    match all with
    | [] => Some []
    | s :: all => do (final, _) <- run_of s k a; require has_returned (setting_of m p c s) final;
                  do others <- final_pictures k a all; Some (final :: others)
    end.

  Definition check_account (s : situation) (a : account) : bool :=
    match with_steps (ledger_of []) (steps a) with
    | Some k => match final_pictures k a (stack_situations m s (aligns_frame a)) with
                | Some finals => all_kept (setting_of m p c s) k finals (clauses c) (reasonings a)
                | None => false
                end
    | None => false
    end.

  Definition with_merged (s : situation) (one other : word) :=
    Build_situation ((other, one) :: merged s) (distinct s) (stack_bits s) (stack_residue s).
  Definition with_distinct (s : situation) (one other : word) :=
    Build_situation (merged s) ((one, other) :: (other, one) :: distinct s) (stack_bits s)
                    (stack_residue s).

  Fixpoint check_cases (s : situation) (all : cases) : bool :=
    match all with
    | Run a => check_account s a
    | Alias one other if_same if_distinct =>
        is_base (setting_of m p c s) one && is_base (setting_of m p c s) other &&
        check_cases (with_merged s one other) if_same &&
        check_cases (with_distinct s one other) if_distinct
    end.
End Check.

Definition any_situation := Build_situation [] [] 0 0.

Definition check (m : machine) (p : program) (c : contract) (proof : certificate) : bool :=
  forallb is_derived (lemmas proof) &&
  check_cases m p c (ledger_of (map fst (lemmas proof))) any_situation (by_cases proof).
