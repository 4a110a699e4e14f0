(* Integer polynomials. They are kept sorted so that equal terms meet, but no proof needs that. *)
From Fieldforge Require Export Syntax.

(* A lemma's own variable, or a quotient that its derivation names. *)
Inductive variable := Given (n : positive) | Fresh (n : Z).
Definition monomial := list variable.
Definition polynomial := list (monomial * Z).

Definition compare_variables (u v : variable) : comparison :=
  match u, v with
  | Given m, Given n => (m ?= n)%positive
  | Fresh m, Fresh n => m ?= n
  | Given _, Fresh _ => Lt
  | Fresh _, Given _ => Gt
  end.

Fixpoint compare_monomials (m n : monomial) : comparison :=
  match m, n with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | u :: m, v :: n => match compare_variables u v with Eq => compare_monomials m n | c => c end
  end.

Lemma compare_monomials_eq m : forall n, compare_monomials m n = Eq -> m = n.
Proof.
  induction m as [|u m IH]; intros [|v n]; simpl; try congruence.
  destruct (compare_variables u v) eqn:E; try discriminate. intros H. f_equal; auto.
  destruct u, v; try discriminate; f_equal; [now apply Pos.compare_eq|now apply Z.compare_eq].
Qed.

Fixpoint add (p : polynomial) : polynomial -> polynomial :=
  match p with
  | [] => fun q => q
  | (m, a) :: p' => fix add_p q :=
      match q with
      | [] => p
      | (n, b) :: q' =>
          match compare_monomials m n with
          | Gt => (m, a) :: add p' q
          | Lt => (n, b) :: add_p q'
          | Eq => let sum := a + b in if sum =? 0 then add p' q' else (m, sum) :: add p' q'
          end
      end
  end.

Definition constant (z : Z) : polynomial := if z =? 0 then [] else [([], z)].
Definition single (v : variable) : polynomial := [([v], 1)].
Definition scale (z : Z) (p : polynomial) : polynomial :=
  if z =? 0 then [] else map (fun '(m, a) => (m, z * a)) p.
Definition subtract (p q : polynomial) := add p (scale (-1) q).

Fixpoint insert (v : variable) (m : monomial) : monomial :=
  match m with
  | [] => [v]
  | u :: m' => match compare_variables v u with Lt => u :: insert v m' | _ => v :: m end
  end.

Definition times_term (m : monomial) (a : Z) (q : polynomial) : polynomial :=
  fold_right (fun '(n, b) => add [(fold_right insert n m, a * b)]) [] q.
Definition mul (p q : polynomial) : polynomial :=
  fold_right (fun '(m, a) => add (times_term m a q)) [] p.

Definition equal (p q : polynomial) : bool := match subtract p q with [] => true | _ => false end.
Definition as_constant (p : polynomial) : option Z :=
  match p with [] => Some 0 | [([], z)] => Some z | _ => None end.

Fixpoint divide_exactly (p : polynomial) (d : Z) : option polynomial :=
  match p with
  | [] => Some []
  | (m, a) :: p' => let b := a / d in
                    require d * b =? a; do q <- divide_exactly p' d; Some ((m, b) :: q)
  end.

Definition known_before (next : Z) (v : variable) :=
  match v with Fresh n => n <? next | _ => true end.
Definition in_scope (next : Z) (p : polynomial) :=
  forallb (fun '(m, _) => forallb (known_before next) m) p.

Section Value.
  Variable env : variable -> Z.

  Fixpoint product (m : monomial) : Z := match m with [] => 1 | v :: m => env v * product m end.
  Fixpoint at_point (p : polynomial) : Z :=
    match p with [] => 0 | (m, a) :: p => a * product m + at_point p end.

  Lemma add_ok p : forall q, at_point (add p q) = at_point p + at_point q.
  Proof.
    induction p as [|[m a] p IHp]; [reflexivity|]. induction q as [|[n b] q IHq]; [simpl; ring|].
    simpl in *. destruct (compare_monomials m n) eqn:E.
    - apply compare_monomials_eq in E. subst n.
      destruct (Z.eqb_spec (a + b) 0); simpl; rewrite IHp; [replace b with (- a) by lia|]; ring.
    - simpl. rewrite IHq. ring.
    - simpl. rewrite IHp. simpl. ring.
  Qed.

  Lemma constant_ok z : at_point (constant z) = z.
  Proof. unfold constant. destruct (Z.eqb_spec z 0); simpl; lia. Qed.

  Lemma single_ok v : at_point (single v) = env v.
  Proof. cbn [at_point single product]. ring. Qed.

  Lemma scale_ok z p : at_point (scale z p) = z * at_point p.
  Proof.
    unfold scale. destruct (Z.eqb_spec z 0); [subst; reflexivity|].
    induction p as [|[m a] p IH]; simpl; [|rewrite IH]; ring.
  Qed.

  Lemma subtract_ok p q : at_point (subtract p q) = at_point p - at_point q.
  Proof. unfold subtract. rewrite add_ok, scale_ok. ring. Qed.

  Lemma insert_ok v m : product (insert v m) = env v * product m.
  Proof.
    induction m as [|u m IH]; simpl; [|destruct (compare_variables v u); simpl; rewrite ?IH]; ring.
  Qed.

  Lemma times_term_ok m a q : at_point (times_term m a q) = a * product m * at_point q.
  Proof.
    assert (merged : forall n, product (fold_right insert n m) = product m * product n).
    { intros n. induction m; cbn [fold_right product]; rewrite ?insert_ok, ?IHm; ring. }
    unfold times_term. induction q as [|[n b] q IH]; cbn [fold_right at_point]; [ring|].
    rewrite add_ok, IH. cbn [at_point]. rewrite merged. ring.
  Qed.

  Lemma mul_ok p q : at_point (mul p q) = at_point p * at_point q.
  Proof.
    induction p as [|[m a] p IH]; simpl; [reflexivity|]. rewrite add_ok, times_term_ok, IH. ring.
  Qed.

  Lemma equal_ok p q : equal p q = true -> at_point p = at_point q.
  Proof.
    unfold equal. pose proof (subtract_ok p q).
    destruct (subtract p q); [simpl in *; lia|discriminate].
  Qed.

  Lemma as_constant_ok p z : as_constant p = Some z -> at_point p = z.
  Proof. unfold as_constant. intros. succeeded; simpl; ring. Qed.

  Lemma divide_exactly_ok d p : forall q, divide_exactly p d = Some q ->
    at_point p = d * at_point q.
  Proof.
    induction p as [|[m a] p IH]; simpl; intros q H; succeeded; simpl; [ring|].
    rewrite (IH _ eq_refl). replace a with (d * (a / d)) at 1 by assumption. ring.
  Qed.
End Value.

#[export] Hint Rewrite add_ok constant_ok single_ok scale_ok subtract_ok mul_ok : polynomial.

Definition agree (next : Z) (env env' : variable -> Z) :=
  forall v, known_before next v = true -> env' v = env v.

Lemma in_scope_ok next env env' p :
  agree next env env' -> in_scope next p = true -> at_point env' p = at_point env p.
Proof.
  intros same. induction p as [|[m a] p IH]; simpl; intros H; [reflexivity|].
  apply andb_prop in H as [H rest]. rewrite IH by assumption. do 2 f_equal.
  induction m as [|v m IHm]; simpl in *; [reflexivity|]. succeeded. rewrite same, IHm; auto.
Qed.
