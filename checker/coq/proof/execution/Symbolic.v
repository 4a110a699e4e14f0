(* A state of the machine whose contents are terms, and a run of the code on it. *)
From Fieldforge Require Export Addresses.

(* A cell is named by its array on entry. Of a word that is absent, nothing is known. Two words
   with one slot only push each other out. *)
Definition picture := PositiveMap.t (word * term).

Definition slot_of_register (r : register) : Z :=
  match r with
  | Gpr n => n | PC => 32 | CF => 33 | OF => 34 | ZF => 35
  | Mask n i => 64 + 8 * n + i | Lane n i => 128 + 8 * n + i
  end.

Definition slot (w : word) : positive := Z.to_pos (1 +
  match w with
  | InRegister r => 2 * slot_of_register r
  | InMemory array offset =>
      let row := match array with
                 | InRegister r => slot_of_register r
                 | InMemory _ i => 64 + i / 8
                 end in
      1 + 2 * row + (if offset <? 0 then - offset * 256 - 1024 else offset * 256)
  end).

Definition held (m : picture) (w : word) : option term :=
  do (key, x) <- PositiveMap.find (slot w) m; require same_word key w; Some x.
Definition hold (m : picture) (w : word) (x : option term) : picture :=
  match x with
  | Some x => PositiveMap.add (slot w) (w, x) m
  | None => PositiveMap.remove (slot w) m
  end.

Definition cancels (o : operator) := match o with Minus | BitXor => true | _ => false end.
Definition same_place (a b : place) :=
  match a, b with Reg q, Reg r => same_register q r | _, _ => false end.
Definition is_atom (x : term) := match x with Const _ | Read _ => true | _ => false end.

