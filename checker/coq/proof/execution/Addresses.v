(* What is known of where the arrays and the stack lie, and the terms that are addresses. *)
From Fieldforge Require Export Deduction.

(* One case of the many layouts that a contract allows. *)
Record situation := {
  merged : list (word * word);  (* the two are one array, and the second stands for both *)
  distinct : list (word * word);
  stack_bits : Z;               (* the stack pointer on entry is known modulo 2^stack_bits, *)
  stack_residue : Z             (* as this *)
}.

Record setting := { machine_of : machine; areas : list region; pairs : list (word * word);
                    case : situation }.

Definition words := Z.shiftl 1 64.
Definition half_of_words := Z.shiftl 1 63.
Definition is_listed (a b : word) := existsb (fun '(x, y) => same_word x a && same_word y b).

Section Setting.
  Variable here : setting.
  Definition SP := InRegister (stack_pointer (machine_of here)).

  Definition is_base (w : word) := existsb (fun g => same_word (base g) w) (areas here).

  Definition leader (w : word) : word :=
    match find (fun pair => same_word (fst pair) w) (merged (case here)) with
    | Some (_, other) => other
    | None => w
    end.

  Definition allowed (is_store : bool) (array : word) (offset : Z) : bool :=
    existsb (fun g => same_word (base g) array && implb is_store (writable g) &&
                      (start g <=? offset) && (offset + 8 <=? limit g) &&
                      ((offset - start g) mod 8 =? 0)) (areas here).

  (* The arrays that may be this one. *)
  Definition rivals (array : word) : list word :=
    filter (fun other => negb (is_listed array other (distinct (case here))))
           (flat_map (fun '(a, b) => if same_word a array then [b]
                                     else if same_word b array then [a] else []) (pairs here)).

  Fixpoint as_pointer (x : term) : option (word * Z) :=
    match x with
    | Read (Input w) => require is_base w; Some (leader w, 0)
    | Read (Address w offset) => Some (w, offset)
    | Apply Plus x (Const z) => do (w, offset) <- as_pointer x; Some (w, offset + z)
    | Apply Minus x (Const z) => do (w, offset) <- as_pointer x; Some (w, offset - z)
    | _ => None
    end.

  Definition low_bits (x : term) (bits : Z) : term :=
    match as_pointer x with
    | Some (w, offset) =>
        if bits =? 64 then Read (Address w ((offset + half_of_words) mod words - half_of_words))
        else if same_word w SP && (0 <=? bits) && (bits <=? stack_bits (case here))
        then Const (compute LowBits (stack_residue (case here) + offset) bits)
        else low bits x
    | None => low bits x
    end.

  (* A mask that is one run of ones is two remainders. This is how a frame is aligned. *)
  Definition under_mask (x : term) (mask : Z) : term :=
    let upper := Z.log2_up (mask + 1) in
    let lower := Z.log2 (Z.shiftl 1 upper - mask) in
    if (0 <? lower) && (lower <=? upper) && (mask =? Z.shiftl 1 upper - Z.shiftl 1 lower)
    then low_bits (x -' low_bits x lower) upper else Apply BitAnd x (Const mask).

  Definition fold (o : operator) (x y : term) : term :=
    match o, x, y with
    | _, Const a, Const b => Const (compute o a b)
    | LowBits, _, Const bits => low_bits x bits
    | BitAnd, _, Const mask => under_mask x mask
    | BitAnd, Const mask, _ => under_mask y mask
    | _, _, _ => Apply o x y
    end.
End Setting.

Lemma is_listed_ok a b l : is_listed a b l = true -> In (a, b) l.
Proof.
  intros ([x y] & member & H)%existsb_exists.
  now apply andb_prop in H as [<-%same_word_ok <-%same_word_ok].
Qed.

Lemma mod_of_multiple a b m n : 0 <= m <= n -> (2 ^ n | a - b) -> a mod 2 ^ m = b mod 2 ^ m.
Proof.
  intros order [k E]. replace n with (n - m + m) in E by ring. rewrite Z.pow_add_r in E by lia.
  replace a with (b + k * 2 ^ (n - m) * 2 ^ m) by lia. apply Z.mod_add. lia.
Qed.

Lemma run_of_ones x lower upper : 0 <= lower <= upper ->
  Z.land x (2 ^ upper - 2 ^ lower) = (x - x mod 2 ^ lower) mod 2 ^ upper.
Proof.
  intros order.
  assert (cleared : forall y, y - y mod 2 ^ lower = Z.ldiff y (Z.ones lower)).
  { intros y. rewrite Z.ldiff_ones_r, Z.shiftl_mul_pow2, Z.shiftr_div_pow2, Z.mod_eq; lia. }
  replace (2 ^ upper - 2 ^ lower) with (Z.ones upper - Z.ones upper mod 2 ^ lower)
    by (rewrite Z.ones_mod_pow2, !Z.ones_equiv; lia).
  rewrite !cleared, <- Z.land_ones, !Z.ldiff_land, <- !Z.land_assoc by lia.
  f_equal. apply Z.land_comm.
Qed.

Record fits (here : setting) (located : word -> Z) : Prop := {
  merged_ok : forall a b, In (a, b) (merged (case here)) ->
    located a = located b /\ is_base here a = true /\ is_base here b = true;
  distinct_ok : forall a b, In (a, b) (distinct (case here)) -> located a <> located b;
  residue_ok : (2 ^ stack_bits (case here) | located (SP here) - stack_residue (case here));
  bits_ok : stack_bits (case here) <= 64
}.

(* What an address stands for. It needs nothing of a state. *)
Definition public (located : word -> Z) (a : atom) : Z :=
  match a with Address w offset => (located w + offset) mod 2 ^ 64 | _ => 0 end.

Definition starts_at (located : word -> Z) (entry : state) (env : atom -> Z) :=
  (forall w, env (Input w) = content entry w) /\
  (forall w offset, env (Address w offset) = (located w + offset) mod 2 ^ 64).

Section Truth.
  Variables (here : setting) (located : word -> Z) (entry : state) (env : atom -> Z).
  Hypothesis fitting : fits here located.
  Hypothesis bases_located :
    forall g, In g (areas here) -> content entry (base g) = located (base g).
  Hypothesis right_start : starts_at located entry env.

  Lemma is_base_ok w : is_base here w = true -> content entry w = located w.
  Proof. intros (g & member & <-%same_word_ok)%existsb_exists. auto. Qed.

  Lemma leader_ok w :
    located (leader here w) = located w /\ content entry (leader here w) = content entry w.
  Proof.
    unfold leader. destruct (find _ _) as [[a b]|] eqn:F; [|auto].
    apply find_some in F as [member <-%same_word_ok].
    destruct (merged_ok _ _ fitting _ _ member) as (E & A & B). simpl. now rewrite !is_base_ok.
  Qed.

  Lemma as_pointer_ok x : forall w offset, as_pointer here x = Some (w, offset) ->
    (2 ^ 64 | eval env x - (located w + offset)).
  Proof.
    destruct right_start as [inputs addresses].
    induction x; cbn [as_pointer]; intros w offset H; succeeded; cbn [eval apply];
      try (destruct (IHx1 _ _ eq_refl) as [k E]; exists k; lia).
    - exists 0. rewrite inputs, (proj1 (leader_ok _)), is_base_ok by assumption. lia.
    - exists (- ((located w + offset) / 2 ^ 64)). rewrite addresses, Z.mod_eq; lia.
  Qed.

  Lemma low_bits_ok x bits : eval env (low_bits here x bits) = eval env x mod 2 ^ bits.
  Proof.
    unfold low_bits. destruct (as_pointer here x) as [[w offset]|] eqn:P; [|reflexivity].
    apply as_pointer_ok in P. destruct (Z.eqb_spec bits 64) as [->|_].
    - cbn [eval]. rewrite (proj2 right_start), (mod_of_multiple _ _ 64 64 ltac:(lia) P).
      apply (mod_of_multiple _ _ 64 64); [lia|]. exists (- ((offset + half_of_words) / words)).
      change (2 ^ 64) with words. rewrite Z.mod_eq by discriminate. ring.
    - destruct (_ && _) eqn:C; [succeeded|reflexivity].
      cbn [eval]. pose proof (bits_ok _ _ fitting).
      rewrite compute_ok, (mod_of_multiple _ _ bits 64 ltac:(lia) P),
        (same_word_ok w (SP here)) by auto.
      symmetry. apply (mod_of_multiple _ _ bits (stack_bits (case here))); [lia|].
      destruct (residue_ok _ _ fitting) as [k E]. exists k. lia.
  Qed.

  Lemma under_mask_ok x mask : eval env (under_mask here x mask) = Z.land (eval env x) mask.
  Proof.
    unfold under_mask. set (upper := Z.log2_up _). set (lower := Z.log2 _). clearbody lower upper.
    destruct (_ && _) eqn:C; [succeeded; subst mask|reflexivity].
    rewrite low_bits_ok. cbn [eval apply]. rewrite low_bits_ok, !Z.shiftl_1_l, run_of_ones; lia.
  Qed.

  Lemma fold_ok o x y : eval env (fold here o x y) = apply o (eval env x) (eval env y).
  Proof.
    destruct o, x, y; cbn [fold]; rewrite ?low_bits_ok, ?under_mask_ok, ?compute_ok;
      try reflexivity; apply Z.land_comm.
  Qed.
End Truth.
