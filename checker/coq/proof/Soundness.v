(* Whatever the checker accepts meets its contract. *)
From Coq Require Import Lia FMapPositive.
From Fieldforge Require Export Checker.

Section Call.
  Variables (c : contract) (entry : state) (noise : nat -> register -> bool).
  Hypothesis pre : precondition c entry.

  Definition describes (env : variable -> Z) (p : progress) (s : state) : Prop :=
    starts_right entry env /\ all_hold env (facts p) /\ depicts c entry env (machine p) s.

  (* It holds whatever the variables that are not yet named stand for, so naming one keeps it. *)
  Definition invariant (p : progress) (s : state) : Prop :=
    exists env, forall env', agree (next_fresh p) env env' -> describes env' p s.

  Definition ends_well (p : progress) (s : state) : Prop :=
    exists exit, run noise (to_run p) s = Some (exit, map (event entry) (to_touch p)) /\
                 postcondition c entry exit.

  Lemma invariant_somewhere p s : invariant p s -> exists env, describes env p s.
  Proof. intros [env H]. exists env. now apply H. Qed.

  Lemma learn_ok env p s i r : describes env p s -> holds env r -> describes env (learn p i r) s.
  Proof. intros (S & T & D) H. split; [|split]; simpl; auto using all_hold_add. Qed.

  Lemma look_up_ok env m s : starts_right entry env -> depicts c entry env m s ->
    forall q p, look_up c m q = Some p -> at_point env p = measure entry s q.
  Proof.
    intros [] D [r|r offset|r offset] p H';
      cbn [look_up entry_picture in_register in_cell measure] in *;
      succeeded; rewrite ?single_ok; auto.
    eapply right_cells; eauto using allowed_ok.
  Qed.

  Lemma assumptions_ok e lower upper :
    In (e, lower, upper) (assumptions c) -> lower <= eval (measure entry entry) e <= upper.
  Proof.
    intros [H|H]; [|apply in_app_or in H as [H|H]; apply in_map_iff in H].
    - injection H as <- <- <-.
      pose proof (regions_fit _ _ pre _ (or_introl eq_refl)) as below.
      pose proof (regions_fit _ _ pre _ (or_intror (or_introl eq_refl))) as above.
      unfold first_address, end_address in *. cbn [base start limit eval measure] in *. lia.
    - destruct H as ([e' max] & E & member). injection E as <- <- <-.
      exact (proj1 (Forall_forall _ _) (inputs_bounded _ _ pre) _ member).
    - destruct H as (n & E & _). injection E as <- <- <-.
      pose proof (registers_are_words _ _ pre (Gpr (Z.of_nat n))). cbn [eval measure]. lia.
  Qed.

  Lemma divide_ok p s i j f r d :
    invariant p s -> range_of (facts p) f = Some r -> 0 < d ->
      in_scope (next_fresh p) (subject r) = true ->
    let q := Fresh (next_fresh p) in
    invariant (with_fresh_used
                 (learn (learn p i (remainder_range q r d)) j (quotient_range q r d))) s.
  Proof.
    intros [env I] R positive scope q.
    exists (fun v => if known_before (next_fresh p) v then env v else at_point env (subject r) / d).
    intros env' same. cbn [with_fresh_used learn next_fresh] in same.
    assert (old : agree (next_fresh p) env env').
    { intros v known. rewrite same, known; [reflexivity|]. destruct v; auto. simpl in *. lia. }
    specialize (I _ old). destruct (division_ok env' q r d) as [Q M]; auto.
    - eapply range_of_ok; [apply I|eassumption].
    - rewrite (in_scope_ok _ _ _ _ old scope), same; simpl; [now rewrite Z.ltb_irrefl|lia].
    - exact (learn_ok _ _ _ j _ (learn_ok _ _ _ i _ I M) Q).
  Qed.

  Lemma obey_ok order p p' s : obey c p order = Some p' -> invariant p s ->
    (forall s', invariant p' s' -> ends_well p' s') -> ends_well p s.
  Proof.
    intros H I continue. destruct order as [i n|i step|i j f d|hints]; cbn [obey] in H.
    - succeeded. apply (continue s). destruct I as [env I]. exists env. intros env' same.
      specialize (I _ same). apply learn_ok; [assumption|]. destruct I as (S & T & _).
      unfold holds; simpl. erewrite expand_ok; eauto using look_up_ok, entry_depicted.
      eauto using assumptions_ok, nth_error_In.
    - succeeded. apply (continue s). destruct I as [env I]. exists env. intros env' same.
      specialize (I _ same). apply learn_ok; [assumption|]. eapply derive_ok; [apply I|eassumption].
    - succeeded. apply (continue s). eapply divide_ok; eassumption.
    - unfold ends_well at 1. destruct (to_run p) as [|i later]; [discriminate|].
      destruct (consume _ _ _ _) as [untouched|] eqn:C; [|discriminate].
      destruct (follow_all _ _ _ _ _ _) as [m|] eqn:F; [injection H as <-|discriminate].
      destruct (continue (fold_left (perform (noise (length later)) s) (effects i) s))
        as (exit & R & post).
      + destruct I as [env I]. exists env. intros env' same. destruct (I _ same) as (S & T & D).
        split; [|split]; auto. eapply follow_all_ok; eassumption.
      + destruct (invariant_somewhere _ _ I) as (env & S & _ & D).
        destruct (consume_ok _ _ _ pre S _ _ D _ _ _ C) as [touched aligned].
        exists exit. cbn [run to_run to_touch] in *. now rewrite aligned, R, touched.
  Qed.

  Lemma cases_ok p s i r middle : invariant p s -> PositiveMap.find i (facts p) = Some r ->
    in_scope (next_fresh p) (subject r) = true ->
    invariant (learn p i (lower_case r middle)) s \/ invariant (learn p i (upper_case r middle)) s.
  Proof.
    intros [env I] found scope.
    destruct (Z.le_gt_cases (at_point env (subject r)) middle); [left|right];
      exists env; intros env' same; specialize (I _ same); apply learn_ok; auto;
      apply I in found; pose proof (in_scope_ok _ _ _ _ same scope); unfold holds in *; simpl; lia.
  Qed.

  Lemma all_shown_ok env p s test (claim : expr quantity * Z -> Prop) : describes env p s ->
    (forall e x r z, at_point env x = eval (measure entry s) e -> holds env r ->
                     test x r z = true -> claim (e, z)) ->
    forall claims reasons, all_shown c p test claims reasons = true -> Forall claim claims.
  Proof.
    intros (S & T & D) test_ok.
    induction claims as [|[e z] claims IH]; intros reasons H; [constructor|].
    simpl in H. succeeded. constructor; [|eauto].
    eapply test_ok; [eapply expand_ok|eapply range_of_ok|]; eauto using look_up_ok.
  Qed.

  Lemma finish_ok env p s bounds multiples : describes env p s -> has_returned (machine p) = true ->
    all_shown c p is_bounded (output_bounds c) bounds = true ->
    all_shown c p is_multiple (congruences c) multiples = true -> postcondition c entry s.
  Proof.
    intros I returned B M. pose proof I as ([entries cells] & _ & D).
    assert (is_ok : forall r y,
      register_is (machine p) r (Some y) = true -> registers s r = at_point env y).
    { unfold register_is, same_known. intros r y H.
      destruct (in_register _ r) eqn:R; [|discriminate].
      rewrite <- (right_registers _ _ _ _ _ D _ _ R). now apply equal_ok. }
    apply andb_prop in returned as [returned saved]. apply andb_prop in returned as [rip rsp].
    split.
    - refine (all_shown_ok _ _ _ _ _ I _ _ _ M). unfold is_multiple, holds. intros e x r z X R H.
      destruct (divide_exactly _ z) as [q|] eqn:Q; succeeded. apply (divide_exactly_ok env) in Q.
      autorewrite with polynomial in Q. exists (at_point env q). lia.
    - refine (all_shown_ok _ _ _ _ _ I _ _ _ B). unfold is_bounded, holds. intros e x r z X R H.
      succeeded. simpl. rewrite <- X, (equal_ok env x (subject r)) by assumption. lia.
    - now rewrite (is_ok _ _ rip), single_ok, cells, Z.add_0_r.
    - now rewrite (is_ok _ _ rsp), add_ok, single_ok, constant_ok, entries.
    - intros r member. pose proof (proj1 (forallb_forall _ _) saved r member) as H.
      apply in_map_iff in member as (n & <- & _). now rewrite (is_ok _ _ H), single_ok.
    - apply D.
  Qed.

  Lemma replay_ok a : forall p s, replay c p a = true -> invariant p s -> ends_well p s.
  Proof.
    induction a as [order rest IH|i middle up_to IHlower above IHupper|i|bounds multiples];
      cbn [replay]; intros p s H I.
    - succeeded. eauto using obey_ok.
    - destruct (PositiveMap.find i (facts p)) as [r|] eqn:found; succeeded.
      destruct (cases_ok p s i r middle) as [case|case]; auto;
        [apply IHlower in case|apply IHupper in case]; assumption.
    - destruct (invariant_somewhere _ _ I) as (env & _ & T & _).
      destruct (PositiveMap.find i (facts p)) eqn:found; succeeded. apply T in found.
      unfold holds in found. lia.
    - destruct (invariant_somewhere _ _ I) as [env D]. unfold ends_well.
      destruct (to_run p), (to_touch p); succeeded. exists s. eauto using finish_ok.
  Qed.

  Lemma invariant_at_outset program touched : invariant (outset program touched) entry.
  Proof.
    exists (fun v => match v with
                     | Entry n => registers entry (Gpr n)
                     | Cell n offset => memory entry (registers entry (Gpr n) + offset)
                     | Fresh _ => 0
                     end).
    intros env same. assert (starts_right entry env) by (split; intros; now rewrite same).
    split; [|split]; simpl; auto using all_hold_empty, entry_depicted.
  Qed.
End Call.

Theorem soundness : forall code c proof, check code c proof = true -> meets code c.
Proof.
  unfold check, meets. intros code c proof H. destruct (decode code) as [program|]; [|discriminate].
  apply andb_prop in H as [permitted replayed]. exists program, (footprint proof). repeat split.
  - apply Forall_forall. intros a member. apply allowed_ok. eapply forallb_forall; eassumption.
  - intros noise entry pre.
    exact (replay_ok c entry noise pre _ _ _ replayed (invariant_at_outset _ _ _ _)).
Qed.