Section Run.
  Variable here : setting.

  Definition pointed_at (m : picture) (r : register) (offset : Z) : option (word * Z) :=
    do x <- held m (InRegister r);
    do (array, first) <- as_pointer here x; Some (array, first + offset).

  Definition cell (is_store : bool) (m : picture) (r : register) (offset : Z) :=
    do (array, offset) <- pointed_at m r offset;
    require allowed here is_store array offset; Some (array, offset).

  Fixpoint simplify (m : picture) (v : value) : option term :=
    match v with
    | Const z => Some (Const z)
    | Read (Reg r) => held m (InRegister r)
    | Read (Mem r offset) =>
        do (array, offset) <- cell false m r offset; held m (InMemory array offset)
    | Apply o x y =>
        if cancels o && same same_place x y then Some (Const 0)
        else do x <- simplify m x; do y <- simplify m y; Some (fold here o x y)
    | IfZero test x y =>
        match simplify m test with
        | Some (Const z) => if z =? 0 then simplify m x else simplify m y
        | test => do x <- simplify m x; do y <- simplify m y;
                  if same same_atom x y then Some x else do test <- test; Some (IfZero test x y)
        end
    end.

  (* An event's number must be public, and cause no fault. *)
  Definition observe (m : picture) '((e, v) : event * value) : option (event * term) :=
    do x <- simplify m v;
    require match e, x with
            | Load, Read (Address array offset) => allowed here false array offset
            | Store, Read (Address array offset) => allowed here true array offset
            | (Fetch | Steer), Const _ => true
            | Check, Const z => z =? 0
            | _, _ => false
            end;
    Some (e, x).

  Fixpoint observe_all (m : picture) (shown : list (event * value)) :=
    match shown with
    | [] => Some []
    | one :: shown => do x <- observe m one; do xs <- observe_all m shown; Some (x :: xs)
    end.

  Definition forget (offset : Z) (m : picture) (array : word) :=
    hold m (InMemory array offset) None.

  (* `name` gives a term for what an effect computes. Without one, its target becomes unknown. *)
  Section Naming.
    Context {N : Type} (name : N -> picture -> value -> option term).

    Definition follow (before m : picture) (e : effect) (n : N) : option picture :=
      match e with
      | Assign (Reg r) v => Some (hold m (InRegister r) (name n before v))
      | Assign (Mem r offset) v =>
          do (array, offset) <- cell true before r offset;
          Some (hold (fold_left (forget offset) (rivals here array) m) (InMemory array offset)
                     (name n before v))
      | Undefine flag => Some (hold m (InRegister flag) None)
      | Show _ _ => Some m
      end.

    Fixpoint follow_all (before m : picture) (es : list effect) (names : list N) :=
      match es, names with
      | [], _ => Some m
      | e :: es, n :: names => do m <- follow before m e n; follow_all before m es names
      | _, [] => None
      end.
  End Naming.

  (* The certificate says which step each result is, so it decides which results are shared. *)
  Definition step_named (k : knowledge) (n : option positive) (m : picture) (v : value) :=
    do n <- n; do x <- simplify m v;
    if is_atom x then Some x else require is_fact k n (definition_of n x); Some (Read (Step n)).

  Definition code_offset (m : picture) : option Z :=
    do (array, offset) <- pointed_at m PC 0;
    require same_word array (InRegister PC) && (0 <=? offset) && (offset <? words); Some offset.

  Definition advance (m : picture) (offset : Z) :=
    hold m (InRegister PC) (Some (Read (Address (InRegister PC) offset))).

  (* The code from the offset `to` on, given `ahead`, the code from the offset `from` on. Most
     instructions lie just after the last, so this saves a walk from the start. *)
  Definition seek (whole : bytes) (from : Z) (ahead : bytes) (to : Z) : bytes :=
    if from <=? to then skipn (Z.to_nat (to - from)) ahead else skipn (Z.to_nat to) whole.

  Fixpoint execute (k : knowledge) (whole : bytes) (from : Z) (ahead : bytes) (m : picture)
      (names : list (list (option positive))) : option (picture * list (event * term)) :=
    match names with
    | [] => Some (m, [])
    | these :: later =>
        do offset <- code_offset m;
        require offset mod code_alignment (machine_of here) =? 0;
        let ahead := seek whole from ahead offset in
        do (effects, size) <- fetch (machine_of here) ahead;
        let m := advance m (offset + size) in
        do seen <- observe_all m (flat_map events effects);
        do m <- follow_all (step_named k) m m effects these;
        do (final, rest) <- execute k whole offset ahead m later;
        Some (final, (Fetch, Const offset) :: seen ++ rest)
    end.
End Run.

Lemma held_hold m w x w' y : held (hold m w x) w' = Some y ->
  w' = w /\ x = Some y \/ w' <> w /\ held m w' = Some y.
Proof.
  unfold held, hold. destruct (Pos.eq_dec (slot w') (slot w)) as [->|apart], x.
  - rewrite PositiveMap.gss. destruct (same_word_spec w w'); intuition congruence.
  - now rewrite PositiveMap.grs.
  - rewrite PositiveMap.gso by assumption. intuition congruence.
  - rewrite PositiveMap.gro by assumption. intuition congruence.
Qed.

Lemma held_forget offset arrays w y : forall m,
  held (fold_left (forget offset) arrays m) w = Some y ->
  held m w = Some y /\ forall array, In array arrays -> w <> InMemory array offset.
Proof.
  induction arrays as [|a arrays IH]; simpl; intros m H; [tauto|].
  apply IH in H as [H rest]. apply (held_hold m _ None) in H as [[_ [=]]|[]].
  split; [assumption|]. intros ? [<-|]; auto.
Qed.

Lemma seek_ok whole from to : 0 <= from ->
  seek whole from (skipn (Z.to_nat from) whole) to = skipn (Z.to_nat to) whole.
Proof.
  unfold seek. intros. destruct (Z.leb_spec from to); [|reflexivity].
  replace (Z.to_nat to) with (Z.to_nat from + Z.to_nat (to - from))%nat by lia.
  revert whole. induction (Z.to_nat from); intros [|]; simpl; now rewrite ?skipn_nil.
Qed.

Definition setting_of (m : machine) (p : program) (c : contract) (s : situation) : setting :=
  {| machine_of := m; areas := regions m p c; pairs := may_coincide c; case := s |}.

Definition shown_at (located : word -> Z) (seen : list (event * term)) : trace :=
  map (fun '(e, x) => (e, eval (public located) x)) seen.

Section Truth.
  Variables (mach : machine) (p : program) (c : contract) (sit : situation).
  Variables (located : word -> Z) (entry : state) (env : atom -> Z).
  Let here := setting_of mach p c sit.
  Hypothesis pre : precondition mach p c located entry.
  Hypothesis fitting : fits here located.
  Hypothesis right_start : starts_at located entry env.
  Let bases := regions_located _ _ _ _ _ pre.

  Record depicts (m : picture) (s : state) : Prop := {
    right_registers : forall r x, held m (InRegister r) = Some x -> eval env x = registers s r;
    right_cells : forall w array offset x, allowed here w array offset = true ->
      held m (InMemory array offset) = Some x -> eval env x = memory s (located array + offset);
    rest_kept : forall a, ~ may_change mach p c located a -> memory s a = memory entry a
  }.

  Lemma allowed_ok w array offset : allowed here w array offset = true ->
    let a := located array + offset in
    a mod 2 ^ 64 = a /\ a mod 8 = 0 /\
    exists g, In g (regions mach p c) /\ base g = array /\ inside located g a /\
              inside located g (a + 7) /\ (w = true -> writable g = true).
  Proof.
    intros (g & member & H)%existsb_exists. succeeded.
    assert (base g = array) as <- by now apply same_word_ok.
    destruct (regions_fit _ _ _ _ _ pre g member) as (aligned & ?); [lia|].
    split; [apply Z.mod_small; lia|split; [Z.div_mod_to_equations; lia|]].
    exists g. unfold inside. repeat split; auto; lia.
  Qed.

  Lemma pointed_at_ok m s r i array offset : depicts m s ->
    pointed_at here m r i = Some (array, offset) ->
    (2 ^ 64 | registers s r + i - (located array + offset)).
  Proof.
    unfold pointed_at. intros D H. destruct (held m _) as [x|] eqn:X; [|discriminate].
    destruct (as_pointer here x) as [[w first]|] eqn:P; [injection H as <- <-|discriminate].
    destruct (as_pointer_ok here located entry env fitting bases right_start _ _ _ P) as [k E].
    rewrite (right_registers _ _ D _ _ X) in E. exists k. lia.
  Qed.

  Lemma cell_ok w m s r i array offset : depicts m s -> cell here w m r i = Some (array, offset) ->
    allowed here w array offset = true /\ (registers s r + i) mod 2 ^ 64 = located array + offset.
  Proof.
    unfold cell. intros D H. destruct (pointed_at _ _ _ _) as [[a o]|] eqn:P; [|discriminate].
    destruct (allowed here w a o) eqn:A; [injection H as <- <-|discriminate]. split; [assumption|].
    rewrite (mod_of_multiple _ _ 64 64 ltac:(lia) (pointed_at_ok _ _ _ _ _ _ D P)).
    apply (allowed_ok _ _ _ A).
  Qed.

  Lemma simplify_ok m s : depicts m s ->
    forall v x, simplify here m v = Some x -> eval env x = eval (read s) v.
  Proof.
    intros D.
    induction v as [z|[r|r i]|o v IHv w IHw|t IHt v IHv w IHw]; cbn [simplify]; intros x H.
    - now injection H as <-.
    - now apply D.
    - destruct (cell _ _ _ _ _) as [[array offset]|] eqn:C; [|discriminate].
      destruct (cell_ok _ _ _ _ _ _ _ D C) as [A E]. cbn [eval read]. rewrite E.
      eapply right_cells; eassumption.
    - destruct (_ && _) eqn:C.
      + apply andb_prop in C as [C <-%same_ok].
        * injection H as <-.
          destruct o; try discriminate; simpl; [lia|now rewrite Z.lxor_nilpotent].
        * intros [q|] [r|]; simpl; try discriminate. destruct (same_register_spec q r); congruence.
      + clear C. succeeded. rewrite (fold_ok here located entry env fitting bases right_start).
        simpl. now rewrite (IHv _ eq_refl), (IHw _ eq_refl).
    - assert (G : forall test, (forall u, test = Some u -> eval env u = eval (read s) t) ->
        (do x <- simplify here m v; do y <- simplify here m w;
         if same same_atom x y then Some x else do test <- test; Some (IfZero test x y)) = Some x ->
        eval env x = eval (read s) (IfZero t v w)).
      { clear H. intros test T H. destruct (simplify here m v) as [a|], (simplify here m w) as [b|];
          try discriminate. simpl. rewrite <- (IHv _ eq_refl), <- (IHw _ eq_refl).
        destruct (same _ a b) eqn:S; succeeded; [|simpl; now rewrite (T _ eq_refl)].
        rewrite (same_ok _ same_atom_ok _ _ S). now destruct (_ =? 0). }
      destruct (simplify here m t) as [[z| | |]|]; try exact (G _ IHt H).
      simpl. rewrite <- (IHt _ eq_refl). simpl. destruct (z =? 0); auto.
  Qed.

  Lemma observe_all_ok m s : depicts m s -> forall shown seen,
    observe_all here m shown = Some seen ->
    map (fun '(e, v) => (e, eval (read s) v)) shown = shown_at located seen /\
    existsb faults (shown_at located seen) = false /\
    Forall (permitted mach p c located) (shown_at located seen).
  Proof.
    intros D. induction shown as [|[e v] shown IH]; cbn [observe_all observe]; intros seen H.
    - injection H as <-. simpl. auto.
    - destruct (simplify here m v) as [x|] eqn:X; [apply (simplify_ok _ _ D) in X|discriminate].
      destruct (match e with Fetch => _ | _ => _ end) eqn:fine; [|discriminate].
      destruct (observe_all here m shown) as [rest|]; [injection H as <-|discriminate].
      destruct (IH _ eq_refl) as (same & calm & all).
      enough (eval env x = eval (public located) x /\ faults (e, eval (public located) x) = false /\
              permitted mach p c located (e, eval (public located) x)) as (E & F & P).
      { unfold shown_at in *. cbn [map existsb]. rewrite same, calm, <- X, E, F. auto. }
      destruct x as [z|[]| |], e; try discriminate; cbn [eval public faults permitted];
        rewrite ?(proj2 right_start), ?fine; try (intuition discriminate);
        destruct (allowed_ok _ _ _ fine) as (-> & -> & g & ? & _ & ? & ? & ?);
        repeat split; exists g; intuition discriminate.
  Qed.

  Lemma write_ok m s r x z : depicts m s -> (forall y, x = Some y -> eval env y = z) ->
    depicts (hold m (InRegister r) x) (write s r z).
  Proof.
    intros [] X. split; simpl; auto.
    - intros q y H. apply held_hold in H.
      destruct (same_register_spec r q), H as [[]|[]]; auto; congruence.
    - intros w array offset y A [[[=]]|[]]%held_hold. eauto.
  Qed.

  Lemma rival_ok array i w other j : allowed here true array i = true ->
    allowed here w other j = true -> located array + i = located other + j ->
    i = j /\ (other = array \/ In other (rivals here array)).
  Proof.
    intros (_ & _ & g & G & <- & inG & _ & W)%allowed_ok.
    intros (_ & _ & h & H & <- & inH & _)%allowed_ok E.
    destruct (same_word_spec (base h) (base g)) as [same|differ].
    { rewrite same in E. split; auto; lia. }
    rewrite <- E in inH. specialize (W eq_refl).
    destruct (regions_apart _ _ _ _ _ pre g h _ G H W (not_eq_sym differ) inG inH) as [L listed].
    split; [lia|right]. apply filter_In. split.
    - apply in_flat_map.
      destruct listed as [listed|listed]; eexists; (split; [exact listed|]); simpl;
        destruct (same_word_spec (base g) (base g)), (same_word_spec (base h) (base g));
        simpl; tauto.
    - destruct (is_listed _ _ _) eqn:apart; [|reflexivity].
      now apply is_listed_ok, (distinct_ok _ _ fitting) in apart.
  Qed.

  Lemma store_ok m s array i x z : depicts m s -> allowed here true array i = true ->
    (forall y, x = Some y -> eval env y = z) ->
    depicts (hold (fold_left (forget i) (rivals here array) m) (InMemory array i) x)
            (write_memory s (located array + i) z).
  Proof.
    intros [] A X. split; cbn [write_memory registers memory].
    - intros r y [[[=]]|[_ []%held_forget]]%held_hold. auto.
    - intros w other j y B [[[= -> ->] ?]|[differ [old spared]%held_forget]]%held_hold.
      + rewrite Z.eqb_refl. auto.
      + destruct (Z.eqb_spec (located array + i) (located other + j)) as [E|]; [|eauto].
        destruct (rival_ok _ _ _ _ _ A B E) as [<- [->|rival]]; [easy|now apply spared in rival].
    - intros a outside. destruct (Z.eqb_spec (located array + i) a) as [<-|]; [|auto].
      destruct outside, (allowed_ok _ _ _ A) as (_ & _ & g & ?). exists g. tauto.
  Qed.

  Variable k : knowledge.
  Hypothesis true_steps : all_true env k.

  Lemma step_named_ok n m s v x : depicts m s -> step_named here k n m v = Some x ->
    eval env x = eval (read s) v.
  Proof.
    unfold step_named. intros D H. destruct n as [n|]; [|discriminate].
    destruct (simplify here m v) as [y|] eqn:Y; [apply (simplify_ok _ _ D) in Y|discriminate].
    destruct (is_atom y); [congruence|]. destruct (is_fact _ _ _) eqn:F; succeeded.
    destruct (is_fact_ok _ _ _ _ true_steps F). lia.
  Qed.

  Lemma follow_all_ok noise before s0 : depicts before s0 -> forall es names m s m', depicts m s ->
    follow_all here (step_named here k) before m es names = Some m' ->
    depicts m' (fold_left (perform noise s0) es s).
  Proof.
    intros B. induction es as [|e es IH]; simpl; intros names m s m' D H; [congruence|].
    destruct names as [|n names]; [discriminate|].
    destruct (follow _ _ _ _ _ _) as [next|] eqn:F; [|discriminate]. refine (IH _ _ _ _ _ H).
    destruct e as [[r|r i] v|flag|]; cbn [follow perform] in *.
    - injection F as <-. eauto using write_ok, step_named_ok.
    - destruct (cell _ _ _ _ _) as [[array offset]|] eqn:C; [injection F as <-|discriminate].
      destruct (cell_ok _ _ _ _ _ _ _ B C) as [A E]. cbn [address get eval apply read]. rewrite E.
      eauto using store_ok, step_named_ok.
    - injection F as <-. now apply (write_ok m s flag None).
    - congruence.
  Qed.

  Lemma code_offset_ok m s offset : depicts m s -> code_offset here m = Some offset ->
    0 <= offset /\ (registers s PC - registers entry PC) mod 2 ^ 64 = offset /\
    forall size, (located (InRegister PC) + (offset + size)) mod 2 ^ 64 =
                 (registers s PC + size) mod 2 ^ 64.
  Proof.
    unfold code_offset. intros D H. destruct (pointed_at _ _ _ _) as [[w o]|] eqn:P; succeeded.
    assert (w = InRegister PC) as -> by now apply same_word_ok.
    destruct (pointed_at_ok _ _ _ _ _ _ D P) as [q E]. change words with (2 ^ 64) in *.
    assert (registers entry PC = located (InRegister PC))
      by exact (bases _ (or_intror (or_intror (or_introl eq_refl)))).
    split; [assumption|split; [symmetry; apply Z.mod_unique_pos with q; lia|]].
    intros size. apply (mod_of_multiple _ _ 64 64); [lia|]. exists (- q). lia.
  Qed.

  Lemma execute_ok noise names : forall from m s final seen, 0 <= from -> depicts m s ->
    execute here k (code p) from (skipn (Z.to_nat from) (code p)) m names = Some (final, seen) ->
    exists exit, run mach (code p) (registers entry PC) noise (length names) s =
                   Some (exit, shown_at located seen) /\
                 Forall (permitted mach p c located) (shown_at located seen) /\ depicts final exit.
  Proof.
    induction names as [|these later IH]; cbn [execute run length];
      intros from m s final seen F D H.
    - injection H as <- <-. exists s. simpl. auto.
    - destruct (code_offset here m) as [offset|] eqn:O; [|discriminate].
      destruct (code_offset_ok _ _ _ D O) as (positive & -> & moved).
      rewrite seek_ok in H by assumption. change (machine_of here) with mach in H.
      destruct (_ =? 0); [|discriminate].
      destruct (fetch mach _) as [[effects size]|]; [|discriminate].
      set (s' := write s PC _).
      assert (D' : depicts (advance m (offset + size)) s').
      { apply write_ok; [assumption|]. intros y [= <-].
        cbn [eval]. now rewrite (proj2 right_start). }
      destruct (observe_all _ _ _) as [now|] eqn:S; [|discriminate].
      destruct (observe_all_ok _ _ D' _ _ S) as (-> & -> & permitted_now).
      destruct (follow_all _ _ _ _ _ _) as [m'|] eqn:M; [|discriminate].
      apply (follow_all_ok (noise (length later)) _ _ D' _ _ _ _ _ D') in M.
      destruct (execute _ _ _ _ _ _ _) as [[last rest]|] eqn:E; [injection H as <- <-|discriminate].
      destruct (IH _ _ _ _ _ positive M E) as (exit & -> & permitted_later & ?).
      exists exit. unfold shown_at in *. cbn [map negb]. rewrite map_app.
      split; [reflexivity|split; [|assumption]]. constructor; [now intros [|]|now apply Forall_app].
  Qed.
End Truth.
