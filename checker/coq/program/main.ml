(* fieldforge-certify REQUEST: prints a line for each function. Trusted to print "certified" only
   where the extracted `check` said true. *)

let verdict ({ machine; program; contract; outline } : Request.t) =
  match Producer.certificate machine program contract outline with
  | Ok certificate when Kernel.check machine program contract certificate -> Ok ()
  | Ok _ -> Error "the checker refused the certificate"
  | Error cause -> Error cause

let report request =
  let outcome =
    try verdict request with failure -> Error ("the search failed: " ^ Printexc.to_string failure)
  in
  print_endline
    (match outcome with
     | Ok () -> "certified"
     | Error cause -> "not certified: " ^ String.escaped cause);
  Result.is_ok outcome

let () =
  let fail message = prerr_endline ("fieldforge-certify: " ^ message); exit 2 in
  if Array.length Sys.argv <> 2 then
    fail "this is run by `fieldforge check --certified`, with a request file";
  match Request.of_file Sys.argv.(1) with
  | requests -> exit (if List.for_all Fun.id (List.map report requests) then 0 else 1)
  | exception Request.Malformed cause -> fail (Sys.argv.(1) ^ ": " ^ cause)
  | exception Sys_error cause -> fail cause
