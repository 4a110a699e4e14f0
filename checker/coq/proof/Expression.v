(* Turns an expression into a polynomial. A hint names each remainder, and each value that is
   fixed. *)
From Coq Require Import Lia.
From Fieldforge Require Export Ranges.

Inductive hint := NoHint | Hint (remainder : form) (fixed : option form) (left right : hint).

Definition hint_parts (h : hint) :=
  match h with NoHint => (Form 0 [], None, NoHint, NoHint) | Hint r f x y => (r, f, x, y) end.

(* The quotient and the remainder of x / 2^bits, if the hint is in range and congruent to x. *)
Definition split (t : table) (remainder : form) (x : polynomial) (bits : Z) :=
  do r <- range_of t remainder;
  let d := Z.shiftl 1 bits in
  require (0 <=? bits) && (0 <=? least r) && (most r <? d);
  do q <- divide_exactly (subtract x (subject r)) d; Some (q, subject r).

Definition masked (t : table) (remainder : form) (x : polynomial) (mask : Z) :=
  let bits := Z.log2 (mask + 1) in
  require mask =? Z.ones bits; option_map snd (split t remainder x bits).

Definition operate (t : table) (remainder : form) (o : operator) (x y : polynomial) :=
  match o, as_constant x, as_constant y with
  | Plus, _, _ => Some (add x y)
  | Minus, _, _ => Some (subtract x y)
  | Times, _, _ => Some (mul x y)
  | _, Some a, Some b => Some (constant (apply o a b))
  | ShiftRight, _, Some bits => option_map fst (split t remainder x bits)
  | LowBits, _, Some bits => option_map snd (split t remainder x bits)
  | BitAnd, _, Some mask => masked t remainder x mask
  | BitAnd, Some mask, _ => masked t remainder y mask
  | (BitAnd | BitOr), _, _ => require equal x y; Some x
  | BitXor, _, _ => require equal x y; Some []
  | _, _, _ => None
  end.

Definition settle (t : table) (fixed : option form) (x : polynomial) :=
  match fixed with
  | None => Some x
  | Some f => do r <- range_of t f;
              require (least r =? most r) && equal x (subject r); Some (constant (least r))
  end.

Fixpoint expand {A} (t : table) (look : A -> option polynomial) (e : expr A) (h : hint) :=
  let '(remainder, fixed, hx, hy) := hint_parts h in
  do p <- match e with
          | Const z => Some (constant z)
          | Read a => look a
          | Apply o x y => do p <- expand t look x hx; do q <- expand t look y hy;
                           operate t remainder o p q
          end;
  settle t fixed p.

Section Truth.
  Variables (env : variable -> Z) (t : table).
  Hypothesis true_table : all_hold env t.
  Notation val := (at_point env).

  Lemma split_ok f x bits parts : split t f x bits = Some parts ->
    val (fst parts) = val x / 2 ^ bits /\ val (snd parts) = val x mod 2 ^ bits.
  Proof.
    unfold split. rewrite Z.shiftl_1_l. intros H.
    destruct (range_of t f) as [r|] eqn:R; [apply (range_of_ok env) in R; auto|discriminate].
    destruct (divide_exactly _ _) eqn:D; [apply (divide_exactly_ok env) in D|]; succeeded.
    rewrite subtract_ok in D. unfold holds in R. simpl.
    split; [apply Z.div_unique_pos with (val (subject r))|apply Z.mod_unique_pos with (val p)]; lia.
  Qed.

  Lemma quotient_ok f x bits p :
    option_map fst (split t f x bits) = Some p -> val p = val x / 2 ^ bits.
  Proof. unfold option_map. intros. succeeded. eapply split_ok; eassumption. Qed.

  Lemma remainder_ok f x bits p :
    option_map snd (split t f x bits) = Some p -> val p = val x mod 2 ^ bits.
  Proof. unfold option_map. intros. succeeded. eapply split_ok; eassumption. Qed.

  Lemma masked_ok f x mask p : masked t f x mask = Some p -> val p = Z.land (val x) mask.
  Proof.
    unfold masked. intros H.
    destruct (Z.eqb_spec mask (Z.ones (Z.log2 (mask + 1)))) as [E|]; [|discriminate].
    rewrite E, Z.land_ones by apply Z.log2_nonneg. eapply remainder_ok; eassumption.
  Qed.

  Lemma operate_ok f o x y p : operate t f o x y = Some p -> val p = apply o (val x) (val y).
  Proof.
    unfold operate. intros H.
    destruct o; try (succeeded; now autorewrite with polynomial);
      (destruct (as_constant x) eqn:X; [apply (as_constant_ok env) in X|]);
      (destruct (as_constant y) eqn:Y; [apply (as_constant_ok env) in Y|]);
      succeeded; subst; rewrite ?constant_ok; cbn [apply];
      eauto using quotient_ok, remainder_ok, masked_ok;
      try match goal with E : equal _ _ = true |- _ => rewrite (equal_ok env _ _ E) end;
      rewrite ?Z.land_diag, ?Z.lor_diag, ?Z.lxor_nilpotent; try reflexivity.
    rewrite Z.land_comm. eauto using masked_ok.
  Qed.

  Lemma settle_ok fixed x p : settle t fixed x = Some p -> val p = val x.
  Proof.
    destruct fixed as [f|]; simpl; intros H; [|congruence].
    destruct (range_of t f) as [r|] eqn:R; [apply (range_of_ok env) in R; auto|discriminate].
    succeeded. rewrite constant_ok, (equal_ok env x (subject r)) by assumption. unfold holds in R.
    lia.
  Qed.

  Lemma expand_ok {A} (look : A -> option polynomial) (actual : A -> Z) :
    (forall a p, look a = Some p -> val p = actual a) ->
    forall e h p, expand t look e h = Some p -> val p = eval actual e.
  Proof.
    intros look_ok. induction e as [z|a|o x IHx y IHy]; intros h p H; simpl in H;
      destruct (hint_parts h) as [[[remainder fixed] hx] hy]; succeeded;
      rewrite (settle_ok _ _ _ H); simpl; auto using constant_ok.
    erewrite <- IHx, <- IHy by eassumption. eauto using operate_ok.
  Qed.
End Truth.
