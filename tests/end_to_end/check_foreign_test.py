"""`fieldforge check` on whole foreign functions: formulas without landmarks, and OpenSSL's."""

import unittest

from foreign_case import P, REDUCE, SUM, ForeignCase

P256 = "2^256 - 2^224 + 2^192 + 2^96 - 1"


class Formulas(ForeignCase):
    # r11 = r10 * rax / R; p is in r8, and -1/p in rcx.
    PRODUCT = (
        "mul r10; mov r10, rax; mov r11, rdx; imul rax, rcx; mul r8; add rax, r10; adc rdx, r11;"
        f"mov rax, rdx; {REDUCE};"
    )

    def test_without_landmarks(self):
        lines = "[s = (a + b)^2, t = s^2, r = t^2 + a]"
        self.describe(f"formulas: {{g: {{inputs: [a, b], outputs: [r], lines: {lines}}}}}")
        self.statement[-1] = "g"
        square = "mov r10, rax;" + self.PRODUCT
        self.prove_and_break(
            f"{SUM}; mov rcx, {-pow(P, -1, 2**64) % 2**64}; {square * 3} add rax, [rsi]; {REDUCE};"
            "mov [rdi], rax; ret",
            ("add rax, [rsi]", "sub rax, [rsi]", "wrong"),
            # Every sample run agrees with the formula.
            (square * 2, f"{square} cmp rax, 12345; cmove rax, rcx; {square}", "s: (wrong|could)"),
        )

    def test_karatsubas_trick(self):
        lines = "[r = a*d + b*c]"
        self.describe(
            f"formulas: {{g: {{inputs: [a, b, c, d], outputs: [r], lines: {lines}}}}}\n"
            "check: {arguments: [r, [a, b, c, d]]}"
        )
        self.statement[-1] = "g"

        def less_product(left, right):
            return (
                f"mov [rsp - 8], rax; mov rax, [rsi + {left}]; mov r10, [rsi + {right}];"
                f"{self.PRODUCT} mov r9, rax; mov rax, [rsp - 8]; sub rax, r9; lea r9, [rax + r8];"
                "cmovc rax, r9;"
            )

        self.prove_and_break(
            f"mov r8, {P}; mov rcx, {-pow(P, -1, 2**64) % 2**64}; mov rax, [rsi];"
            f"add rax, [rsi + 8]; {REDUCE}; mov r10, rax; mov rax, [rsi + 16]; add rax, [rsi + 24];"
            f"{REDUCE}; {self.PRODUCT} {less_product(0, 16)} {less_product(8, 24)}"
            "mov [rdi], rax; ret",
            (less_product(8, 24), less_product(8, 16), "wrong"),
        )


class OpenSsl(ForeignCase):
    def test_the_field_of_p256(self):
        library = self.call("cc", "-print-file-name=libcrypto.a").strip()
        member = next(
            name for name in self.call("ar", "t", library).split() if "nistz256-x86_64" in name
        )
        self.call("ar", "x", library, member)
        half = "constants: {h: 1/2}\n"
        half += "formulas: {half: {inputs: [a], outputs: [r], lines: [r = h a]}}"
        for symbol, operation, keys in [
            ("add", "add", ""),
            ("sub", "sub", ""),
            ("neg", "neg", ""),
            ("mul_by_2", "mul_2", "small_constants: [2]"),
            ("mul_by_3", "mul_3", "small_constants: [3]"),
            ("div_by_2", "half", half),
            ("mul_mont", "mul", ""),
            ("sqr_mont", "square", ""),
            ("to_mont", "to_montgomery", ""),
            ("from_mont", "from_montgomery", ""),
        ]:
            with self.subTest(symbol):
                self.describe(keys, prime=P256)
                self.statement[-1] = operation
                text = self.check_file(member, symbol="ecp_nistz256_" + symbol)
                self.assertEqual("2 paths" in text, symbol in ["mul_mont", "sqr_mont", "to_mont"])


if __name__ == "__main__":
    unittest.main()
