prime: 2^127 - 1
