"""`fieldforge check` on the interfaces and idioms of other libraries, right and wrong."""

import json
import unittest

from harness import FIELDFORGE, ScratchCase

P = 2**61 - 1
P256 = "2^256 - 2^224 + 2^192 + 2^96 - 1"
REDUCE = "mov r9, rax; sub r9, r8; cmovnc rax, r9"
SUM = f"mov r8, {P}; mov rax, [rsi]; add rax, [rdx]; {REDUCE}"
ADD = f"{SUM}; mov [rdi], rax; ret"
ARM_ADD = (
    f"mov x8, #{P}; ldr x6, [x1]; ldr x7, [x2]; add x6, x6, x7; subs x7, x6, x8;"
    "csel x6, x6, x7, cc; str x6, [x0]; ret"
)


class ForeignCase(ScratchCase):
    def setUp(self):
        super().setUp()
        self.describe()

    def describe(self, text="", prime=P, representation="montgomery"):
        self.write("f.yaml", f"prime: {prime}\nrepresentation: {representation}\n{text}\n")
        self.statement = ["--curve", "f.yaml", "--op", "add"]

    def check_file(self, file, *options, status=0, symbol="f"):
        arguments = [file, "--symbol", symbol, *self.statement, *options]
        return self.call(FIELDFORGE, "check", *arguments, status=status)

    def check(self, body, *options, status=0):
        is_arm = "ldr" in body
        self.write("f.s", ("" if is_arm else ".intel_syntax noprefix\n") + f".globl f\nf: {body}\n")
        target = "aarch64" if is_arm else "x86_64"
        return self.check_file("f.s", "--target", target, *options, status=status)

    def refuse(self, body, cause, *options):
        with self.subTest(body):
            self.assertRegex(self.check(body, *options, status=1), cause)

    def changed(self, body, old, new):
        self.assertIn(old, body)
        return body.replace(old, new)

    def prove_and_break(self, body, *changes):
        self.check(body)
        for old, new, cause in changes:
            self.refuse(self.changed(body, old, new), cause)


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


