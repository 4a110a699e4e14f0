(* Lemmas about integers, and the replay of their derivations. They know nothing of a machine, so
   one serves every lane, and every product of a formula, that takes the same steps. *)
From Fieldforge Require Export Expression.

Record lemma := { premises : list (claim positive); conclusions : list (claim positive) }.

Definition valid (l : lemma) :=
  forall actual, Forall (is_true_at actual) (premises l) ->
                 Forall (is_true_at actual) (conclusions l).

(* Commands that write an entry of the table say which, as `i`. A `premise` is a position among the
   lemma's premises, counted from 1. *)
Inductive command :=
| Assume (i premise : positive)                 (* a range *)
| Define (premise : positive) (h : hint)        (* a variable, by what it is congruent to *)
| Identify (premise like : positive)            (* two variables that are made in the same way *)
| Confine (i premise : positive) (f g : form)   (* a bitwise operation on words gives a word *)
| Derive (i : positive) (step : rule)
| Divide (remainder quotient : positive) (f : form) (d : Z).  (* a fresh variable for f / d *)

Inductive derivation :=
| Then (first : command) (rest : derivation)
| Cases (i : positive) (middle : Z) (up_to above : derivation)
| Absurd (i : positive)                         (* its range is empty *)
| Finish (reasons : list (hint * form)).        (* one for each conclusion *)

Record progress := { facts : table; next_fresh : Z; defined : PositiveMap.t polynomial }.

Definition outset :=
  {| facts := PositiveMap.empty _; next_fresh := 0; defined := PositiveMap.empty _ |}.

Definition look_up (p : progress) (v : positive) : polynomial :=
  match PositiveMap.find v (defined p) with Some x => x | None => single (Given v) end.
Definition polynomial_of (p : progress) := expand (facts p) (fun v => Some (look_up p v)).

Definition learn (p : progress) (i : positive) (r : range) : progress :=
  {| facts := PositiveMap.add i r (facts p); next_fresh := next_fresh p; defined := defined p |}.
Definition define (p : progress) (v : positive) (x : polynomial) : progress :=
  {| facts := facts p; next_fresh := next_fresh p; defined := PositiveMap.add v x (defined p) |}.
Definition with_fresh_used (p : progress) : progress :=
  {| facts := facts p; next_fresh := next_fresh p + 1; defined := defined p |}.

Definition as_operation (c : claim positive) :=
  match c with
  | Congruent (Read v) (Apply o (Read x) (Read y)) 0 => Some (v, o, x, y)
  | _ => None
  end.

Definition is_bitwise (o : operator) :=
  match o with BitAnd | BitOr | BitXor => true | _ => false end.

Definition largest_word := 2 ^ 64 - 1.

Definition obey (given : ledger (claim positive)) (p : progress) (order : command) :=
  let q := Fresh (next_fresh p) in
  match order with
  | Assume i n =>
      match entry given n with
      | Some (Between e lower upper) =>
          do x <- polynomial_of p e NoHint; Some (learn p i (Range x lower upper))
      | _ => None
      end
  | Define n h =>
      match entry given n with
      | Some (Congruent (Read v) e modulus) =>
          do x <- polynomial_of p e h;
          if modulus =? 0 then Some (define p v x)
          else require in_scope (next_fresh p) (subtract (single (Given v)) x);
               Some (define (with_fresh_used p) v (add x (scale modulus (single q))))
      | _ => None
      end
  | Identify n n' =>
      do (v, o, x, y) <- (do c <- entry given n; as_operation c);
      do (v', o', x', y') <- (do c <- entry given n'; as_operation c);
      let agrees a b := equal (look_up p a) (look_up p b) in
      require same_operator o o' &&
              (agrees x x' && agrees y y' || is_bitwise o && agrees x y' && agrees y x');
      Some (define p v (look_up p v'))
  | Confine i n f g =>
      do (v, o, x, y) <- (do c <- entry given n; as_operation c);
      require is_bitwise o && is_at_most (facts p) f (look_up p x) largest_word &&
              is_at_most (facts p) g (look_up p y) largest_word;
      Some (learn p i (Range (look_up p v) 0 largest_word))
  | Derive i step => do r <- derive (facts p) step; Some (learn p i r)
  | Divide i j f d =>
      do r <- range_of (facts p) f;
      require (0 <? d) && in_scope (next_fresh p) (subject r);
      Some (learn (learn (with_fresh_used p) i (remainder_range q r d)) j (quotient_range q r d))
  end.

(* For a congruence, the range is a single number. So its polynomial less that number is zero, and
   may be subtracted. *)
Definition is_shown (p : progress) (c : claim positive) (h : hint) (r : range) : bool :=
  match c with
  | Between e lower upper =>
      match polynomial_of p e h with
      | Some x => equal x (subject r) && (lower <=? least r) && (most r <=? upper)
      | None => false
      end
  | Congruent e f modulus =>
      match polynomial_of p (e -' f) h with
      | Some x => (least r =? most r) &&
                  if divide_exactly (subtract x (subtract (subject r) (constant (least r)))) modulus
                  then true else false
      | None => false
      end
  end.

Fixpoint all_shown (p : progress) (claims : list (claim positive)) (reasons : list (hint * form)) :=
  match claims, reasons with
  | [], _ => true
  | c :: claims, (h, f) :: reasons =>
      match range_of (facts p) f with
      | Some r => is_shown p c h r && all_shown p claims reasons
      | None => false
      end
  | _, [] => false
  end.

Definition lower_case (r : range) (middle : Z) := Range (subject r) (least r) middle.
Definition upper_case (r : range) (middle : Z) := Range (subject r) (middle + 1) (most r).

Fixpoint replay (given : ledger (claim positive)) (goals : list (claim positive)) (p : progress)
    (a : derivation) : bool :=
  match a with
  | Then order rest =>
      match obey given p order with Some p => replay given goals p rest | None => false end
  | Cases i middle up_to above =>
      match PositiveMap.find i (facts p) with
      | Some r => in_scope (next_fresh p) (subject r) &&
                  replay given goals (learn p i (lower_case r middle)) up_to &&
                  replay given goals (learn p i (upper_case r middle)) above
      | None => false
      end
  | Absurd i =>
      match PositiveMap.find i (facts p) with Some r => most r <? least r | None => false end
  | Finish reasons => all_shown p goals reasons
  end.

Definition is_derived '((l, a) : lemma * derivation) : bool :=
  replay (ledger_of (premises l)) (conclusions l) outset a.

Lemma bitwise_word o x y : is_bitwise o = true ->
  0 <= x <= largest_word -> 0 <= y <= largest_word -> 0 <= apply o x y <= largest_word.
Proof.
  assert (word : forall z, 0 <= z <= largest_word <-> Z.shiftr z 64 = 0).
  { intros z. rewrite Z.shiftr_div_pow2 by easy. unfold largest_word. Z.div_mod_to_equations. lia. }
  rewrite !word. destruct o; try discriminate; intros _ X Y; cbn [apply];
    now rewrite ?Z.shiftr_land, ?Z.shiftr_lor, ?Z.shiftr_lxor, X, Y.
Qed.

Section Truth.
  Variables (actual : positive -> Z) (given : ledger (claim positive)).
  Hypothesis true_premises : every (is_true_at actual) (entries given).

  Record describes (env : variable -> Z) (p : progress) : Prop := {
    right_variables : forall v, env (Given v) = actual v;
    right_facts : all_hold env (facts p);
    right_definitions : forall v, at_point env (look_up p v) = actual v
  }.

  (* It holds whatever the variables that are not yet named stand for, so naming one keeps it. *)
  Definition invariant (p : progress) : Prop :=
    exists env, forall env', agree (next_fresh p) env env' -> describes env' p.

  Lemma invariant_somewhere p : invariant p -> exists env, describes env p.
  Proof. intros [env H]. exists env. now apply H. Qed.

  Lemma invariant_kept p p' : invariant p -> next_fresh p' = next_fresh p ->
    (forall env, describes env p -> describes env p') -> invariant p'.
  Proof. intros [env I] E H. exists env. rewrite E. auto. Qed.

  Lemma name_quotient p p' x d : invariant p -> in_scope (next_fresh p) x = true ->
    next_fresh p' = next_fresh p + 1 ->
    (forall env, describes env (with_fresh_used p) ->
                 env (Fresh (next_fresh p)) = at_point env x / d -> describes env p') ->
    invariant p'.
  Proof.
    intros [env I] scope E H.
    exists (fun v => if known_before (next_fresh p) v then env v else at_point env x / d).
    rewrite E. intros env' same. assert (old : agree (next_fresh p) env env').
    { intros v known. rewrite same, known; [reflexivity|]. destruct v; auto. simpl in *. lia. }
    apply H; [now destruct (I _ old)|].
    rewrite (in_scope_ok _ _ _ _ old scope), same; simpl; [now rewrite Z.ltb_irrefl|lia].
  Qed.

  Lemma learn_ok env p i r : describes env p -> holds env r -> describes env (learn p i r).
  Proof. intros [] H. split; auto. now apply every_add. Qed.

  Lemma define_ok env p v x : describes env p -> at_point env x = actual v ->
    describes env (define p v x).
  Proof.
    intros [] H. split; auto. intros u. unfold look_up; simpl. destruct (Pos.eq_dec u v) as [->|].
    - now rewrite PositiveMap.gss.
    - rewrite PositiveMap.gso by assumption. apply right_definitions0.
  Qed.

  Lemma polynomial_of_ok env p e h x : describes env p -> polynomial_of p e h = Some x ->
    at_point env x = eval actual e.
  Proof. intros []. apply expand_ok; auto. now intros v y [= <-]. Qed.

  Lemma operation_ok n v o x y : (do c <- entry given n; as_operation c) = Some (v, o, x, y) ->
    actual v = apply o (actual x) (actual y).
  Proof.
    destruct (entry given n) as [c|] eqn:E; [apply true_premises in E|discriminate].
    unfold as_operation. intros H. succeeded. destruct E. simpl in *. lia.
  Qed.

  Lemma obey_ok order p p' : obey given p order = Some p' -> invariant p -> invariant p'.
  Proof.
    intros H I. destruct order as [i n|n h|n n'|i n f g|i step|i j f d]; cbn [obey] in H.
    - destruct (entry given n) eqn:E; [apply true_premises in E|discriminate]. succeeded.
      apply (invariant_kept p); auto. intros env D. apply learn_ok; auto.
      unfold holds; simpl. now erewrite polynomial_of_ok by eassumption.
    - destruct (entry given n) as [[|[|v| |] e modulus]|] eqn:E; try discriminate.
      apply true_premises in E as [k E]. cbn [eval] in E.
      destruct (polynomial_of p e h) as [x|] eqn:X; [|discriminate].
      destruct (Z.eqb_spec modulus 0); succeeded.
      + apply (invariant_kept p); auto. intros env D. apply define_ok; auto.
        erewrite polynomial_of_ok by eassumption. lia.
      + eapply (name_quotient p _ _ modulus); eauto. intros env D Q. apply define_ok; auto.
        autorewrite with polynomial in *.
        rewrite Q, (polynomial_of_ok _ _ _ _ _ D X), (right_variables _ _ D), E, Z.div_mul; lia.
    - destruct (do c <- entry given n; _) as [[[[v o] x] y]|] eqn:A; [|discriminate].
      destruct (do c <- entry given n'; _) as [[[[v' o'] x'] y']|] eqn:B; [|discriminate].
      apply operation_ok in A, B. destruct (_ && _) eqn:C; [injection H as <-|discriminate].
      apply andb_prop in C as [<-%same_operator_ok C].
      apply (invariant_kept p); auto. intros env D. apply define_ok; auto.
      assert (agreed : forall a b, equal (look_up p a) (look_up p b) = true -> actual a = actual b).
      { intros a b E%(equal_ok env). now rewrite !(right_definitions _ _ D) in E. }
      rewrite (right_definitions _ _ D), A, B. apply orb_prop in C as [C|C]; succeeded.
      + now rewrite (agreed x x'), (agreed y y').
      + rewrite (agreed x y'), (agreed y x') by assumption.
        destruct o; try discriminate; simpl; auto using Z.land_comm, Z.lor_comm, Z.lxor_comm.
    - destruct (do c <- entry given n; _) as [[[[v o] x] y]|] eqn:A; [|discriminate].
      apply operation_ok in A. succeeded. apply (invariant_kept p); auto. intros env D.
      apply learn_ok; auto. unfold holds. cbn [subject least most].
      rewrite (right_definitions _ _ D), A, <- !(right_definitions _ _ D).
      apply bitwise_word; eauto using is_at_most_ok, right_facts.
    - succeeded. apply (invariant_kept p); auto. intros env D. apply learn_ok; auto.
      eapply derive_ok; [apply D|eassumption].
    - succeeded. eapply (name_quotient p _ _ d); eauto. intros env D Q.
      destruct (division_ok env (Fresh (next_fresh p)) r d); auto using learn_ok.
      eapply range_of_ok; [apply D|eassumption].
  Qed.

  Lemma cases_ok p i r middle : invariant p -> PositiveMap.find i (facts p) = Some r ->
    in_scope (next_fresh p) (subject r) = true ->
    invariant (learn p i (lower_case r middle)) \/ invariant (learn p i (upper_case r middle)).
  Proof.
    intros [env I] found scope.
    destruct (Z.le_gt_cases (at_point env (subject r)) middle); [left|right];
      exists env; intros env' same; specialize (I _ same); apply learn_ok; auto;
      apply I in found; pose proof (in_scope_ok _ _ _ _ same scope); unfold holds in *; simpl; lia.
  Qed.

  Lemma is_shown_ok env p c h r : describes env p -> holds env r -> is_shown p c h r = true ->
    is_true_at actual c.
  Proof.
    unfold holds. intros D R H. destruct c; cbn [is_shown] in H;
      (destruct (polynomial_of _ _ _) as [z|] eqn:X; [|discriminate]);
      apply (polynomial_of_ok _ _ _ _ _ D) in X; simpl in *.
    - succeeded. rewrite <- X, (equal_ok env z (subject r)) by assumption. lia.
    - destruct (divide_exactly _ _) as [q|] eqn:Q; succeeded. apply (divide_exactly_ok env) in Q.
      autorewrite with polynomial in Q. exists (at_point env q). lia.
  Qed.

  Lemma replay_ok goals a : forall p, replay given goals p a = true -> invariant p ->
    Forall (is_true_at actual) goals.
  Proof.
    induction a as [order rest IH|i middle up_to IHlower above IHupper|i|reasons];
      cbn [replay]; intros p H I.
    - succeeded. eauto using obey_ok.
    - destruct (PositiveMap.find i (facts p)) as [r|] eqn:found; succeeded.
      destruct (cases_ok p i r middle); eauto.
    - destruct (invariant_somewhere _ I) as [env D].
      destruct (PositiveMap.find i (facts p)) eqn:found; succeeded. apply D in found.
      unfold holds in found. lia.
    - destruct (invariant_somewhere _ I) as [env D]. revert reasons H.
      induction goals; simpl; intros; succeeded; constructor; eauto.
      eapply is_shown_ok; eauto. eapply range_of_ok; [apply D|eassumption].
  Qed.

  Lemma invariant_at_outset : invariant outset.
  Proof.
    exists (fun v => match v with Given n => actual n | Fresh _ => 0 end). intros env same.
    split; [intros; now rewrite same|apply every_empty|].
    intros v. unfold look_up; simpl. now rewrite PositiveMap.gempty, single_ok, same.
  Qed.
End Truth.

Theorem is_derived_ok l : is_derived l = true -> valid (fst l).
Proof.
  destruct l as [l a]. intros H actual P.
  eapply replay_ok; eauto using invariant_at_outset. now apply ledger_of_ok.
Qed.
