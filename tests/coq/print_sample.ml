(* Prints the sample's code and certificate as Coq, for Example.v. *)
let z n = "(" ^ Z.format "%#x" n ^ ")"
let list item items = "[" ^ String.concat "; " (List.map item items) ^ "]"
let call name arguments = "(" ^ String.concat " " (name :: arguments) ^ ")"
let option item = function None -> "None" | Some x -> call "Some" [ item x ]
let pair first second (x, y) = "(" ^ first x ^ ", " ^ second y ^ ")"
let index i = Z.to_string i ^ "%positive"
let form (f : Kernel.form) = call "Form" [ z f.form_constant; list (pair index z) f.form_terms ]

let rec hint : Kernel.hint -> string = function
  | NoHint -> "NoHint"
  | Hint (f, fixed, x, y) -> call "Hint" [ form f; option form fixed; hint x; hint y ]

let rule : Kernel.rule -> string = function
  | Name (f, d) -> call "Name" [ form f; z d ]
  | Narrow (i, f, d) -> call "Narrow" [ index i; form f; z d ]
  | Product (f, g) -> call "Product" [ form f; form g ]

let command : Kernel.command -> string = function
  | Assume (i, n) -> call "Assume" [ index i; z n ]
  | Derive (i, step) -> call "Derive" [ index i; rule step ]
  | Divide (i, j, f, d) -> call "Divide" [ index i; index j; form f; z d ]
  | Execute hints -> call "Execute" [ list (option hint) hints ]

let rec argument : Kernel.argument -> string = function
  | Then (first, rest) -> call "Then" [ command first; "\n" ^ argument rest ]
  | Cases (i, middle, up_to, above) ->
      call "Cases" [ index i; z middle; argument up_to; argument above ]
  | Absurd i -> call "Absurd" [ index i ]
  | Finish (bounds, multiples) ->
      call "Finish" (List.map (list (pair hint form)) [ bounds; multiples ])

let access : Kernel.access -> string = function
  | { way; pointer = Gpr n; displacement } ->
      call "Access" [ (if way = Load then "Load" else "Store"); call "Gpr" [ z n ]; z displacement ]
  | _ -> assert false

let () =
  Printf.printf
    "From Fieldforge Require Import Checker.\n\
     Definition code : bytes := %s.\n\
     Definition proof := {| footprint := %s; reasoning := %s |}.\n"
    (list z Sample.code) (list access Sample.certificate.footprint)
    (argument Sample.certificate.reasoning)