class Branches(ForeignCase):
    def test_loops(self):
        counted = f"mov r8, {P}; mov rax, [rsi]; mov ecx, 2; 1: add rax, rax; {REDUCE};"
        counted += "dec ecx; jnz 1b; mov [rdi], rax; ret"
        self.describe("small_constants: [4]")
        self.statement[-1] = "mul_4"
        self.prove_and_break(
            counted,
            ("ecx, 2", "ecx, 3", "wrong"),
            ("jnz", "jns", "wrong"),
            ("ecx, 2", "ecx, [rsi]", "branch on the data"),
            ("mov ecx, 2", "nop", "something undefined"),
            ("mov ecx, 2", "mov cl, 2", "something undefined"),
            ("dec ecx; jnz", "loop", "this kind of conditional branch"),
        )
        self.prove_and_break(
            self.changed(counted, "dec ecx; jnz 1b;", "dec rcx; jrcxz 2f; jmp 1b; 2:"),
            ("mov ecx, 2", "mov rcx, [rsi]", "branch on the data"),
            ("ecx, 2", "ecx, 1", "wrong"),
            ("jrcxz", "jecxz", "this kind of conditional branch"),
        )
        by_pointer = self.changed(counted, "mov ecx, 2", "lea rcx, [rsi + 2]")
        self.prove_and_break(
            self.changed(by_pointer, "dec ecx", "inc rsi; cmp rsi, rcx"),
            ("cmp rsi", "cmp rsp", "on an address"),
            ("cmp rsi", "cmp rdi", "could not prove"),
        )
        below = self.changed(by_pointer, "dec ecx; jnz", "inc rsi; cmp rsi, rcx; jb")
        # Outside an array or the frame, an address may wrap.
        self.prove_and_break(
            below,
            ("jb", "jbe", "wrong"),
            ("jb", "jl", "on an address"),
            ("rsi + 2]", "rsi + 9]; add rsi, 7", "on an address"),
            ("rsi + 2]", "rsi]; sub rsi, 2", "on an address"),
        )
        self.prove_and_break(
            self.changed(below, "lea rcx, [rsi + 2]", "mov rcx, rsp; lea rsi, [rcx - 2]"),
            ("rcx - 2", "rcx - 1", "wrong"),
            ("mov rcx, rsp", "lea rcx, [rsp + 1]", "on an address"),
            ("mov rcx, rsp", "lea rcx, [rsp - 128]", "on an address"),
        )
        self.describe()
        self.prove_and_break(
            f"add x9, x1, #8; cmp x9, x1; b.hi 1f; ret; 1: cmp x1, x9; b.lo 2f; ret; 2: {ARM_ADD}",
            ("#8", "#0", "left unwritten"),
            ("#8", "#9", "on an address"),
        )

    def test_both_arms_of_a_test_for_overlap(self):
        code = f"lea rax, [rsi + 8]; sub rax, rdi; cmp rax, 16; jbe 1f; nop; {ADD}; 1: clc; {ADD}"
        self.assertIn("2 paths", self.check(code))
        # No call may take such a path, so it is never called wrong.
        self.prove_and_break(
            code,
            ("nop", "mov rsi, rdx", "equations +could not prove\n +if .* is not taken"),
            ("clc", "mov rsi, rdx", "equations +could not prove\n +if .* is taken"),
            ("clc", "mov [rdi], rdi", "aliasing out = a +could not prove"),
            ("cmp rax, 16", "cmp rax, [rsi]", "on an address"),
            ("nop", "mov [rdi], rax; ret", "depends on an address"),
        )

    def test_a_distance_that_a_linker_may_change(self):
        self.refuse(
            f"{SUM}; lea r10, [rip + two]; lea r11, [rip + one]; sub r10, r11;"
            "lea rax, [rax + r10 - 8]; mov [rdi], rax; ret;"
            '.section .rodata.cst8, "aMG", @progbits, 8, group, comdat; one: .quad 1; two: .quad 1',
            "defined output +could not prove",
        )

    def test_every_condition_of_aarch64(self):
        taken = "cbz w9,|cbnz x9,|tbnz x9, #40,|tbz w9, #8,|b.ne|b.cs|b.hi|b.gt".split("|")
        passed = "cbz x9,|cbnz w9,|tbz x9, #40,|tbnz x9, #41,|b.eq|b.cc|b.ls|b.lt".split("|")
        # Each wrong turn returns with the output unwritten.
        turns = "".join(f"{one} 1f; 2: ret; 1: {other} 2b;" for one, other in zip(taken, passed))
        self.prove_and_break(
            f"mov x9, #1 << 40; cmp x9, #1; {turns} {ARM_ADD}",
            ("#1 << 40", "#1 << 41", "left unwritten"),
        )

    def test_both_arms_of_a_branch_on_a_global(self):
        flag = "test dword ptr [rip + flags + 4], 2"
        code = f"{flag}; jnz 1f; nop; {ADD}; 1: xchg rsi, rdx; {ADD}"
        report = json.loads(self.check(code, "--json"))
        self.assertEqual(report["paths"], 2)
        self.assertEqual(report["globals"], ["4 bytes at offset 4 of `flags`"])
        self.prove_and_break(
            code + "; .bss; flags: .zero 8",
            ("nop", "mov rsi, rdx", "wrong\n +if `jnz .*` at .* is not taken"),
            ("xchg", "mov", "wrong\n +if `jnz .*` at .* is taken"),
            ("xchg rsi, rdx", "xor ebx, ebx", "rbx is not restored"),
            ("xchg rsi, rdx", "mov [rdi], rdi", "aliasing out = a +could not prove"),
            (".bss", '.section .ctors, "aw"', "not that of a constant"),
            (".zero 8", ".zero 7", "not that of a constant"),
            (flag, "mov eax, [rip + flags]; test [rsi], eax", "not that of a constant"),
            ("nop", "mov eax, [rip + flags + 4]; and eax, 8; add rsi, rax", "not a fixed distance"),
            ("nop", "mov [rip + flags], al", "not one that the function may use"),
            ("[rdi], rax", "[rdi], rax; mov al, [rip + flags]; or [rdi], al", "of a constant"),
        )
        self.check(
            f"{flag}; jz 1f; push rbx; 1: {SUM}; {flag}; jz 2f; pop rbx; 2: mov [rdi], rax; ret"
        )
        self.refuse(
            f"{flag}; jz 1f; push rbx; 1: {SUM}; {flag}|1; jz 2f; pop rbx; 2: mov [rdi], rax; ret",
            "calling convention +could not prove",
        )
        self.refuse(
            f"{flag}; jz 1f; push rbx; 1: {SUM}; {flag.replace('flags', 'other')}; jz 2f; pop rbx;"
            '2: mov [rdi], rax; ret; .section .data, "aw", @progbits, unique, 1; flags: .zero 8;'
            '.section .data, "aw", @progbits, unique, 2; other: .zero 8',
            "calling convention +could not prove",
        )
        self.refuse(f"mov ecx, [rip + flags]; 1: dec ecx; jnz 1b; {ADD}", "more than 4 branches")

    def test_a_global_in_a_shared_library_and_on_aarch64(self):
        self.check(f"cmp byte ptr [rip + flags], 0; je 1f; nop; 1: {ADD}; .bss; flags: .zero 1")
        self.call("cc", "-shared", "-nostdlib", "-z", "noexecstack", "f.s", "-o", "f.so")
        self.assertIn("2 paths", self.check_file("f.so"))
        self.prove_and_break(
            f"adrp x9, flags; ldr w9, [x9, :lo12:flags]; tbz w9, #3, 1f; nop; 1: {ARM_ADD}",
            ("nop", "mov x1, x2", "is not taken"),
        )

    def test_globals_through_the_got(self):
        x86 = "mov rax, [rip + flags@GOTPCREL]; test byte ptr [rax + 3], 1; jz 1f; nop; 1: " + ADD
        page, slot = "adrp x9, :got:flags;", "ldr x9, [x9, :got_lo12:flags];"
        arm = f"{page} {slot} ldrb w9, [x9, #3]; cbz w9, 1f; nop; 1: {ARM_ADD}"
        for code, mistake in [(x86, "mov rsi, rdx"), (arm, "mov x1, x2")]:
            self.prove_and_break(code, ("nop", mistake, "is not taken"))
            for variable in [".comm flags, 4", ".bss; .globl flags; flags: .zero 8; .size flags,4"]:
                self.prove_and_break(f"{code}; {variable}", (variable, variable[:-1] + "3", "GOT"))
            self.refuse(code + "; .weak flags", "GOT")
        self.refuse(self.changed(x86, "GOTPCREL", "GOTPCREL + 8"), "GOTPCREL")
        self.refuse(self.changed(x86, "mov rax, [rip", "lea rax, [rip"), "GOTPCREL")
        self.refuse(self.changed(x86, "mov rax, [rip", "mov eax, [rip"), "GOTPCREL")
        for change in ["adrp x9, flags;", "adrp x9, :got:other;", f"{page} b 2f; {page} 2:"]:
            self.refuse(self.changed(arm, page, change), ":got_lo12:")
        self.refuse(self.changed(arm, slot, "add x9, x9, :lo12:flags;"), ":lo12:")

    def test_stated_constants_through_the_got(self):
        self.describe("check: {symbols: {prime: p}}")
        code = self.changed(ADD, f"mov r8, {P}", "mov r8, [rip + prime@GOTPCREL]; mov r8, [r8]")
        self.prove_and_break(code, ("[r8]", "[r8 + 1]", "outside its 8 bytes"))
        for section in [".data", ".section .rodata"]:
            defined = f"; {section}; .globl prime; prime: .quad 5; .size prime, 8"
            self.refuse(code + defined, "default visibility")

    def test_flags_that_aarch64_saves_or_sets_on_a_condition(self):
        self.prove_and_break(
            self.changed(ARM_ADD, "csel", "mrs x9, nzcv; cmp x6, x6; msr nzcv, x9; csel"),
            ("msr nzcv, x9", "nop", "wrong"),
            ("cmp x6, x6", "add x9, x9, #1", "an `msr` of anything"),
            ("str x6", "str x9", "undefined"),
        )
        self.prove_and_break(
            self.changed(ARM_ADD, "csel", "cmp x6, #9; ccmp x6, x8, #0, hi; csel"),
            ("#0, hi", "#2, hi", "wrong"),
            ("#0, hi", "#0, ls", "wrong"),
        )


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


