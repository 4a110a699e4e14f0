"""`fieldforge check` on the arguments and constants of other libraries, right and wrong."""

import unittest

from foreign_case import ADD, ARM_ADD, P, REDUCE, ForeignCase


class Interfaces(ForeignCase):
    def test_the_order_of_the_arguments(self):
        last = f"mov r8, {P}; mov rax, [rdi]; sub rax, [rsi]; lea r9, [rax + r8]; cmovc rax, r9;"
        last += "mov [rdx], rax; ret"
        self.statement[-1] = "sub"
        self.refuse(last, "`b` may not be written.*'arguments'")
        self.describe("check: {arguments: [a, b, out]}")
        self.statement[-1] = "sub"
        self.assertIn("b[1], uint64_t out[1])", self.check(last))
        self.assertIn("does not take 'arguments'", self.check(last, "--certified", status=2))
        self.refuse(self.changed(last, "[rdi]; sub rax, [rsi]", "[rsi]; sub rax, [rdi]"), "wrong")

    def test_a_pointer_to_the_prime(self):
        code = self.changed(ADD, f"mov r8, {P}", "mov r8, [rcx]")
        arm = self.changed(ARM_ADD, f"mov x8, #{P}", "ldr x8, [x3]")
        for body in [code, arm]:
            self.refuse(body, "constant time +not checked(.|\n)*argument 4.*'arguments'")
        self.describe("check: {arguments: [out, a, b, {points_to: p}]}")
        self.assertIn(f"a pointer to {{{P:#x}}}", self.check(arm))
        self.prove_and_break(
            code,
            ("[rcx]", "[rcx + 1]", "outside its 8 bytes"),
            ("[rcx]", "[rcx - 8]", "outside its 8 bytes"),
            ("ret", "mov [rcx], r8; ret", "may not be written"),
        )
        self.describe("check: {arguments: [out, a, b, {points_to: p + 2}]}")
        self.refuse(code, "wrong")

    def test_montgomerys_factor(self):
        product = (
            "mov rcx, [rcx]; mov rax, [rsi]; mul qword ptr [rdx]; mov r10, rax; mov r11, rdx;"
            "imul rax, r8; mul rcx; add rax, r10; adc rdx, r11; mov rax, rdx; mov r8, rcx;"
            f"{REDUCE}; mov [rdi], rax; ret"
        )
        in_a_structure = "mov r8, [rcx + 8];" + product
        for constants, body, status in [
            ("{points_to: p}, {holds: -1/p}", product, 0),
            ("{points_to: p}, {holds: 1/p}", product, 1),
            ("{points_to: [p, {holds: -1/p}]}", in_a_structure, 0),
            ("{points_to: p}, {holds: 0}, {holds: 0}, {holds: -1/p}",
             "mov r8, [rsp + 8];" + product, 0),
        ]:
            self.describe(f"check: {{arguments: [out, a, b, {constants}]}}", prime=2**62 - 57)
            self.statement[-1] = "mul"
            self.check(body, status=status)

    def test_arguments_that_share_an_array(self):
        self.describe("check: {arguments: [out, [a, b]]}")
        self.prove_and_break(
            self.changed(ADD, "[rdx]", "[rsi + 8]"),
            ("[rsi + 8]", "[rsi]", "wrong"),
            ("[rsi + 8]", "[rsi + 16]", "outside its 16 bytes"),
            ("mov r8,", "mov [rdi], r8; mov r8,", "aliasing out = a_b +could not prove"),
        )

    def test_constants_of_another_file(self):
        code = self.changed(ADD, f"mov r8, {P}", "mov r8, [rip + moduli + 8]")
        self.refuse(code, "`moduli`.*'symbols'")
        self.describe("check: {symbols: {moduli: [2^64 mod p, p]}}")
        self.assertIn(f"moduli holds {{0x8, {P:#x}}}", self.check(code))
        self.refuse(self.changed(code, "+ 8", "+ 16"), "outside its 16 bytes")
        self.refuse(self.changed(code, " + 8", ""), "wrong")
        self.refuse(code + "; .section .rodata; moduli: .quad 8, 5", "wrong")

    def test_mistakes(self):
        for keys, cause in [
            ("arguments: [out, a]", "'b' is missing"),
            ("arguments: [out, a, a, b]", "'a' comes twice"),
            ("arguments: [out, a, b, p]", "unknown argument 'p'"),
            ("arguments: [[out, a], b]", "cannot share an array"),
            ("arguments: [out, a, b, {holds: 1/2}]", "odd denominator"),
            ("arguments: [out, a, b, {holds: 2^64}]", "does not fit a word"),
            ("arguments: [out, a, b, {points_to: 2^64}]", "does not fit 1 limbs"),
            ("symbols: [p]", "'name: value' pairs"),
        ]:
            self.describe(f"check: {{{keys}}}")
            self.assertRegex(self.check(ADD, status=2), "f.yaml:3.*" + cause)


if __name__ == "__main__":
    unittest.main()
