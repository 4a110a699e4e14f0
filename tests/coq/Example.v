(* The theorem at work on a P-256 multiplication that Fieldforge generated, with no extraction: what
   it then says in plain terms, and a call to which it applies. Sample.v holds the bytes and a
   certificate. *)
From Coq Require Import Lia.
From Fieldforge Require Import Soundness Signature.
From Example Require Import Sample.

Definition p := 2 ^ 256 - 2 ^ 224 + 2 ^ 192 + 2 ^ 96 - 1.

Definition below_p := Some {|
  limbs := map (fun w => {| weight := w; limb_max := Z.min (2 ^ 64 - 1) (p / 2 ^ w) |})
               [0; 64; 128; 192];
  value_max := Some (p - 1) |}.
Definition out := {| passed_in := RDI; is_array := true; input := None; output := below_p |}.
Definition a := {| passed_in := RSI; is_array := true; input := below_p; output := None |}.
Definition b := {| passed_in := RDX; is_array := true; input := below_p; output := None |}.
Definition p256_mul := contract_of p [out; a; b]
  [{| result := out; limbwise := false; result_scale := 256; terms := [(1, [a; b])] |}] 32.

Theorem code_meets_contract : meets code p256_mul.
Proof. apply (soundness _ _ proof). vm_cast_no_check (eq_refl true). Qed.

Definition number_at (s : state) (address : Z) :=
  memory s address + 2 ^ 64 * memory s (address + 8) +
  2 ^ 128 * memory s (address + 16) + 2 ^ 192 * memory s (address + 24).

Lemma whole_before entry exit q : is_array q = true ->
  eval (measure entry exit) (whole (limb_before q) below_p) =
  number_at entry (registers entry (passed_in q)).
Proof. unfold limb_before, number_at. intros ->. cbn -[Z.pow]. rewrite !Z.add_0_r. ring. Qed.

Lemma whole_after entry exit q :
  eval (measure entry exit) (whole (limb_after q) below_p) =
  number_at exit (registers entry (passed_in q)).
Proof. unfold number_at. cbn -[Z.pow]. rewrite !Z.add_0_r. ring. Qed.

Definition multiplies (noise : nat -> register -> bool) (entry : state) :=
  exists program exit touched, decode code = Some program /\
    run noise program entry = Some (exit, touched) /\
    let product := number_at exit (registers entry RDI) in
    0 <= product <= p - 1 /\
    (p | product * 2 ^ 256 -
         number_at entry (registers entry RSI) * number_at entry (registers entry RDX)).

Corollary in_plain_terms noise entry : precondition p256_mul entry -> multiplies noise entry.
Proof.
  intros pre. destruct code_meets_contract as (program & touched & decoded & _ & H).
  destruct (H noise entry pre) as (exit & ran & [congruence bounds _ _ _ _]).
  exists program, exit, (map (event entry) touched). do 2 (split; [assumption|]). split.
  - change RDI with (passed_in out). rewrite <- whole_after.
    apply (proj1 (Forall_forall _ _) bounds (whole (limb_after out) below_p, p - 1)). do 4 right.
    now left.
  - apply Forall_inv in congruence.
    cbn [congruent right_side total fold_right map terms result result_scale eval apply input output
        out a b] in congruence.
    rewrite whole_after, !whole_before, Z.mul_1_r, Z.add_0_r in congruence by reflexivity.
    exact congruence.
Qed.

(* A call in place: out and a are at 1024, b is at 2048, and they hold the base point's
   coordinates. *)
Definition x := 0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296.
Definition y := 0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5.
Definition call : state := {|
  registers r := match r with Gpr 4 => 4096 | Gpr 6 | Gpr 7 => 1024 | Gpr 2 => 2048 | _ => 1 end;
  memory address := ((if address <? 2048 then x else y) / 2 ^ (8 * (address mod 32))) mod 2 ^ 64 |}.

Lemma call_is_allowed : precondition p256_mul call.
Proof.
  split.
  - intros r. cbn [call registers].
    repeat match goal with |- context [match ?v with _ => _ end] => destruct v end; now split.
  - apply Forall_forall. now repeat constructor.
  - intros g h G H. cbn in G, H.
    repeat destruct G as [<-|G]; try contradiction; repeat destruct H as [<-|H]; try contradiction;
      vm_compute; intuition congruence.
  - repeat constructor; vm_compute; discriminate.
Qed.

Theorem not_vacuous : forall noise, multiplies noise call.
Proof. intros. apply in_plain_terms, call_is_allowed. Qed.

(* The semantics, simply run, gives the same. *)
Example by_computation :
  (do program <- decode code; do (exit, _) <- run (fun _ _ => true) program call;
   Some ((number_at exit 1024 * 2 ^ 256) mod p)) = Some ((x * y) mod p).
Proof. vm_compute. reflexivity. Qed.

Redirect "assumptions" Print Assumptions not_vacuous.