class Counterexamples(ForeignCase):
    def limbs_in(self, body):
        report = json.loads(self.check(body, "--json", status=1))
        entry = next(entry for entry in report["properties"] if entry["status"] == "wrong")
        return {key: [int(x, 16) for x in limbs] for key, limbs in entry["counterexample"].items()}

    def test_a_lost_borrow(self):
        self.describe(prime="2^255 - 19", representation="saturated")
        self.statement[-1] = "sub"
        limbs = list(enumerate(["r8", "r9", "r10", "r11"]))
        found = self.limbs_in(
            "clc;"
            + "".join(f"mov {r}, [rsi + {8 * i}]; sbb {r}, [rdx + {8 * i}];" for i, r in limbs)
            + "sbb rax, rax; and eax, 38; sub r8, rax; sbb r9, 0; sbb r10, 0; sbb r11, 0;"
            + "".join(f"mov [rdi + {8 * i}], {r};" for i, r in limbs) + "ret"
        )
        a, b = (sum(x << 64 * i for i, x in enumerate(found[name])) for name in "ab")
        self.assertLess(a - b + 2**256, 38)

    def test_a_carry_that_no_edge_input_sets(self):
        # It adds a constant and takes it away again, but the first carry stops one limb short.
        key = 0x9E3779B97F4A7C15
        self.describe("check: {reduced_output: false}", prime="2^190 - 11")
        self.statement[-1] = "reduce"
        found = self.limbs_in(
            f"mov r8, [rsi]; mov r9, [rsi + 8]; mov r10, [rsi + 16]; mov rax, {key};"
            "sub r9, rax; add r8, rax; adc r9, 0; sub r8, rax; sbb r9, 0; sbb r10, 0; add r9, rax;"
            "mov [rdi], r8; mov [rdi + 8], r9; mov [rdi + 16], r10; ret"
        )
        self.assertEqual(found["a"][1], key - 1)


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
