/* The way into a second copy of OpenSSL's X25519, whose field calls curves.sh redirects. */
#include <stdint.h>

int ossl_x25519(uint8_t* out, const uint8_t* scalar, const uint8_t* point);
void OPENSSL_cpuid_setup(void);

__attribute__((constructor)) static void detect_cpu(void) { OPENSSL_cpuid_setup(); }

int drop_in_x25519(uint8_t* out, const uint8_t* scalar, const uint8_t* point) {
  return ossl_x25519(out, scalar, point);
}
