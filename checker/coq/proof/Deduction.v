(* Facts about one call: what each step computes, what the contract gives, and what lemmas add. *)
From Coq Require Import ZifyBool.
From Fieldforge Require Export Lemmas.

Inductive atom :=
| Input (w : word)                     (* on entry *)
| Address (array : word) (offset : Z)  (* modulo 2^64 *)
| Unknown (ghost : Z)
| Step (n : positive).                 (* what some instruction computes *)
Definition term := expr atom.
Definition knowledge := ledger (claim atom).

Fixpoint same_word (v w : word) : bool :=
  match v, w with
  | InRegister q, InRegister r => same_register q r
  | InMemory a i, InMemory b j => (i =? j) && same_word a b
  | _, _ => false
  end.

Definition same_atom (a b : atom) : bool :=
  match a, b with
  | Input v, Input w => same_word v w
  | Address v i, Address w j => (i =? j) && same_word v w
  | Unknown m, Unknown n => m =? n
  | Step m, Step n => Zpos m =? Zpos n
  | _, _ => false
  end.

Lemma same_register_spec a b : reflect (a = b) (same_register a b).
Proof.
  apply iff_reflect. split.
  - intros <-. destruct a; simpl; now rewrite ?Z.eqb_refl.
  - destruct a, b; simpl; intros; succeeded; congruence.
Qed.

Lemma same_word_spec v : forall w, reflect (v = w) (same_word v w).
Proof.
  induction v as [q|a IH i]; intros [r|b j]; simpl;
    [destruct (same_register_spec q r)| | |destruct (Z.eqb_spec i j), (IH b)];
    constructor; congruence.
Qed.

Lemma same_word_ok v w : same_word v w = true -> v = w.
Proof. now destruct (same_word_spec v w). Qed.

Lemma same_atom_ok a b : same_atom a b = true -> a = b.
Proof.
  destruct a, b; cbn [same_atom]; intros; succeeded; f_equal; auto using same_word_ok. congruence.
Qed.

Definition definition_of (n : positive) (x : term) := Congruent (Read (Step n)) x 0.
Definition is_older (n : positive) (a : atom) :=
  match a with Step m => (m <? n)%positive | _ => true end.

Fixpoint reads_only {A} (allowed : A -> bool) (e : expr A) : bool :=
  match e with
  | Const _ => true
  | Read a => allowed a
  | Apply _ x y => reads_only allowed x && reads_only allowed y
  | IfZero t x y => reads_only allowed t && reads_only allowed x && reads_only allowed y
  end.

(* Step n is defined by fact n, from earlier steps. So the definitions cannot contradict. *)
Fixpoint with_steps (k : knowledge) (steps : list term) : option knowledge :=
  match steps with
  | [] => Some k
  | x :: later => require reads_only (is_older (next_entry k)) x;
                  with_steps (enter k (definition_of (next_entry k) x)) later
  end.

Definition is_fact (k : knowledge) (i : positive) (c : claim atom) : bool :=
  match entry k i with Some fact => same_claim same_atom c fact | None => false end.

Section Instances.
  Context {A : Type} (image : A -> option term).

  Fixpoint are_facts (k : knowledge) (claims : list (claim A)) (numbers : list positive) : bool :=
    match claims, numbers with
    | [], _ => true
    | c :: claims, i :: numbers =>
        match instance image c with
        | Some c => is_fact k i c && are_facts k claims numbers
        | None => false
        end
    | _, [] => false
    end.

  Fixpoint with_facts (k : knowledge) (claims : list (claim A)) : option knowledge :=
    match claims with
    | [] => Some k
    | c :: claims => do c <- instance image c; with_facts (enter k c) claims
    end.
End Instances.

(* A lemma, a term for each of its variables, and the fact that is each of its premises. *)
Record use := { used : positive; terms_used : list term; facts_used : list positive }.

Fixpoint deduce (lemmas : ledger lemma) (k : knowledge) (uses : list use) : option knowledge :=
  match uses with
  | [] => Some k
  | u :: later =>
      do l <- entry lemmas (used u);
      let image := entry (ledger_of (terms_used u)) in
      require are_facts image k (premises l) (facts_used u);
      do k <- with_facts image k (conclusions l); deduce lemmas k later
  end.

Definition all_true (env : atom -> Z) (k : knowledge) := every (is_true_at env) (entries k).

Lemma reads_only_ok {A} allowed (env env' : A -> Z) e :
  (forall a, allowed a = true -> env' a = env a) -> reads_only allowed e = true ->
  eval env' e = eval env e.
Proof. intros same. induction e; simpl; intros; succeeded; rewrite ?IHe1, ?IHe2, ?IHe3; auto. Qed.

Lemma with_steps_ok steps : forall k k' known, with_steps k steps = Some k' ->
  exists env, (forall a, is_older (next_entry k) a = true -> env a = known a) /\
              (all_true env k -> all_true env k').
Proof.
  induction steps as [|x steps IH]; simpl; intros k k' known H; succeeded; [now exists known|].
  destruct (IH _ _ (fun a => if is_older (next_entry k) a then known a else eval known x) H)
    as (env & same & later). simpl in same.
  assert (old : forall a, is_older (next_entry k) a = true -> env a = known a).
  { intros a older. rewrite same, older; [reflexivity|]. destruct a; auto. simpl in *. lia. }
  exists env. split; [assumption|]. intros T. apply later, every_add; [assumption|]. simpl.
  rewrite (reads_only_ok _ _ _ x old), same by (assumption || simpl; lia). simpl.
  rewrite Pos.ltb_irrefl. now rewrite Z.sub_diag.
Qed.

Section Truth.
  Variable env : atom -> Z.

  Lemma is_fact_ok k i c : all_true env k -> is_fact k i c = true -> is_true_at env c.
  Proof.
    unfold is_fact. intros T H. succeeded. rewrite (same_claim_ok _ same_atom_ok _ _ H). eauto.
  Qed.

  Section Instances.
    Context {A : Type} (image : A -> option term) (actual : A -> Z).
    Hypothesis image_ok : forall a x, image a = Some x -> eval env x = actual a.

    Lemma are_facts_ok k claims : forall numbers, all_true env k ->
      are_facts image k claims numbers = true -> Forall (is_true_at actual) claims.
    Proof.
      induction claims; simpl; intros; succeeded; constructor; eauto.
      erewrite <- instance_ok by eassumption. eauto using is_fact_ok.
    Qed.

    Lemma with_facts_ok claims : Forall (is_true_at actual) claims ->
      forall k k', all_true env k -> with_facts image k claims = Some k' -> all_true env k'.
    Proof.
      induction 1 as [|c claims C _ IH]; simpl; intros k k' T H; succeeded; [assumption|].
      refine (IH _ _ _ H). apply every_add; [assumption|]. eapply instance_ok; eauto.
    Qed.
  End Instances.

  Lemma deduce_ok lemmas uses : every valid (entries lemmas) ->
    forall k k', all_true env k -> deduce lemmas k uses = Some k' -> all_true env k'.
  Proof.
    intros V. induction uses as [|u uses IH]; simpl; intros k k' T H; [now injection H as <-|].
    destruct (entry lemmas (used u)) as [l|] eqn:L; [apply V in L|discriminate].
    set (image := entry (ledger_of (terms_used u))) in *.
    set (actual v := match image v with Some x => eval env x | None => 0 end).
    assert (forall v x, image v = Some x -> eval env x = actual v).
    { unfold actual. now intros v x ->. }
    clearbody image actual. succeeded. eauto 6 using with_facts_ok, are_facts_ok.
  Qed.
End Truth.
