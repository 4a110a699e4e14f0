# The field of secp256k1, in four whole words.
name: secp256k1_sat
prime: 2^256 - 2^32 - 977
representation: saturated
