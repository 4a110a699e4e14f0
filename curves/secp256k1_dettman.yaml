# The field of secp256k1, in the five 52-bit limbs of libsecp256k1.
name: secp256k1_dettman
prime: 2^256 - 2^32 - 977
representation: dettman
