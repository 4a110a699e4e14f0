# The field of Curve25519, in five 51-bit limbs.
name: curve25519
prime: 2^255 - 19
representation: unsaturated
limbs: 5
small_constants: [121666]
