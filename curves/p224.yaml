# The field of NIST P-224.
name: p224
prime: 2^224 - 2^96 + 1
representation: montgomery
