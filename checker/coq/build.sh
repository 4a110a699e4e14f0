#!/bin/sh
# build.sh FOLDER: checks the proofs, extracts the checker, and compiles FOLDER/fieldforge-certify.
# It does nothing if the sources and the tools are as they were. Prints the sources, one a line.
set -eu
home=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

theories="statement/Machine.v statement/Decoder.v statement/Contract.v statement/Signature.v
  proof/Polynomial.v proof/Ranges.v proof/Expression.v proof/Symbolic.v proof/Checker.v
  proof/Soundness.v program/Extract.v"
modules="producer/linear.ml producer/system.ml producer/simplex.ml producer/bounds.ml
  producer/arithmetic.ml producer/execution.ml producer/claims.ml producer/producer.ml
  program/request.ml"

sources() {
  for file in build.sh $theories $modules program/main.ml; do echo "$home/$file"; done
}

sources
wanted=$({
  coqc --version
  ocamlfind ocamlopt -version
  sources | tr '\n' '\0' | xargs -0 cat
} | cksum)
if [ -x fieldforge-certify ] && [ "$(cat built-from 2>/dev/null)" = "$wanted" ]; then exit 0; fi
rm -f built-from fieldforge-certify assumptions.out

for file in $theories; do
  cp "$home/$file" .
  coqc -q -Q . Fieldforge "${file#*/}" >&2
done
if [ "$(cat assumptions.out)" != "Closed under the global context" ]; then
  echo "The soundness theorem rests on assumptions:" >&2
  cat assumptions.out >&2
  exit 1
fi

ocamlfind ocamlopt -package zarith -w -a -c kernel.mli kernel.ml
set -- kernel.cmx
for file in $modules; do
  cp "$home/$file" .
  set -- "$@" "${file#*/}"
done
cp "$home/program/main.ml" .
ocamlfind ocamlopt -package zarith -a -o certify.cmxa "$@"
ocamlfind ocamlopt -package zarith -linkpkg -o fieldforge-certify certify.cmxa main.ml
echo "$wanted" >built-from
