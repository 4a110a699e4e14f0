/* An object without these notes, even an empty one, costs the whole program its protections. */
#if defined(__ELF__)
#if defined(__CET__)
#include <cet.h>
#elif defined(__aarch64__) && (defined(__ARM_FEATURE_BTI_DEFAULT) || defined(__ARM_FEATURE_PAC_DEFAULT))
.section .note.gnu.property, "a"
.p2align 3
.long 4, 16, 5, 0x554e47 /* NT_GNU_PROPERTY_TYPE_0, "GNU" */
.long 0xc0000000, 4, 3, 0 /* BTI and PAC: there is no AArch64 code here to break them */
#endif
.section .note.GNU-stack, "", %progbits
#endif
