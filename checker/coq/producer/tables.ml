(* Maps and hash tables whose keys are compared by their structure. *)

module Ordered (Key : sig type t end) = Map.Make (struct
  type t = Key.t
  let compare = compare
end)

(* The usual hash stops too near the root to tell expressions apart. *)
module Hashed (Key : sig type t end) = Hashtbl.Make (struct
  type t = Key.t
  let equal = ( = )
  let hash = Hashtbl.hash_param 64 256
end)

module Terms = Hashed (struct type t = Kernel.term end)
module Facts = Hashed (struct type t = Kernel.atom Kernel.claim end)
