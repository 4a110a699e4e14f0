# The field of Curve448, in eight 56-bit limbs.
name: curve448
prime: 2^448 - 2^224 - 1
representation: unsaturated
limbs: 8
small_constants: [39081, 39082]
