#!/bin/sh
# build.sh FOLDER: checks the proofs, extracts the checker, and compiles FOLDER/fieldforge-certify.
# It does nothing if the sources and the tools are as they were. Prints the sources, one a line.
set -eu
home=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

proofs="Contract Signature Syntax Polynomial Ranges Expression Lemmas Deduction Addresses Symbolic
  Checker Soundness"
models="Bits X86Integer X86Vector X86Decoder X86 AArch64Decoder AArch64"
modules="tables linear system simplex bounds arithmetic evaluation claims derivation logic outline
  tracing selection excerpt notebook expansion formulas samples references producer request"

sources() { find "$home" -name build.sh -o -name '*.v' -o -name '*.ml' | sort; }

sources
wanted=$({
  coqc --version
  ocamlfind ocamlopt -version
  sources | tr '\n' '\0' | xargs -0 cat
} | cksum)
if [ -x fieldforge-certify ] && [ "$(cat built-from 2>/dev/null)" = "$wanted" ]; then exit 0; fi
rm -f built-from fieldforge-certify assumptions.out

# What is not trusted may not replace a trusted file, steer the extraction, or go around `check`.
if sources | sed 's|.*/||' | sort | uniq -d | grep . >&2 ||
  grep -rnE 'Extract|Declare|Unset|bypass_check' "$home/proof" >&2 ||
  grep -rnE 'Obj\.|Marshal\.(from|input)|external|unsafe_|\bexit|print_|stdout|\bprintf' \
    "$home/producer" >&2; then
  echo "The proof or the search reaches outside its part." >&2
  exit 1
fi

sources | grep -v '\.sh$' | while read -r file; do cp "$file" .; done
check() { for theory in $1; do coqc -q -Q . Fieldforge "$theory.v" >&2; done; }
check Machine
check "$models" &
check "$proofs"
wait $!
check Extract
if [ "$(cat assumptions.out)" != "Closed under the global context" ]; then
  echo "The soundness theorem rests on assumptions:" >&2
  cat assumptions.out >&2
  exit 1
fi

ocamlfind ocamlopt -package zarith -w -a -c kernel.mli kernel.ml
set -- kernel.cmx
for module in $modules; do set -- "$@" "$module.ml"; done
ocamlfind ocamlopt -package zarith -a -o certify.cmxa "$@"
ocamlfind ocamlopt -package zarith -linkpkg -o fieldforge-certify certify.cmxa main.ml
echo "$wanted" >built-from
