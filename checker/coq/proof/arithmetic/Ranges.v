(* Reasoning about integers: a table of polynomials with proved ranges, and the rules that extend
   it.

   There are no equations. A remainder is the polynomial x - 2^k * quotient, so whatever follows
   from the instructions' equations is an identity of polynomials. *)
From Fieldforge Require Export Polynomial.

Record range := Range { subject : polynomial; least : Z; most : Z }.
Definition table := PositiveMap.t range.

(* A constant plus multiples of the table's entries. *)
Record form := Form { form_constant : Z; form_terms : list (positive * Z) }.

Inductive rule :=
| Name (f : form) (d : Z)                  (* f / d, if every coefficient allows it *)
| Narrow (i : positive) (f : form) (d : Z) (* entry i, with the range of f / d, which it equals *)
| Product (f g : form).

Fixpoint combine (t : table) (z : Z) (terms : list (positive * Z)) : option range :=
  match terms with
  | [] => Some (Range (constant z) z z)
  | (i, a) :: terms =>
      do r <- PositiveMap.find i t;
      do s <- combine t z terms;
      let (lower, upper) := if 0 <=? a then (least r, most r) else (most r, least r) in
      Some (Range (add (scale a (subject r)) (subject s))
                  (a * lower + least s) (a * upper + most s))
  end.

Definition range_of (t : table) (f : form) := combine t (form_constant f) (form_terms f).

(* The only rounding: an integer's bounds move inwards to integers. *)
Definition rounded (p : polynomial) (r : range) (d : Z) := Range p (- (- least r / d)) (most r / d).

Definition derive (t : table) (step : rule) : option range :=
  match step with
  | Name f d =>
      do r <- range_of t f; require 0 <? d;
      do p <- divide_exactly (subject r) d; Some (rounded p r d)
  | Narrow i f d =>
      do old <- PositiveMap.find i t; do r <- range_of t f;
      require (0 <? d) && equal (scale d (subject old)) (subject r);
      let new := rounded (subject old) r d in
      Some (Range (subject old) (Z.max (least old) (least new)) (Z.min (most old) (most new)))
  | Product f g =>
      do r <- range_of t f; do s <- range_of t g;
      let extreme pick := pick (pick (least r * least s) (least r * most s))
                               (pick (most r * least s) (most r * most s)) in
      Some (Range (mul (subject r) (subject s)) (extreme Z.min) (extreme Z.max))
  end.

Definition quotient_range (q : variable) (r : range) (d : Z) :=
  Range (single q) (least r / d) (most r / d).
Definition remainder_range (q : variable) (r : range) (d : Z) :=
  Range (subtract (subject r) (scale d (single q))) 0 (d - 1).

Lemma between_products a x b y :
  a <= x <= b -> Z.min (a * y) (b * y) <= x * y <= Z.max (a * y) (b * y).
Proof. destruct (Z.le_ge_cases 0 y); nia. Qed.

Section Truth.
  Variable env : variable -> Z.

  Definition holds (r : range) := least r <= at_point env (subject r) <= most r.
  Definition all_hold : table -> Prop := every holds.

  Lemma range_of_ok t f r : all_hold t -> range_of t f = Some r -> holds r.
  Proof.
    intros Ht. unfold range_of. revert r.
    induction (form_terms f) as [|[i a] terms IH]; simpl; intros r H.
    - succeeded. unfold holds; simpl. rewrite constant_ok. lia.
    - destruct (PositiveMap.find i t) eqn:found; [apply Ht in found|discriminate].
      destruct (combine t _ terms); [specialize (IH _ eq_refl)|discriminate].
      destruct (Z.leb_spec 0 a); succeeded; unfold holds in *; simpl;
        rewrite add_ok, scale_ok; nia.
  Qed.

  Lemma rounded_ok p r d :
    holds r -> 0 < d -> at_point env (subject r) = d * at_point env p -> holds (rounded p r d).
  Proof.
    unfold holds; simpl. intros H positive E. split; [|apply Z.div_le_lower_bound; lia].
    enough (- at_point env p <= - least r / d) by lia. apply Z.div_le_lower_bound; lia.
  Qed.

  Lemma derive_ok t step r : all_hold t -> derive t step = Some r -> holds r.
  Proof.
    intros Ht H. destruct step as [f d|i f d|f g]; simpl in H.
    - succeeded. eauto using rounded_ok, range_of_ok, divide_exactly_ok.
    - destruct (PositiveMap.find i t) as [old|] eqn:found; [apply Ht in found|discriminate].
      destruct (range_of t f) as [s|] eqn:?; succeeded.
      assert (holds (rounded (subject old) s d)).
      { apply rounded_ok; eauto using range_of_ok.
        rewrite <- scale_ok. symmetry. now apply equal_ok. }
      unfold holds in *; simpl in *. lia.
    - destruct (range_of t f) as [x|] eqn:Hx, (range_of t g) as [y|] eqn:Hy; succeeded.
      apply (range_of_ok _ _ _ Ht) in Hx, Hy. unfold holds in *; simpl. rewrite mul_ok.
      destruct (between_products _ _ _ (at_point env (subject y)) Hx) as [lower upper].
      pose proof (between_products _ _ _ (least x) Hy) as A.
      pose proof (between_products _ _ _ (most x) Hy) as B.
      rewrite !(Z.mul_comm _ (least x)) in A. rewrite !(Z.mul_comm _ (most x)) in B.
      split; [eapply Z.le_trans; [|exact lower]; apply Z.min_le_compat
             |eapply Z.le_trans; [exact upper|]; apply Z.max_le_compat]; tauto.
  Qed.

  Lemma division_ok q r d : holds r -> 0 < d -> env q = at_point env (subject r) / d ->
    holds (quotient_range q r d) /\ holds (remainder_range q r d).
  Proof.
    unfold holds. cbn [quotient_range remainder_range subject least most]. intros H positive E.
    autorewrite with polynomial. rewrite E, <- Z.mod_eq by lia.
    pose proof (Z.mod_pos_bound (at_point env (subject r)) d positive).
    repeat split; try apply Z.div_le_mono; lia.
  Qed.
End Truth.
