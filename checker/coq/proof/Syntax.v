(* Comparing and rewriting expressions and claims, and numbered tables of anything. *)
From Coq Require Export Lia FMapPositive.
From Fieldforge Require Export Contract.

(* Takes apart a hypothesis which says that a chain of `do` and `require` succeeded. *)
Ltac succeeded :=
  repeat match goal with
  | H : Some _ = Some _ |- _ => injection H as H; try subst
  | H : None = Some _ |- _ => discriminate H
  | H : false = true |- _ => discriminate H
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : (_ =? _) = true |- _ => apply Z.eqb_eq in H
  | H : (_ <=? _) = true |- _ => apply Z.leb_le in H
  | H : (_ <? _) = true |- _ => apply Z.ltb_lt in H
  | H : match ?x with _ => _ end = Some _ |- _ => destruct x eqn:?
  | H : match ?x with _ => _ end = true |- _ => destruct x eqn:?
  end.

(* A power is a slow loop once extracted, and a shift is not. *)
Definition compute (o : operator) (x y : Z) : Z :=
  match o, 0 <=? y with
  | ShiftLeft, true => Z.shiftl x y
  | ShiftRight, true => Z.shiftr x y
  | LowBits, true => x mod Z.shiftl 1 y
  | _, _ => apply o x y
  end.

Lemma compute_ok o x y : compute o x y = apply o x y.
Proof.
  unfold compute. destruct o, (Z.leb_spec 0 y); cbn [apply];
    rewrite ?Z.shiftl_1_l, ?Z.shiftl_mul_pow2, ?Z.shiftr_div_pow2; auto.
Qed.

Definition same_operator (o o' : operator) : bool :=
  match o, o' with
  | Plus, Plus | Minus, Minus | Times, Times | ShiftLeft, ShiftLeft | ShiftRight, ShiftRight
  | LowBits, LowBits | BitAnd, BitAnd | BitOr, BitOr | BitXor, BitXor => true
  | _, _ => false
  end.

Lemma same_operator_ok o o' : same_operator o o' = true -> o = o'.
Proof. now destruct o, o'. Qed.

Section Same.
  Context {A : Type} (same_variable : A -> A -> bool).

  Fixpoint same (e f : expr A) : bool :=
    match e, f with
    | Const y, Const z => y =? z
    | Read a, Read b => same_variable a b
    | Apply o x y, Apply o' x' y' => same_operator o o' && same x x' && same y y'
    | IfZero t x y, IfZero t' x' y' => same t t' && same x x' && same y y'
    | _, _ => false
    end.

  Definition same_claim (c d : claim A) : bool :=
    match c, d with
    | Between x a b, Between x' a' b' => same x x' && (a =? a') && (b =? b')
    | Congruent x y m, Congruent x' y' m' => same x x' && same y y' && (m =? m')
    | _, _ => false
    end.

  Hypothesis same_variable_ok : forall a b, same_variable a b = true -> a = b.

  Lemma same_ok e : forall f, same e f = true -> e = f.
  Proof.
    induction e; intros []; simpl; intros; succeeded; f_equal; auto using same_operator_ok.
  Qed.

  Lemma same_claim_ok c d : same_claim c d = true -> c = d.
  Proof. destruct c, d; simpl; intros; succeeded; f_equal; auto using same_ok. Qed.
End Same.

Section Substitution.
  Context {A B : Type} (image : A -> option (expr B)).

  Fixpoint substitute (e : expr A) : option (expr B) :=
    match e with
    | Const z => Some (Const z)
    | Read a => image a
    | Apply o x y => do x <- substitute x; do y <- substitute y; Some (Apply o x y)
    | IfZero t x y =>
        do t <- substitute t; do x <- substitute x; do y <- substitute y; Some (IfZero t x y)
    end.

  Definition instance (c : claim A) : option (claim B) :=
    match c with
    | Between x a b => do x <- substitute x; Some (Between x a b)
    | Congruent x y m => do x <- substitute x; do y <- substitute y; Some (Congruent x y m)
    end.

  Variables (actual : A -> Z) (env : B -> Z).
  Hypothesis image_ok : forall a x, image a = Some x -> eval env x = actual a.

  Lemma substitute_ok e : forall x, substitute e = Some x -> eval env x = eval actual e.
  Proof.
    induction e; simpl; intros; succeeded; simpl; auto;
      now rewrite ?(IHe1 _ eq_refl), ?(IHe2 _ eq_refl), ?(IHe3 _ eq_refl).
  Qed.

  Lemma instance_ok c d : instance c = Some d -> is_true_at env d <-> is_true_at actual c.
  Proof.
    destruct c; simpl; intros; succeeded; simpl;
      now repeat match goal with E : substitute _ = Some _ |- _ =>
                   apply substitute_ok in E; rewrite E end.
  Qed.
End Substitution.

Definition every {A} (P : A -> Prop) (t : PositiveMap.t A) :=
  forall i x, PositiveMap.find i t = Some x -> P x.

Lemma every_empty {A} (P : A -> Prop) : every P (PositiveMap.empty A).
Proof. intros i x. now rewrite PositiveMap.gempty. Qed.

Lemma every_add {A} (P : A -> Prop) t i x : every P t -> P x -> every P (PositiveMap.add i x t).
Proof.
  intros T X j y. destruct (Pos.eq_dec j i) as [->|].
  - rewrite PositiveMap.gss. congruence.
  - rewrite PositiveMap.gso by assumption. apply T.
Qed.

(* Entries are numbered from 1, in the order in which they come. *)
Record ledger {A : Type} := { entries : PositiveMap.t A; next_entry : positive }.
Arguments ledger : clear implicits.

Definition entry {A} (l : ledger A) (i : positive) := PositiveMap.find i (entries l).
Definition enter {A} (l : ledger A) (x : A) : ledger A :=
  {| entries := PositiveMap.add (next_entry l) x (entries l);
     next_entry := Pos.succ (next_entry l) |}.
Definition ledger_of {A} (items : list A) : ledger A :=
  fold_left enter items {| entries := PositiveMap.empty A; next_entry := 1 |}.

Lemma ledger_of_ok {A} (P : A -> Prop) items :
  Forall P items -> every P (entries (ledger_of items)).
Proof.
  unfold ledger_of. intros all. set (l := Build_ledger _ _ _).
  assert (T : every P (entries l)) by apply every_empty. revert T. generalize l.
  induction all; simpl; intros; [assumption|]. apply IHall. now apply every_add.
Qed.
