(* The extracted checker, for opening. Its own module Z would hide Zarith's. *)
module Zarith = Z
include Kernel
module Z = Zarith
