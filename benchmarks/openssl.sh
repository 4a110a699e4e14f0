#!/bin/sh
# Races the shipped tunings against OpenSSL's hand-written field arithmetic, from the static
# libcrypto of Debian's libssl-dev. Arguments go to `fieldforge bench`.
set -eu
root=$(dirname "$0")/..
# shellcheck source=benchmarks/libcrypto.sh
. "$root/benchmarks/libcrypto.sh"

# Without its setup function, OpenSSL does not use the CPU's extensions.
exec "${FIELDFORGE:-$root/build/fieldforge}" bench \
  "$root/curves/curve25519.yaml" "$root/curves/curve25519_sat.yaml" "$root/curves/p256.yaml" \
  --setup "$libcrypto:OPENSSL_cpuid_setup" \
  --rival "OpenSSL=curve25519_mul:$libcrypto:x25519_fe51_mul" \
  --rival "OpenSSL=curve25519_square:$libcrypto:x25519_fe51_sqr" \
  --rival "OpenSSL=curve25519_sat_mul:$libcrypto:x25519_fe64_mul" \
  --rival "OpenSSL=curve25519_sat_square:$libcrypto:x25519_fe64_sqr" \
  --rival "OpenSSL=p256_mul:$libcrypto:ecp_nistz256_mul_mont" \
  --rival "OpenSSL=p256_square:$libcrypto:ecp_nistz256_sqr_mont" \
  "$@"
