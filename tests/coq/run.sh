#!/bin/sh
# run.sh TEST FOLDER: builds and runs one test against the checker that was built in FOLDER.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
built=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$here"/*.ml "$here"/*.c "$here"/*.v .

run() {
  ocamlfind ocamlopt -package zarith -linkpkg -I "$built" certify.cmxa "$@" -o program
  ./program "$here/p256_mul.request"
}

case $1 in
  semantics-x86)
    [ "$(uname -sm)" = "Linux x86_64" ] || exit 77
    cc -O1 step.c -o step
    run -package unix semantics.ml x86_semantics_test.ml
    ;;
  semantics-aarch64)
    { command -v aarch64-linux-gnu-gcc && command -v qemu-aarch64; } || exit 77
    aarch64-linux-gnu-gcc -O1 -static step.c -o step
    run -package unix semantics.ml aarch64_semantics_test.ml
    ;;
  certificates) run sample.ml certificate_test.ml ;;
  example)
    run sample.ml print_sample.ml >Sample.v
    for file in Sample.v Example.v; do coqc -q -Q "$built" Fieldforge -Q . Example $file; done
    grep -x "Closed under the global context" assumptions.out
    ;;
  *) exit 2 ;;
esac
