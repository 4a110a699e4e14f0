(* The theorem at work on a P-256 multiplication that Fieldforge generated, with no extraction: what
   it then says in plain terms, and a call to which it applies. Sample.v holds the bytes and a
   certificate. *)
From Coq Require Import Lia.
From Fieldforge Require Import Soundness Signature X86.
From Example Require Import Sample.

Definition p := 2 ^ 256 - 2 ^ 224 + 2 ^ 192 + 2 ^ 96 - 1.
Definition R := 2 ^ 256.

Definition below_p := {|
  limbs := map (fun w => {| weight := w; limb_max := Z.min (2 ^ 64 - 1) (p / 2 ^ w) |})
               [0; 64; 128; 192];
  value_max := Some (p - 1) |}.
Definition nothing := {| limbs := []; value_max := None |}.
Definition out := Build_operand (argument x86_64 0) (Words 0 1) nothing below_p.
Definition a := Build_operand (argument x86_64 1) (Words 0 1) below_p nothing.
Definition b := Build_operand (argument x86_64 2) (Words 0 1) below_p nothing.
Definition product :=
  clause_of p [out; a; b] (Formula 256 [Element a; Element b; Multiple 0 1] [(out, 2)]).
Definition parameters := [Array 4 true; Array 4 false; Array 4 false].
Definition p256_mul := contract_of x86_64 parameters [(0, 1); (0, 2); (1, 2)] 32 [product].

Theorem code_meets_contract : meets x86_64 sample p256_mul.
Proof. apply (soundness _ _ _ proof). vm_cast_no_check (eq_refl true). Qed.

Definition number_at (s : state) (address : Z) :=
  memory s address + 2 ^ 64 * memory s (address + 8) +
  2 ^ 128 * memory s (address + 16) + 2 ^ 192 * memory s (address + 24).

(* The array holds x in Montgomery form. *)
Definition holds (s : state) (address x : Z) :=
  0 <= number_at s address < p /\ (p | number_at s address - x * R).

Definition rdi := Gpr 7.  Definition rsi := Gpr 6.  Definition rdx := Gpr 2.

Definition multiplies (noise : nat -> register -> bool) (entry : state) (x y : Z) :=
  exists steps exit seen,
    run x86_64 (code sample) (registers entry PC) noise steps entry = Some (exit, seen) /\
    holds exit (registers entry rdi) (x * y).

(* Or the kernel may multiply out where it only has to unfold a name. *)
Strategy expand [holds number_at R p].

(* Writes out a list of claims, and leaves the large numbers alone. *)
Ltac write_out claims :=
  let listed := eval vm_compute in claims in
  replace claims with listed in * by (vm_compute; reflexivity).

Corollary in_plain_terms noise entry x y :
  precondition x86_64 sample p256_mul (content entry) entry ->
  (forall address, 0 <= memory entry address < 2 ^ 64) ->
  holds entry (registers entry rsi) x -> holds entry (registers entry rdx) y ->
  multiplies noise entry x y.
Proof.
  intros pre words [A [k Ak]] [B [l Bl]].
  destruct (code_meets_contract (content entry)) as (steps & seen & H).
  destruct (H noise entry pre) as (exit & ran & _ & [promises _ _ _ _]).
  exists steps, exit, seen. split; [assumption|].
  specialize (promises product (fun n => nth (Z.to_nat n) [x; y; x * y] 0) (or_introl eq_refl)).
  write_out (given product). write_out (promised product).
  rewrite !Forall_fold_right in promises.
  cbn [fold_right is_true_at eval apply measure content] in promises. simpl nth in promises.
  fold rdi rsi rdx in promises. rewrite !Z.add_0_r in promises. unfold holds, number_at, R, p in *.
  assert (limb := fun r offset => words (registers entry r + offset)).
  pose proof (words (registers entry rsi)). pose proof (words (registers entry rdx)).
  pose proof (limb rsi 8). pose proof (limb rsi 16). pose proof (limb rsi 24).
  pose proof (limb rdx 8). pose proof (limb rdx 16). pose proof (limb rdx 24).
  destruct promises as (_ & _ & _ & _ & bound & [m congruent] & _).
  - repeat split; try lia; [exists k|exists l|exists 0]; lia.
  - split; [|exists m]; lia.
Qed.

(* A call in place: out and a are at 1024, b is at 2048, and they hold the base point's
   coordinates. *)
Definition x := 0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296.
Definition y := 0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5.
Definition call : state := {|
  registers r := match r with Gpr 4 => 4104 | Gpr 6 | Gpr 7 => 1024 | Gpr 2 => 2048 | _ => 1 end;
  memory address :=
    let number := ((if address <? 2048 then x else y) * R) mod p in
    (number / 2 ^ (8 * (address mod 32))) mod 2 ^ 64 |}.

Lemma call_is_allowed : precondition x86_64 sample p256_mul (content call) call.
Proof.
  split.
  - reflexivity.
  - intros g G. repeat destruct G as [<-|G]; try contradiction; vm_compute; intuition congruence.
  - vm_compute. intuition congruence.
  - intros g h address G H. unfold inside.
    repeat destruct G as [<-|G]; try contradiction; try discriminate;
      repeat destruct H as [<-|H]; try contradiction; simpl; try lia; tauto.
  - now intros [].
Qed.

Theorem not_vacuous : forall noise, multiplies noise call x y.
Proof.
  intros. apply in_plain_terms; [apply call_is_allowed|intros; now apply Z.mod_pos_bound|..];
    (split; [|apply Z.mod_divide]; now vm_compute).
Qed.

(* The semantics, simply run, gives the same. *)
Example by_computation :
  match by_cases proof with
  | Run one =>
      let steps := length (step_names one) in
      do (exit, _) <- run x86_64 (code sample) 1 (fun _ _ => true) steps call;
      Some (number_at exit 1024)
  | _ => None
  end = Some ((x * y * R) mod p).
Proof. vm_compute. reflexivity. Qed.

Redirect "assumptions" Print Assumptions not_vacuous.
