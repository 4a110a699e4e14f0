# The prime field of SIKEp434.
name: sikep434
prime: 2^216 * 3^137 - 1
representation: montgomery
