(* Proves that code takes a reference program's steps. Each of those whose samples some step of the
   code has is proved equal to it, and later lemmas start from there. *)
open Logic

let sample_count = 96

(* A word near a change of sign shows what a random one does not. *)
let draw random =
  if Random.State.int random 3 > 0 then Samples.random_word random
  else Z.add half_of_words (Z.of_int (Random.State.int random 7 - 3))

let prove (book : Notebook.t) live ~inputs promised =
  let samples = Samples.create sample_count draw book in
  let steps_with = Samples.index samples live in
  let pair ghost n =
    let step = Step (Z.of_int n) in
    let same = Notebook.equals (Read ghost) (Read step) and bound = Notebook.is_word (Read step) in
    match Notebook.prove book [ same; bound ] with
    | () ->
        Hashtbl.replace book.about ghost [ same ];
        Hashtbl.replace book.about step [ bound ];
        true
    | exception System.Stuck _ -> false
  in
  let find_step : Notebook.fact -> unit = function
    (* A bit is cheap to make again, and flags hold it in many forms. *)
    | Congruent (Read ghost, _, _) when Array.exists (fun z -> Z.gt z Z.one) (samples ghost) ->
        let unpaired n = not (Hashtbl.mem book.about (Step (Z.of_int n))) in
        let candidates = List.filter unpaired (List.rev (steps_with (samples ghost))) in
        ignore (List.exists (pair ghost) candidates)
    | _ -> ()
  in
  let note_bound = function
    | Between (Read atom, _, _) as bound -> Hashtbl.replace book.about atom [ bound ]
    | _ -> ()
  in
  List.iter note_bound inputs;
  List.iter find_step book.given;
  List.iter (fun promise -> Notebook.prove book [ promise ]) promised
