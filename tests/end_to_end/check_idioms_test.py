"""`fieldforge check` on the idioms of other libraries and of compilers, right and wrong."""

import unittest

from foreign_case import ADD, P, SUM, ForeignCase


class UndefinedBits(ForeignCase):
    def test_only_those_that_are_discarded_pass(self):
        start = f"mov r8, {P}; mov rax, [rsi]; add rax, [rdx]; cmp rax, r8; setnc cl;"
        end = "sub rax, rcx; mov [rdi], rax; ret"
        self.prove_and_break(
            f"{start} shl rcx, 30; shl rcx, 33; sar rcx, 63; and rcx, r8; {end}",
            ("shl rcx, 30; shl rcx, 33; sar rcx, 63", "shl rcx, 55; sar rcx, 55; neg rcx", "undef"),
            ("setnc cl", "setnc ch", "undefined"),
        )
        self.prove_and_break(
            f"{start} sbb r9, r9; inc r9; shl r9, 63; shr r9, 63; and rcx, r9; imul rcx, r8; {end}",
            ("shl r9, 63; shr r9, 63", "or r9, 256", "undefined"),
            ("and rcx, r9", "or rcx, r9", "undefined"),
        )
        self.prove_and_break(
            self.changed(ADD, f"mov r8, {P}", "mov cl, 61; mov r8, -1; bzhi r8, r8, rcx"),
            ("mov cl", "mov ch", "count that depends"),
            ("cl, 61", "cl, 60", "wrong"),
        )
        self.prove_and_break(
            self.changed(ADD, f"mov r8, {P}", "or r8, -1; shr r8, 3"),
            ("-1", "-9", "undefined"),
            ("or r8", "xor r8", "undefined"),
        )


