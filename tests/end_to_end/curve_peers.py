"""Debian's OpenSSL, libsodium and libsecp256k1 as functions of bytes. None means a refusal."""

import ctypes
import ctypes.util
from ctypes import c_char_p, c_int, c_size_t, c_void_p, create_string_buffer


def library(name):
    """Calls a function by name. Integers go as whole registers, so they may be pointers."""
    path = ctypes.util.find_library(name)
    assert path, f"lib{name} is missing; ./dev test installs it"
    loaded = ctypes.CDLL(path)

    def call(function, *arguments, returns=c_int):
        symbol = getattr(loaded, function)
        symbol.restype = returns
        return symbol(*(c_void_p(one) if isinstance(one, int) else one for one in arguments))

    return call


crypto, sodium, secp = library("crypto"), library("sodium"), library("secp256k1")
assert sodium("sodium_init") >= 0
SECP_CONTEXT = secp("secp256k1_context_create", 1, returns=c_void_p)


def made(function, *arguments):
    return crypto(function, *arguments, returns=c_void_p)


class OpensslCurve:
    def __init__(self, name):
        self.group = made("EC_GROUP_new_by_curve_name", crypto("OBJ_sn2nid", name.encode()))
        numbers = [made("BN_new") for _ in range(3)]
        assert crypto("EC_GROUP_get_curve", self.group, *numbers, None)
        numbers.append(made("EC_GROUP_get0_order", self.group))
        self.p, self.a, self.b, self.n = (
            int(crypto("BN_bn2hex", number, returns=c_char_p), 16) for number in numbers
        )
        self.bytes = (self.p.bit_length() + 7) // 8
        self.scalar_bytes = (self.n.bit_length() + 7) // 8
        self.base = self.encode(made("EC_GROUP_get0_generator", self.group))

    def encode(self, point, form=4):
        out = create_string_buffer(200)
        size = crypto("EC_POINT_point2oct", self.group, point, form, out, len(out), None)
        return out.raw[:size]

    def decode(self, encoding):
        point = made("EC_POINT_new", self.group)
        found = crypto("EC_POINT_oct2point", self.group, point, encoding, len(encoding), None)
        return point if found else None

    def convert(self, encoding, form):
        point = self.decode(encoding)
        return point and self.encode(point, form)

    def multiply(self, scalar, encoding):
        point = self.decode(encoding)
        factor = made("BN_bin2bn", scalar, len(scalar), None)
        assert crypto("EC_POINT_mul", self.group, point, None, point, factor, None)
        return self.encode(point)

    def description(self):
        x, y = self.base[1:][: self.bytes], self.base[-self.bytes:]
        return (
            f"prime: {self.p}\ncurve:\n  form: weierstrass\n  a: {self.a}\n  b: {self.b}\n"
            f"  x: 0x{x.hex()}\n  y: 0x{y.hex()}\n  order: {self.n}\n"
        )


def openssl_ladder(name, scalar, point):
    private = made("EVP_PKEY_new_raw_private_key_ex", None, name, None, scalar, len(scalar))
    public = made("EVP_PKEY_new_raw_public_key_ex", None, name, None, point, len(point))
    context = made("EVP_PKEY_CTX_new", private, None)
    assert crypto("EVP_PKEY_derive_init", context) == 1
    assert crypto("EVP_PKEY_derive_set_peer", context, public) == 1
    out, size = create_string_buffer(len(point)), c_size_t(len(point))
    return out.raw if crypto("EVP_PKEY_derive", context, out, ctypes.byref(size)) == 1 else None


def sodium_x25519(scalar, point):
    out = create_string_buffer(32)
    return out.raw if sodium("crypto_scalarmult_curve25519", out, scalar, point) == 0 else None


def libsecp256k1_multiply(scalar, point):
    key, out, size = create_string_buffer(64), create_string_buffer(65), c_size_t(65)
    if not secp("secp256k1_ec_pubkey_parse", SECP_CONTEXT, key, point, len(point)):
        return None
    if not secp("secp256k1_ec_pubkey_tweak_mul", SECP_CONTEXT, key, scalar):
        return None
    assert secp("secp256k1_ec_pubkey_serialize", SECP_CONTEXT, out, ctypes.byref(size), key, 2)
    return out.raw
