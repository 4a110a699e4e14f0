(* Turns an expression into a polynomial. An operation that is not one of polynomials needs a hint,
   which is checked against the table of ranges. *)
From Fieldforge Require Export Ranges.

(* Hints form a tree beside the expression's. `remainder` is the form whose range justifies this
   operation: the remainder of a split, the lower operand of a bitwise operation on disjoint bits,
   or a choice's test. `fixed` is a form that equals the result and has only one value, which then
   takes the result's place. *)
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

(* x has only zeros in the bits that y may have. *)
Definition is_above (t : table) (f : form) (x y : polynomial) : bool :=
  match range_of t f with
  | Some r => equal y (subject r) && (0 <=? least r) &&
              if divide_exactly x (Z.shiftl 1 (Z.log2_up (most r + 1))) then true else false
  | None => false
  end.

Definition common_bits (t : table) (f : form) (x y : polynomial) :=
  match (do mask <- as_constant y; masked t f x mask) with
  | Some p => Some p
  | None => if equal x y then Some x else require is_above t f x y; Some []
  end.

Definition bitwise (t : table) (f : form) (o : operator) (x y : polynomial) :=
  do both <- match common_bits t f x y with Some p => Some p | None => common_bits t f y x end;
  match o with
  | BitAnd => Some both
  | BitOr => Some (subtract (add x y) both)
  | BitXor => Some (subtract (add x y) (scale 2 both))
  | _ => None
  end.

Definition operate (t : table) (remainder : form) (o : operator) (x y : polynomial) :=
  match o, as_constant x, as_constant y with
  | Plus, _, _ => Some (add x y)
  | Minus, _, _ => Some (subtract x y)
  | Times, _, _ => Some (mul x y)
  | _, Some a, Some b => Some (constant (compute o a b))
  | ShiftLeft, _, Some bits => Some (scale (compute ShiftLeft 1 bits) x)
  | ShiftRight, _, Some bits => option_map fst (split t remainder x bits)
  | LowBits, _, Some bits => option_map snd (split t remainder x bits)
  | _, _, _ => bitwise t remainder o x y
  end.

Definition is_zero (t : table) (f : form) (x : polynomial) : option bool :=
  match as_constant x with
  | Some z => Some (z =? 0)
  | None => do r <- range_of t f; require equal x (subject r) && (0 <? least r); Some false
  end.

Definition is_at_most (t : table) (f : form) (x : polynomial) (max : Z) : bool :=
  match range_of t f with
  | Some r => equal x (subject r) && (0 <=? least r) && (most r <=? max)
  | None => false
  end.

Definition settle (t : table) (fixed : option form) (x : polynomial) :=
  match fixed with
  | None => Some x
  | Some f => do r <- range_of t f;
              require (least r =? most r) && equal x (subject r); Some (constant (least r))
  end.

(* Of a choice's two hints, the left is for its test, and the right for whichever side is taken. If
   the test is an undecided bit, both sides are expanded, and must do with that one hint. *)
Fixpoint expand {A} (t : table) (look : A -> option polynomial) (e : expr A) (h : hint) :=
  let '(remainder, fixed, hx, hy) := hint_parts h in
  do p <- match e with
          | Const z => Some (constant z)
          | Read a => look a
          | Apply o x y => do p <- expand t look x hx; do q <- expand t look y hy;
                           operate t remainder o p q
          | IfZero test x y =>
              do p <- expand t look test hx;
              match is_zero t remainder p with
              | Some true => expand t look x hy
              | Some false => expand t look y hy
              | None => require is_at_most t remainder p 1;
                        do a <- expand t look x hy; do b <- expand t look y hy;
                        Some (add a (mul p (subtract b a)))
              end
          end;
  settle t fixed p.

Lemma sum_of_disjoint a b c : (forall n, Z.testbit a n && Z.testbit b n = false /\
                                        Z.testbit c n = xorb (Z.testbit a n) (Z.testbit b n)) ->
  c = a + b.
Proof.
  intros H. rewrite Z.add_nocarry_lxor; apply Z.bits_inj; intros n; destruct (H n);
    now rewrite ?Z.land_spec, ?Z.lxor_spec, ?Z.bits_0.
Qed.

Lemma by_common_bits a b :
  Z.lor a b = a + b - Z.land a b /\ Z.lxor a b = a + b - 2 * Z.land a b.
Proof.
  enough (a = Z.ldiff a b + Z.land a b /\ Z.lor a b = Z.ldiff a b + b /\
          Z.lor a b = Z.lxor a b + Z.land a b) by lia.
  repeat split; apply sum_of_disjoint; intros n;
    rewrite ?Z.ldiff_spec, ?Z.land_spec, ?Z.lor_spec, ?Z.lxor_spec;
    now destruct (Z.testbit a n), (Z.testbit b n).
Qed.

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

  Lemma is_above_ok f x y : is_above t f x y = true -> Z.land (val x) (val y) = 0.
  Proof.
    unfold is_above. intros H.
    destruct (range_of t f) as [r|] eqn:R; [apply (range_of_ok env) in R; auto|discriminate].
    destruct (divide_exactly _ _) eqn:D; [apply (divide_exactly_ok env) in D|]; succeeded.
    unfold holds in R. rewrite <- (equal_ok env y) in R by assumption. rewrite Z.shiftl_1_l in D.
    pose proof (Z.log2_up_nonneg (most r + 1)). pose proof (Z.log2_log2_up_spec (most r + 1)).
    set (bits := Z.log2_up _) in *.
    rewrite <- (Z.mod_small (val y) (2 ^ bits)), <- Z.land_ones, (Z.land_comm (val y)),
      Z.land_assoc, Z.land_ones, D, Z.mul_comm, Z.mod_mul by lia.
    reflexivity.
  Qed.

  Lemma common_bits_ok f x y p : common_bits t f x y = Some p -> val p = Z.land (val x) (val y).
  Proof.
    unfold common_bits. intros H. succeeded.
    - erewrite (as_constant_ok env y) by eassumption. eauto using masked_ok.
    - now rewrite <- (equal_ok env p y), Z.land_diag.
    - symmetry. eauto using is_above_ok.
  Qed.

  Lemma bitwise_ok f o x y p : bitwise t f o x y = Some p -> val p = apply o (val x) (val y).
  Proof.
    unfold bitwise. intros H.
    destruct (match common_bits t f x y with Some p => _ | _ => _ end) as [both|] eqn:B;
      [|discriminate].
    assert (E : val both = Z.land (val x) (val y)).
    { destruct (common_bits t f x y) eqn:C; [injection B as ->|rewrite Z.land_comm];
        eauto using common_bits_ok. }
    destruct (by_common_bits (val x) (val y)).
    destruct o; try discriminate; injection H as <-; autorewrite with polynomial; cbn [apply]; lia.
  Qed.

  Lemma operate_ok f o x y p : operate t f o x y = Some p -> val p = apply o (val x) (val y).
  Proof.
    unfold operate. intros H.
    destruct (as_constant x) eqn:X; [apply (as_constant_ok env) in X; subst|];
      (destruct (as_constant y) eqn:Y; [apply (as_constant_ok env) in Y; subst|]);
      destruct o; rewrite ?compute_ok in H; eauto using bitwise_ok; cbn [apply] in *;
      eauto using quotient_ok, remainder_ok;
      injection H as <-; autorewrite with polynomial; auto.
    destruct (2 ^ val y); ring.
  Qed.

  Lemma is_zero_ok f x answer : is_zero t f x = Some answer -> (val x =? 0) = answer.
  Proof.
    unfold is_zero. intros H. succeeded; [now erewrite as_constant_ok by eassumption|].
    assert (R : holds env r) by eauto using range_of_ok.
    unfold holds in R. rewrite (equal_ok env x (subject r)) by assumption. lia.
  Qed.

  Lemma is_at_most_ok f x max : is_at_most t f x max = true -> 0 <= val x <= max.
  Proof.
    unfold is_at_most. intros H. succeeded. assert (R : holds env r) by eauto using range_of_ok.
    unfold holds in R. rewrite (equal_ok env x (subject r)) by assumption. lia.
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
    intros look_ok. induction e as [z|a|o x IHx y IHy|test IHtest x IHx y IHy]; intros h p H;
      simpl in H; destruct (hint_parts h) as [[[remainder fixed] hx] hy]; succeeded;
      rewrite (settle_ok _ _ _ H); simpl; auto using constant_ok.
    - erewrite <- IHx, <- IHy by eassumption. eauto using operate_ok.
    - erewrite <- IHtest, is_zero_ok by eassumption. eauto.
    - erewrite <- IHtest, is_zero_ok by eassumption. eauto.
    - erewrite <- IHtest, <- IHx, <- IHy by eassumption. autorewrite with polynomial.
      assert (bit : forall z, 0 <= z <= 1 -> z = 0 \/ z = 1) by lia.
      destruct (bit _ (is_at_most_ok remainder _ 1 ltac:(eassumption))) as [-> | ->];
        cbn [Z.eqb]; ring.
  Qed.
End Truth.
