(* Whatever the checker accepts meets its contract. *)
From Fieldforge Require Export Checker.

Section Function.
  Variables (m : machine) (p : program) (c : contract) (proved : ledger lemma).
  Variable located : word -> Z.
  Hypothesis valid_lemmas : every valid (entries proved).
  Notation setting := (setting_of m p c).

  Section Call.
    Variable entry : state.
    Hypothesis pre : precondition m p c located entry.
    Let bases := regions_located _ _ _ _ _ pre.

    Lemma steps_have_values all k ghosts : with_steps (ledger_of []) all = Some k ->
      exists env, starts_at located entry env /\ all_true env k /\
                  forall n, env (Unknown n) = ghosts n.
    Proof.
      intros H. destruct (with_steps_ok _ _ _ (fun a => match a with
        Input w => content entry w | Unknown n => ghosts n | _ => public located a end) H)
        as (env & same & steps).
      exists env. repeat split; intros; try now rewrite same. apply steps, every_empty.
    Qed.

    Lemma entry_depicted s env read : starts_at located entry env ->
      depicts m p c s located entry env (entry_picture p read) entry.
    Proof.
      intros [inputs _]. set (D := depicts _ _ _ _ _ _ _).
      assert (kept : forall pic w x, D pic entry ->
        match w with
        | InRegister r => eval env x = registers entry r
        | InMemory array i => content entry array = located array ->
                              eval env x = memory entry (located array + i)
        end -> D (hold pic w (Some x)) entry).
      { intros pic w x [] X. split; auto.
        - intros r y [[<- [= <-]]|[]]%held_hold; auto.
        - intros way array i y A [[<- [= <-]]|[]]%held_hold; eauto. apply X.
          destruct (allowed_ok _ _ _ _ _ _ pre _ _ _ A) as (_ & _ & g & ? & <- & _). auto. }
      unfold entry_picture. set (first := fold_left _ read _).
      assert (F : D first entry).
      { unfold first. rewrite <- fold_left_rev_right. induction (rev read) as [|w ws IH]; simpl.
        - split; auto; unfold held; intros *; now rewrite PositiveMap.gempty.
        - apply kept; [assumption|]. destruct w; simpl; rewrite inputs; simpl; congruence. }
      pose proof (constants_in_place _ _ _ _ _ pre) as C.
      revert F C. generalize first (constants_at p).
      induction (constants p) as [|z zs IH]; intros pic offset F C; [assumption|]. apply IH.
      - apply kept; [assumption|]. intros _. rewrite <- (C O z eq_refl). cbn [eval]. f_equal. lia.
      - intros i y Y. rewrite <- (C (S i) y Y). f_equal. lia.
    Qed.

    Lemma run_of_ok s k a env noise final seen : fits (setting s) located ->
      starts_at located entry env -> all_true env k -> run_of m p c s k a = Some (final, seen) ->
      exists exit, run m (code p) (registers entry PC) noise (length (step_names a)) entry =
                     Some (exit, shown_at located seen) /\
                   Forall (permitted m p c located) (shown_at located seen) /\
                   depicts m p c s located entry env final exit.
    Proof. intros. eapply execute_ok with (from := 0); eauto using entry_depicted, Z.le_refl. Qed.

    Lemma term_of_ok s env ghosts final exit : fits (setting s) located ->
      starts_at located entry env -> (forall n, env (Unknown n) = ghosts n) ->
      (forall array i x, allowed (setting s) false array i = true ->
         held final (InMemory array i) = Some x -> eval env x = memory exit (located array + i)) ->
      forall q x, term_of (setting s) final q = Some x -> eval env x = measure entry exit ghosts q.
    Proof.
      intros F [inputs _] G cells q x H.
      pose proof (fun w => proj2 (leader_ok (setting s) located entry F bases w)) as L.
      destruct q as [[r|array i]|array i|n]; cbn [term_of] in H;
        try (injection H as <-; simpl; rewrite ?inputs; simpl; now rewrite ?L).
      destruct (allowed _ _ _ _) eqn:A; [|discriminate]. simpl. rewrite (cells _ _ _ A H), <- L.
      destruct (allowed_ok _ _ _ _ _ _ pre _ _ _ A) as (_ & _ & g & G' & <- & _). now rewrite bases.
    Qed.

    Lemma all_kept_ok s k finals final env ghosts exit : fits (setting s) located ->
      starts_at located entry env -> (forall n, env (Unknown n) = ghosts n) -> all_true env k ->
      In final finals -> depicts m p c s located entry env final exit ->
      forall wanted reasons, all_kept proved (setting s) k finals wanted reasons = true ->
      forall one, In one wanted -> Forall (is_true_at (measure entry exit ghosts)) (given one) ->
                                   Forall (is_true_at (measure entry exit ghosts)) (promised one).
    Proof.
      intros F S G T member D. induction wanted as [|first wanted IH]; [easy|].
      intros [|r reasons] H; [discriminate|]. cbn [all_kept] in H.
      destruct (with_facts _ _ _) as [k'|] eqn:K; [|discriminate].
      destruct (deduce _ _ _) as [known|] eqn:K'; [|discriminate].
      apply andb_prop in H as [kept rest].
      intros one [<-|]; [intros assumed|eauto].
      eapply (are_facts_ok env); [| |exact (proj1 (forallb_forall _ _) kept _ member)].
      - apply term_of_ok; auto. apply D.
      - refine (deduce_ok env _ _ valid_lemmas _ _ _ K').
        refine (with_facts_ok env _ _ _ _ assumed _ _ T K).
        apply term_of_ok; auto. unfold held. intros *. now rewrite PositiveMap.gempty.
    Qed.

    Lemma has_returned_ok s env final exit : starts_at located entry env ->
      depicts m p c s located entry env final exit -> has_returned (setting s) final = true ->
      registers exit PC = content entry (return_address m) /\
      registers exit (stack_pointer m) = registers entry (stack_pointer m) + pushed m /\
      forall r, In r (callee_saved m) -> registers exit r = registers entry r.
    Proof.
      intros [inputs addresses] D [[returns saved]%andb_prop stack]%andb_prop.
      assert (input : forall r w,
                holds_input final r w = true -> registers exit r = content entry w).
      { unfold holds_input. intros r w H.
        destruct (held final (InRegister r)) as [[|[v| | |]| |]|] eqn:X; try discriminate.
        apply D in X. apply same_word_ok in H. now rewrite <- X, <- H, <- inputs. }
      repeat split; auto; [|intros r member; apply (input r (InRegister r)); revert r member;
                            now apply forallb_forall].
      cbn [setting_of machine_of] in stack.
      destruct (held _ _) as [[|[|w offset| |]| |]|] eqn:X;
        apply andb_prop in stack as [is_sp E%Z.eqb_eq]; try (rewrite (input _ _ is_sp); simpl; lia).
      apply D in X. apply same_word_ok in is_sp. subst. cbn [eval] in X. rewrite <- X, addresses.
      rewrite Z.mod_small by apply pre. f_equal. symmetry. exact (bases _ (or_introl eq_refl)).
    Qed.
  End Call.

  Definition is_met := exists steps seen, forall noise entry, precondition m p c located entry ->
    exists exit, run m (code p) (registers entry PC) noise steps entry = Some (exit, seen) /\
                 Forall (permitted m p c located) seen /\ postcondition m p c located entry exit.

  Lemma final_pictures_ok k a s all : In s all -> forall finals,
    final_pictures m p c k a all = Some finals -> exists final seen,
      run_of m p c s k a = Some (final, seen) /\
      has_returned (setting s) final = true /\ In final finals.
  Proof.
    induction all as [|t all IH]; [easy|]. cbn [final_pictures].
    intros [->|later] finals H; succeeded.
    - do 2 eexists. simpl. eauto.
    - destruct (IH later _ eq_refl) as (final & seen & ?). exists final, seen. simpl. tauto.
  Qed.

  Lemma some_stack_fits s aligns : fits (setting s) located ->
    (located (InRegister (stack_pointer m)) + pushed m) mod 16 = 0 ->
    exists bits residue, In (with_stack s bits residue) (stack_situations m s aligns) /\
                         fits (setting (with_stack s bits residue)) located.
  Proof.
    intros [] aligned. set (top := _ + pushed m) in *. destruct aligns.
    - exists 6, (top mod 64 - pushed m). split.
      + apply (in_map (fun r => with_stack s 6 (r - pushed m))).
        cbn [In]. Z.div_mod_to_equations. lia.
      + split; auto; [|easy]. exists (top / 64). cbn -[Z.pow]. unfold SP; cbn -[Z.pow].
        Z.div_mod_to_equations. lia.
    - exists 4, (- pushed m). split; [now left|]. split; auto; [|easy]. exists (top / 16).
      unfold SP; cbn -[Z.pow]. Z.div_mod_to_equations. lia.
  Qed.

  Lemma check_account_ok s a :
    fits (setting s) located -> check_account m p c proved s a = true -> is_met.
  Proof.
    unfold check_account. intros F H. destruct (with_steps _ _) as [k|] eqn:K; [|discriminate].
    destruct (final_pictures _ _ _ _ _ _) as [finals|] eqn:P; [|discriminate].
    pose (top := located (InRegister (stack_pointer m)) + pushed m).
    destruct (Z.eq_dec (top mod 16) 0) as [aligned|no];
      [|exists O, []; intros noise entry pre; destruct no; apply pre].
    destruct (some_stack_fits s (aligns_frame a) F aligned) as (bits & residue & member & F').
    destruct (final_pictures_ok _ _ _ _ member _ P) as (final & seen & R & returned & listed).
    exists (length (step_names a)), (shown_at located seen). intros noise entry pre.
    destruct (steps_have_values entry _ _ (fun _ => 0) K) as (env & S & T & _).
    destruct (run_of_ok entry pre _ _ _ _ noise _ _ F' S T R) as (exit & ran & touched & D).
    destruct (has_returned_ok entry pre _ _ _ _ S D returned) as (? & ? & ?).
    exists exit. do 2 (split; [assumption|]). split; auto; [|apply D].
    intros one ghosts. destruct (steps_have_values entry _ _ ghosts K) as (env' & S' & T' & G).
    destruct (run_of_ok entry pre _ _ _ _ noise _ _ F' S' T' R) as (exit' & again & _ & []).
    assert (exit' = exit) as -> by congruence.
    eapply (all_kept_ok entry pre s k finals final env'); eauto. now split.
  Qed.

  Lemma check_cases_ok all : forall s, fits (setting s) located ->
    check_cases m p c proved s all = true -> is_met.
  Proof.
    induction all as [a|one other if_same IHsame if_distinct IHdistinct]; cbn [check_cases];
      intros s F H; [eauto using check_account_ok|]. succeeded.
    destruct F, (Z.eq_dec (located one) (located other)).
    - apply (IHsame (with_merged s one other)); [|assumption]. split; auto.
      intros a b [[= <- <-]|member]; [auto|exact (merged_ok _ _ member)].
    - apply (IHdistinct (with_distinct s one other)); [|assumption]. split; auto.
      intros a b [[= <- <-]|[[= <- <-]|]]; auto.
  Qed.
End Function.

Theorem soundness : forall m p c proof, check m p c proof = true -> meets m p c.
Proof.
  intros m p c proof [derived H]%andb_prop located. refine (check_cases_ok _ _ _ _ _ _ _ _ _ H).
  - apply ledger_of_ok, Forall_map, Forall_forall. intros l member. apply is_derived_ok.
    revert l member. now apply forallb_forall.
  - split; try easy. apply Z.divide_1_l.
Qed.
