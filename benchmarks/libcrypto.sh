# shellcheck shell=sh
# Sets `libcrypto` to the static library, which exports OpenSSL's inner functions.
libcrypto=${LIBCRYPTO:-$(cc -print-file-name=libcrypto.a)}
[ -f "$libcrypto" ] || {
  echo "$0: no static libcrypto: install libssl-dev, or set LIBCRYPTO" >&2
  exit 2
}
