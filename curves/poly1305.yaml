# The field of Poly1305, in three limbs.
name: poly1305
prime: 2^130 - 5
representation: unsaturated
limbs: 3