class Idioms(ForeignCase):
    def compiled(self, source, reference=None):
        prelude = "#include <stdint.h>\ntypedef uint64_t u;\n"
        self.write("f.c", prelude + source)
        self.call("cc", "-O2", "-fno-stack-protector", "-c", "f.c")
        if reference:
            self.write("g.c", prelude + reference)
            self.statement = ["--against", "g.c", "--function", "f"]
        return "f.o"

    def test_a_zero_test_by_or(self):
        self.describe(prime="2^127 - 1")
        self.statement[-1] = "neg"
        self.prove_and_break(
            f"mov r8, -1; mov r9, {2**63 - 1}; sub r8, [rsi]; sbb r9, [rsi + 8]; mov rax, [rsi];"
            "or rax, [rsi + 8]; cmovz r8, rax; cmovz r9, rax; mov [rdi], r8; mov [rdi + 8], r9;"
            "ret",
            ("or rax, [rsi + 8]", "or rax, rax", "wrong"),
            ("or rax", "xor rax", "wrong"),
        )

    def test_a_zero_test_by_a_sign_or_limb_by_limb(self):
        self.describe(prime="2^127 - 1")
        self.statement[-1] = "neg"
        self.prove_and_break(
            f"mov r8, -1; mov r9, {2**63 - 1}; sub r8, [rsi]; sbb r9, [rsi + 8]; mov rax, [rsi];"
            "or rax, [rsi + 8]; mov rcx, rax; shr rcx, 1; and eax, 1; or rax, rcx; neg rax;"
            "sar rax, 63; and r8, rax; and r9, rax; mov [rdi], r8; mov [rdi + 8], r9; ret",
            ("shr rcx, 1", "nop", "wrong"),
            ("shr rcx, 1", "shr rcx, 2", "wrong"),
        )
        self.prove_and_break(
            "ldr x2, [x1]; ldr x3, [x1, #8]; cmp x2, #0; ccmp x3, #0, #0, eq; csetm x4, ne;"
            "lsr x5, x4, #1; subs x2, x4, x2; sbc x3, x5, x3; stp x2, x3, [x0]; ret",
            ("#0, eq", "#4, eq", "wrong"),
        )

    def test_a_test_for_all_ones_by_and(self):
        self.describe("check: {scale: 0}", prime="2^192 - 237")
        self.statement[-1] = "reduce"
        self.prove_and_break(
            "mov r8, [rsi]; mov r9, [rsi + 8]; mov r10, [rsi + 16]; mov rax, r9; and rax, r10;"
            "mov rcx, -238; cmp rcx, r8; adc rax, 0; sbb rax, rax; and eax, 237; add r8, rax;"
            "adc r9, 0; adc r10, 0; mov [rdi], r8; mov [rdi + 8], r9; mov [rdi + 16], r10; ret",
            ("and rax, r10", "or rax, r10", "wrong"),
            ("-238", "-237", "wrong"),
        )

    def test_a_zero_test_in_vectors(self):
        source = "void f(u *out, const u a[4]) { *out = (a[0] | a[1] | a[2] | a[3]) == 0; }"
        self.compiled(source, source)
        start = "movdqu xmm0, [rsi]; movdqu xmm1, [rsi + 16]; por xmm0, xmm1; xor ecx, ecx;"
        end = "sete cl; mov [rdi], rcx; ret"
        refused = "equivalence +(wrong|could not)"
        self.prove_and_break(
            f"{start} pxor xmm1, xmm1; pcmpeqb xmm0, xmm1; pmovmskb eax, xmm0; cmp eax, 0xffff;"
            + end,
            ("0xffff", "0xfffe", refused),
            ("cmp eax", "or eax, 0x100; cmp eax", refused),
            ("por", "pand", refused),
        )
        self.prove_and_break(
            f"{start} movdqa xmm1, xmm0; psrldq xmm1, 8; por xmm0, xmm1; movq rax, xmm0;"
            f"test rax, rax; {end}",
            ("xmm1, 8", "xmm1, 9", refused),
            ("test rax, rax", "shl rax, 1", refused),
        )
        self.prove_and_break(f"{start} ptest xmm0, xmm0; {end}", ("0; sete", "1; sete", refused))

    def test_flags_that_are_joined_under_old_bits(self):
        self.describe(prime="2^127 - 1")
        self.statement[-1] = "sub"
        self.prove_and_break(
            "mov r8, [rsi]; mov r9, [rsi + 8]; mov rax, r8; mov rcx, r9; sub r9, [rdx + 8];"
            "setc al; xor esi, esi; sub r8, [rdx]; setc sil; sub r9, rsi; setc cl; or eax, ecx;"
            "movzx eax, al; sub r8, rax; sbb r9, 0; btr r9, 63; mov [rdi], r8; mov [rdi + 8], r9;"
            "ret",
            ("or eax", "and eax", "wrong"),
            ("movzx eax, al", "movzx eax, ax", "wrong"),
        )

    def test_words_under_opposite_masks(self):
        both = "mov r10, [rsi]; shr r10, 1; sbb r10, r10; mov r11, r10; not r11; and r10, [rsi];"
        both += "and r11, [rdx]; and r10, r11; add rax, r10;"
        self.prove_and_break(
            f"{SUM}; {both} mov [rdi], rax; ret",
            ("not r11", "nop", "wrong"),
            ("mov r11, r10", "mov r11, [rdx]; shr r11, 1; sbb r11, r11", "wrong"),
        )

    def test_a_sum_with_a_mask_of_32_bits(self):
        # k + mask is k less a bit, unless k is 0.
        nothing = "movzx r10d, byte ptr [rsi]; inc r10d; mov r11, [rdx]; shr r11, 1; sbb ecx, ecx;"
        nothing += "lea r11, [r10 + rcx]; mov r11d, r11d; and ecx, 1; add r11, rcx; sub r11, r10;"
        self.prove_and_break(
            f"{SUM}; {nothing} add rax, r11; mov [rdi], rax; ret",
            ("inc r10d", "nop", "wrong"),
            ("mov r11d, r11d", "nop", "wrong"),
        )

    def test_a_sign_from_the_parity_of_a_quotient(self):
        # With q = 50 a / 2^63 + 1, it takes q p from 50 a, and may add p back.
        self.describe("small_constants: [50]\ncheck: {reduced_inputs: false}", prime="2^63 - 25")
        self.statement[-1] = "mul_50"
        self.prove_and_break(
            "mov eax, 50; mul qword ptr [rsi]; bt rax, 63; adc rdx, rdx; lea rcx, [rdx + 1];"
            "imul rcx, 25; add rax, rcx; shl rcx, 63; xor edx, edx; cmp rax, rcx; mov ecx, 25;"
            "cmovns rcx, rdx; sub rax, rcx; btr rax, 63; mov [rdi], rax; ret",
            ("shl rcx, 63", "shl rcx, 62", "wrong"),
            ("cmovns", "cmovs", "wrong"),
            ("rdx + 1", "rdx + 3", "wrong"),
            ("cmovns rcx, rdx", "nop", "wrong"),
        )

    def test_a_comparison_limb_by_limb(self):
        source = """void f(u *out, const u *a) {
          int no = a[2] < -1ull, yes = 0;
          no |= a[1] < -2ull; yes |= (a[1] > -2ull) & ~no; yes |= (a[0] >= -1ull) & ~no;
          unsigned __int128 t = (unsigned __int128)a[0] + yes;
          out[0] = t; t = (t >> 64) + a[1] + yes; out[1] = t; out[2] = a[2] + (t >> 64);
        }"""
        self.describe(prime="2^192 - 2^64 - 1")
        self.statement[-1] = "reduce"
        self.check_file(self.compiled(source))
        wrong = self.compiled(self.changed(source, "a[1] > -2ull", "a[1] >= -2ull"))
        self.assertIn("wrong", self.check_file(wrong, status=1))

    def test_bytes_in_any_grouping(self):
        start = "void f(u out[1], const uint8_t a[4]) { out[0] = "
        reference = start + "a[0] + ((u)a[1] << 8) + ((u)a[2] << 16) + ((u)a[3] << 24); }"
        self.compiled(reference, reference)
        self.prove_and_break(
            "movzx eax, byte ptr [rsi + 2]; shl eax, 16; movzx ecx, byte ptr [rsi]; or eax, ecx;"
            "movzx ecx, byte ptr [rsi + 3]; shl ecx, 16; movzx edx, byte ptr [rsi + 1];"
            "xor ecx, edx; shl ecx, 8; or eax, ecx; mov [rdi], rax; ret",
            ("shl ecx, 8", "shl ecx, 7", "wrong"),
            ("byte ptr [rsi]", "word ptr [rsi]; shr ecx, 1", "wrong"),
        )

    def test_the_low_word_of_a_square(self):
        source = "void f(u o[2], const u a[1]) { unsigned __int128 w = a[0]; w = w * w + 6;"
        source += "o[0] = w; o[1] = w >> 64; }"
        code = "mov rax, [rsi]; mul rax; add rax, 6; mov [rdi], rax; mov [rdi + 8], rdx; ret"
        self.compiled(source, source)
        self.check(code)
        self.write("g.c", (self.folder / "g.c").read_text().replace("+ 6", "+ 7"))
        self.refuse(self.changed(code, "rax, 6", "rax, 7"), "equivalence +(wrong|could not)")
        for bit, status in [(2, 0), (4, 1)]:
            self.compiled(source, source.replace("+ 6", f"+ {bit}"))
            self.check(self.changed(code, "add rax, 6", f"or rax, {bit}"), status=status)


if __name__ == "__main__":
    unittest.main()
