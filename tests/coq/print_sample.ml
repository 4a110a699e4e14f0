(* Prints the sample's code and certificate as Coq, for Example.v. *)
open Logic

let z n = "(" ^ Z.format "%#x" n ^ ")"
let list item items = "[" ^ String.concat ";\n" (List.map item items) ^ "]"
let call name arguments = "(" ^ String.concat " " (name :: arguments) ^ ")"
let option item = function None -> "None" | Some x -> call "Some" [ item x ]
let pair first second (x, y) = "(" ^ first x ^ ", " ^ second y ^ ")"
let index i = Z.to_string i ^ "%positive"
let form f = call "Form" [ z f.form_constant; list (pair index z) f.form_terms ]

let rec expr variable = function
  | Const n -> call "Const" [ z n ]
  | Read v -> call "Read" [ variable v ]
  | IfZero (test, x, y) -> call "IfZero" (List.map (expr variable) [ test; x; y ])
  | Apply (o, x, y) ->
      let names =
        [ (Plus, "Plus"); (Minus, "Minus"); (Times, "Times"); (ShiftLeft, "ShiftLeft");
          (ShiftRight, "ShiftRight"); (LowBits, "LowBits"); (BitAnd, "BitAnd"); (BitOr, "BitOr");
          (BitXor, "BitXor") ]
      in
      call "Apply" [ List.assoc o names; expr variable x; expr variable y ]

let claim = function
  | Between (x, least, most) -> call "Between" [ expr index x; z least; z most ]
  | Congruent (x, y, modulus) -> call "Congruent" [ expr index x; expr index y; z modulus ]

let rec word = function
  | InRegister PC -> "(InRegister PC)"
  | InRegister (Gpr n) -> call "InRegister" [ call "Gpr" [ z n ] ]
  | InRegister (Lane (n, i)) -> call "InRegister" [ call "Lane" [ z n; z i ] ]
  | InRegister _ -> assert false
  | InMemory (base, offset) -> call "InMemory" [ word base; z offset ]

let term =
  expr (function
    | Input w -> call "Input" [ word w ]
    | Address (w, offset) -> call "Address" [ word w; z offset ]
    | Unknown n -> call "Unknown" [ z n ]
    | Step n -> call "Step" [ index n ])

let rec hint = function
  | NoHint -> "NoHint"
  | Hint (f, fixed, x, y) -> call "Hint" [ form f; option form fixed; hint x; hint y ]

let rule = function
  | Name (f, d) -> call "Name" [ form f; z d ]
  | Narrow (i, f, d) -> call "Narrow" [ index i; form f; z d ]
  | Product (f, g) -> call "Product" [ form f; form g ]

let command = function
  | Assume (i, n) -> call "Assume" [ index i; index n ]
  | Define (n, h) -> call "Define" [ index n; hint h ]
  | Identify (n, like) -> call "Identify" [ index n; index like ]
  | Confine (i, n, f, g) -> call "Confine" [ index i; index n; form f; form g ]
  | Derive (i, step) -> call "Derive" [ index i; rule step ]
  | Divide (i, j, f, d) -> call "Divide" [ index i; index j; form f; z d ]

let rec derivation = function
  | Then (first, rest) -> call "Then" [ command first; derivation rest ]
  | Cases (i, middle, up_to, above) ->
      call "Cases" [ index i; z middle; derivation up_to; derivation above ]
  | Absurd i -> call "Absurd" [ index i ]
  | Finish reasons -> call "Finish" [ list (pair hint form) reasons ]

let lemma l = call "Build_lemma" [ list claim l.premises; list claim l.conclusions ]
let use u = call "Build_use" [ index u.used; list term u.terms_used; list index u.facts_used ]
let reasoning r = call "Build_reasoning" [ list use r.uses; list index r.kept_by ]

let () =
  let { inputs; steps; step_names; aligns_frame; reasonings } = Sample.account in
  Printf.printf
    "From Fieldforge Require Import Checker.\n\
     Definition sample := Build_program %s 0 [].\n\
     Definition proof := Build_certificate %s (Run %s).\n"
    (list z Sample.program.code)
    (list (pair lemma derivation) Sample.certificate.lemmas)
    (call "Build_account"
       [ list word inputs; list term steps; list (list (option index)) step_names;
         string_of_bool aligns_frame; list reasoning reasonings ])
