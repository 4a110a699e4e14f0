(* A state of the machine whose contents are polynomials, and one instruction's effect on it. *)
From Coq Require Import Lia.
From Fieldforge Require Export Expression.

(* None is a value of which nothing is known. A cell is named by a register's value on entry. *)
Record picture := { in_register : register -> option polynomial;
                    in_cell : register -> Z -> option polynomial }.

Definition entry_picture : picture :=
  {| in_register r := match r with Gpr n => Some (single (Entry n)) | _ => None end;
     in_cell r offset := match r with Gpr n => Some (single (Cell n offset)) | _ => None end |}.

Definition allowed (c : contract) (a : access) : bool :=
  (displacement a mod 8 =? 0) &&
  existsb (fun g => same_register (base g) (pointer a) &&
                    match way a with Load => true | Store => writable g end &&
                    (start g <=? displacement a) && (displacement a + 8 <=? limit g)) (regions c).

(* The same access, counted from a register's value on entry. *)
Definition resolve (c : contract) (m : picture) (a : access) : option access :=
  do p <- in_register m (pointer a);
  match p with
  | ([Entry n], _) :: _ =>
      do offset <- as_constant (subtract p (single (Entry n)));
      let resolved := Access (way a) (Gpr n) (offset + displacement a) in
      require allowed c resolved; Some resolved
  | _ => None
  end.

Definition look (c : contract) (m : picture) (p : place) : option polynomial :=
  match p with
  | Reg r => in_register m r
  | Mem b offset =>
      do a <- resolve c m (Access Load b offset); in_cell m (pointer a) (displacement a)
  end.

Definition set_register (m : picture) (r : register) (v : option polynomial) :=
  {| in_register r' := if same_register r r' then v else in_register m r'; in_cell := in_cell m |}.

Definition same_known (v w : option polynomial) : bool :=
  match v, w with Some x, Some y => equal x y | _, _ => false end.

(* Two arrays may be the same one, so a store forgets every other array's cell at its offset. A swap
   is spared: if the arrays are the same, so are the words that they held there on entry. *)
Definition was_in_either (r r' : register) (offset : Z) (v : option polynomial) : bool :=
  same_known v (in_cell entry_picture r offset) || same_known v (in_cell entry_picture r' offset).

Definition set_cell (m : picture) (r : register) (offset : Z) (v : option polynomial) :=
  {| in_register := in_register m;
     in_cell r' offset' :=
       if offset =? offset' then
         if same_register r r' then v
         else let old := in_cell m r' offset' in
              require same_register r RSP || same_register r' RSP ||
                      was_in_either r r' offset v && was_in_either r r' offset old; old
       else in_cell m r' offset' |}.

(* An effect without a hint is not followed: its target becomes unknown. *)
Definition follow (c : contract) (t : table) (before m : picture) (e : effect) (h : option hint) :=
  match e with
  | Undefine flag => Some (set_register m flag None)
  | Assign d v =>
      let result := do h <- h; expand t (look c before) v h in
      match d with
      | Reg r => Some (set_register m r result)
      | Mem b offset => do a <- resolve c before (Access Store b offset);
                        Some (set_cell m (pointer a) (displacement a) result)
      end
  end.

Fixpoint follow_all c t (before m : picture) (es : list effect) (hints : list (option hint)) :=
  match es with
  | [] => Some m
  | e :: es => do m <- follow c t before m e (hd None hints); follow_all c t before m es (tl hints)
  end.

Definition same_access (a b : access) : bool :=
  match way a, way b with Load, Load | Store, Store => true | _, _ => false end &&
  same_register (pointer a) (pointer b) && (displacement a =? displacement b).

(* What is left of the footprint after these accesses, which must be its next ones. *)
Fixpoint consume (c : contract) (m : picture) (made footprint : list access) :
  option (list access) :=
  match made, footprint with
  | [], _ => Some footprint
  | a :: made, next :: footprint =>
      do b <- resolve c m a; require same_access b next; consume c m made footprint
  | _, [] => None
  end.

Lemma same_register_spec a b : reflect (a = b) (same_register a b).
Proof.
  destruct a as [m|m| | | |], b as [n|n| | | |]; simpl; try destruct (Z.eqb_spec m n);
    constructor; congruence.
Qed.

Lemma same_access_ok a b : same_access a b = true -> a = b.
Proof.
  destruct a as [v p i], b as [w q j]. unfold same_access; simpl.
  destruct (same_register_spec p q); intros; succeeded; congruence.
Qed.

Lemma allowed_ok c a : allowed c a = true -> permitted c a.
Proof.
  unfold allowed. intros H. apply andb_prop in H as [_ H].
  apply existsb_exists in H as (g & member & H).
  exists g. destruct (same_register_spec (base g) (pointer a)); succeeded; intuition congruence.
Qed.

Section Truth.
  Variables (c : contract) (entry : state) (env : variable -> Z).
  Hypothesis pre : precondition c entry.
  Notation val := (at_point env).

  Definition starts_right :=
    (forall n, env (Entry n) = registers entry (Gpr n)) /\
    (forall n offset, env (Cell n offset) = memory entry (registers entry (Gpr n) + offset)).

  Record depicts (m : picture) (s : state) : Prop := {
    right_registers : forall r p, in_register m r = Some p -> val p = registers s r;
    right_cells : forall w r offset p, permitted c (Access w r offset) ->
      in_cell m r offset = Some p ->
      val p = memory s (registers entry r + offset);
    rest_kept : forall a, ~ may_change c entry a -> memory s a = memory entry a
  }.

  Hypothesis right_start : starts_right.

  Lemma entry_depicted : depicts entry_picture entry.
  Proof.
    destruct right_start. split; simpl; intros; succeeded; rewrite ?single_ok; auto.
  Qed.

  Lemma permitted_address a : permitted c a ->
    address entry (pointer a) (displacement a) = registers entry (pointer a) + displacement a.
  Proof.
    intros (g & member & <- & _ & ?). apply Z.mod_small.
    pose proof (regions_fit _ _ pre g member). unfold first_address, end_address in *. lia.
  Qed.

  Lemma allowed_aligned a : allowed c a = true -> snd (event entry a) mod 8 = 0.
  Proof.
    intros H. pose proof (allowed_ok _ _ H) as P. simpl. rewrite (permitted_address _ P).
    destruct P as (g & member & <- & _). destruct (regions_fit _ _ pre g member) as [aligned _].
    apply andb_prop in H as [H _]. apply Z.eqb_eq in H. now rewrite Z.add_mod, aligned, H.
  Qed.

  Lemma resolve_ok m s a b : depicts m s -> resolve c m a = Some b ->
    allowed c b = true /\ event s a = event entry b.
  Proof.
    unfold resolve. intros D H. destruct (in_register m (pointer a)) as [p|] eqn:R; [|discriminate].
    apply (right_registers _ _ D) in R.
    destruct p as [|[[|[n| |] [|]] z] rest] eqn:shape; try discriminate. rewrite <- shape in *.
    destruct (as_constant _) eqn:C; [apply (as_constant_ok env) in C|discriminate].
    rewrite subtract_ok, single_ok, (proj1 right_start) in C.
    destruct (allowed c _) eqn:A; [injection H as <-|discriminate].
    split; [assumption|]. unfold event, address; cbn [way pointer displacement]. do 2 f_equal. lia.
  Qed.

  Lemma resolve_place m s w r offset b : depicts m s -> resolve c m (Access w r offset) = Some b ->
    permitted c (Access w (pointer b) (displacement b)) /\
    address s r offset = registers entry (pointer b) + displacement b.
  Proof.
    intros D H. destruct (resolve_ok _ _ _ _ D H) as [A E]. apply allowed_ok in A.
    injection E as -> ->. split; [exact A|now apply permitted_address].
  Qed.

  Lemma look_ok m s : depicts m s -> forall a p, look c m a = Some p -> val p = read s a.
  Proof.
    intros D [r|r offset] p H; simpl in *; [now apply D|].
    destruct (resolve c m _) eqn:R; [|discriminate].
    destruct (resolve_place _ _ _ _ _ _ D R) as [P ->]. eapply right_cells; eassumption.
  Qed.

  Lemma set_register_ok m s r v z : depicts m s -> (forall p, v = Some p -> val p = z) ->
    depicts (set_register m r v) (write_register s r z).
  Proof. intros [] V. split; simpl; eauto. intros r'. destruct (same_register r r'); auto. Qed.

  Lemma cells_apart v r i w r' j : permitted c (Access v r i) -> permitted c (Access w r' j) ->
    registers entry r + i = registers entry r' + j -> i = j /\ (r = r' \/ r <> RSP /\ r' <> RSP).
  Proof.
    intros (g & G & Bg & _ & ?) (h & H' & Bh & _ & ?) E. simpl in *.
    destruct (same_register_spec r r') as [->|differ]; [split; [lia|auto]|]. subst r r'.
    destruct (regions_apart _ _ pre g h G H' differ) as [A|[A|[A ?]]];
      unfold first_address, end_address in A; [exfalso; lia..|split; [lia|auto]].
  Qed.

  Lemma was_in_either_ok r r' i v : registers entry r = registers entry r' ->
    was_in_either r r' i v = true ->
      exists p, v = Some p /\ val p = memory entry (registers entry r + i).
  Proof.
    unfold was_in_either, same_known. cbn [in_cell entry_picture]. intros same H.
    destruct v as [p|]; [exists p; split; [reflexivity|]|discriminate].
    apply orb_prop in H as [H|H]; [destruct r|rewrite same; destruct r']; try discriminate;
      now rewrite (equal_ok env _ _ H), single_ok, (proj2 right_start).
  Qed.

  Lemma set_cell_ok m s r i v z : depicts m s -> permitted c (Access Store r i) ->
    (forall p, v = Some p -> val p = z) ->
    depicts (set_cell m r i v) (write_memory s (registers entry r + i) z).
  Proof.
    intros [] P V. split; cbn [set_cell write_memory in_register in_cell registers memory]; auto.
    - intros w r' j p P'. pose proof (cells_apart _ _ _ _ _ _ P P') as apart.
      destruct (Z.eqb_spec (registers entry r + i) (registers entry r' + j)) as [E|E].
      + destruct (apart E) as [<- cases]. rewrite Z.eqb_refl.
        destruct (same_register_spec r r'); [auto|].
        destruct (same_register_spec r RSP), (same_register_spec r' RSP); try tauto. cbn [orb].
        destruct (_ && _) eqn:swap; [apply andb_prop in swap as [new old]|discriminate].
        apply was_in_either_ok in new as (x & X & ?), old as (y & -> & ?); try lia.
        apply V in X. congruence.
      + destruct (Z.eqb_spec i j); [|eauto]. destruct (same_register_spec r r'); [congruence|].
        destruct (_ || _); [eauto|discriminate].
    - intros a outside. destruct (Z.eqb_spec (registers entry r + i) a); [|auto].
      destruct outside, P as (g & G & B & W & ?). simpl in *. subst r.
      exists g. unfold first_address, end_address. repeat split; auto; lia.
  Qed.

  Lemma follow_all_ok t noise before s0 : all_hold env t -> depicts before s0 ->
    forall es hints m s m', depicts m s -> follow_all c t before m es hints = Some m' ->
      depicts m' (fold_left (perform noise s0) es s).
  Proof.
    intros T B. induction es as [|e es IH]; simpl; intros hints m s m' D H; [congruence|].
    destruct (follow c t before m e _) as [next|] eqn:F; [|discriminate].
    refine (IH _ _ _ _ _ H). clear H IH.
    assert (result : forall v p, (do h <- hd None hints; expand t (look c before) v h) = Some p ->
                                 val p = eval (read s0) v).
    { intros v p H. destruct (hd None hints); [|discriminate].
      eapply expand_ok; eauto using look_ok. }
    destruct e as [[r|r offset] v|flag]; simpl in *.
    - injection F as <-. apply set_register_ok; auto.
    - destruct (resolve c before _) eqn:R; [injection F as <-|discriminate].
      destruct (resolve_place _ _ _ _ _ _ B R) as [P ->]. apply set_cell_ok; auto.
    - injection F as <-. now apply set_register_ok.
  Qed.

  Lemma consume_ok m s : depicts m s -> forall made footprint rest,
    consume c m made footprint = Some rest ->
    map (event entry) footprint = map (event s) made ++ map (event entry) rest /\
    forallb (fun '(_, a) => a mod 8 =? 0) (map (event s) made) = true.
  Proof.
    intros D. induction made as [|a made IH]; intros footprint rest H; simpl in H.
    - injection H as <-. auto.
    - destruct footprint as [|next footprint]; [discriminate|].
      destruct (resolve c m a) as [b|] eqn:R; [|discriminate].
      destruct (same_access b next) eqn:S; [apply same_access_ok in S; subst next|discriminate].
      destruct (resolve_ok _ _ _ _ D R) as [A E], (IH _ _ H) as [same aligned].
      cbn [map forallb app]. rewrite E, same, aligned. split; [reflexivity|].
      apply allowed_aligned in A. simpl in *. now rewrite A.
  Qed.
End Truth.
