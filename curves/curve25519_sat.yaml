# The field of Curve25519, in four whole words.
name: curve25519_sat
prime: 2^255 - 19
representation: saturated
small_constants: [121666]
