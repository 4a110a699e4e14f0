(* The first function of the request on the command line, and a certificate for it. *)
let { Request.code; contract } = List.hd (Request.of_file Sys.argv.(1))
let certificate = Result.get_ok (Producer.certificate code contract)
