# The field of NIST P-521, in nine limbs.
name: p521
prime: 2^521 - 1
representation: unsaturated
limbs: 9
