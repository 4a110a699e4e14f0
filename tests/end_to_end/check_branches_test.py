"""`fieldforge check` on loops, and on branches that the data does not steer."""

import json
import unittest

from foreign_case import ADD, ARM_ADD, P, REDUCE, SUM, ForeignCase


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


if __name__ == "__main__":
    unittest.main()
