(* The first function of the request on the command line, and a certificate for it. *)
let { Request.machine; program; contract; outline } = List.hd (Request.of_file Sys.argv.(1))
let certificate = Result.get_ok (Producer.certificate machine program contract outline)
let account = match certificate.by_cases with Run one -> one | Alias _ -> assert false
