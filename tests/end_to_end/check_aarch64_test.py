"""`fieldforge check` on AArch64: each rule beside wrong code that it must refuse."""

import json
import struct
import unittest

from harness import FIELDFORGE, SOURCE, ScratchCase

P = 2**61 - 1
GCC = "aarch64-linux-gnu-gcc"
GET_P, LOAD, STORE = f"mov x5, #{P}", "ldr x3, [x1]", "str x3, [x0]"
# out = a + b (mod P), on one word. Each test below changes a part of it.
ADD = f"""
    {GET_P}
    {LOAD}
    ldr x4, [x2]
    add x3, x3, x4
    subs x4, x3, x5
    csel x3, x4, x3, cs
    {STORE}
    ret
"""
CONSTANT = f".section .rodata\n.balign 16\np: .quad {P}, {P}\nq: .quad {P}\n"
FROM_PAGE = "adrp x6, p; ldr x5, [x6, :lo12:p]"
SAVE, RESTORE = "stp x29, x30, [sp, #-16]!", "ldp x29, x30, [sp], #16"
CALLER = f"""
typedef unsigned long word;
void f(word* out, const word* a, const word* b);
void _start(void) {{
  word a = {P} - 1, b = 5, out;
  f(&out, &a, &b);
  register word status __asm__("x0") = out != 4;
  __asm__ volatile("mov x8, #93; svc #0" : : "r"(status));
}}
"""


class AArch64Case(ScratchCase):
    def setUp(self):
        super().setUp()
        self.write("word.yaml", f"prime: {P}\nrepresentation: montgomery\n")

    def check(self, code, *flags, operation="add", status=0):
        arguments = ["--symbol", "f", "--curve", "word.yaml", "--op", operation, *flags]
        return self.call(FIELDFORGE, "check", code, *arguments, status=status)

    def report(self, code, *flags, **options):
        report = json.loads(self.check(code, "--json", *flags, **options))
        return report | {entry["name"]: entry for entry in report["properties"]}

    def source(self, body):
        return self.write("f.s", f".arch armv8.5-a\n.globl f\n.type f, %function\nf:\n{body}\n")

    def assembled(self, body):
        self.call("aarch64-linux-gnu-as", "-W", self.source(body), "-o", "f.o")
        return "f.o"

    def changed(self, old, new, tail=""):
        self.assertIn(old, ADD)
        return self.assembled(ADD.replace(old, new) + tail)

    def judge(self, name, old, cases, tail=""):
        """Each case replaces `old`. It is proved, or else refused for its cause."""
        for new, cause in cases:
            with self.subTest(new):
                finding = self.report(self.changed(old, new, tail), status=int(bool(cause)))[name]
                self.assertIn(cause or "proved", finding.get("cause", finding["status"]))

    def judge_at_end(self, name, cases):
        self.judge(name, "ret", [(lines + "; ret", cause) for lines, cause in cases])


class Rules(AArch64Case):
    def test_instructions(self):
        unknown = "this instruction"
        self.judge_at_end(
            "instructions",
            [
                ("udiv x3, x3, x5", unknown),
                ("ldar x3, [x1]", unknown),
                ("svc #0", unknown),
                ("msr dit, #1", unknown),
                ("fadd d0, d0, d0", unknown),
                ("mov x6, #3; lsl x3, x3, x6", None),
                ("lsl x3, x5, x3", "count that depends on the data"),
                ("csel x3, x3, x4, al", "AL and NV"),
                ("1: b 1b", "more than 100000 instructions"),
                ("bl elsewhere", "the linker supplies"),
            ],
        )
        self.judge("instructions", "ret", [("", "no instruction")])

    def test_what_the_architecture_leaves_unpredictable(self):
        self.judge_at_end(
            "instructions",
            [
                ("ldr x3, [x1], #8", None),
                ("ldr x1, [x1], #8", "this instruction"),
                ("str x0, [x0], #8", "this instruction"),
                ("stp x3, x3, [sp, #-16]!; mov x6, sp; ldp x6, x7, [x6]; add sp, sp, #16", None),
                ("stp x3, x3, [sp, #-16]!; ldp x7, x7, [sp], #16", "this instruction"),
                ("sub sp, sp, #16; mov x6, sp; ldp x7, x6, [x6], #16", "this instruction"),
                ("sub sp, sp, #16; mov x6, sp; stp x6, x7, [x6], #16", "this instruction"),
            ],
        )

    def test_an_entry_that_may_be_misaligned(self):
        self.write("odd.s", ".byte 0, 0\n.globl f\nf: .4byte 0xd65f03c0\n")
        self.call(GCC, "-c", "odd.s")
        self.assertIn("aligned to 4 bytes", self.check("odd.o", status=1))

    def test_constant_time(self):
        self.judge_at_end(
            "constant time",
            [
                ("b 1f; 1:", None),
                ("b.cs 1f; 1:", "conditional branch"),
                ("cbz x3, 1f; 1:", "conditional branch"),
                ("tbnz x3, #40, 1f; 1:", "conditional branch"),
                ("br x30", "indirect branch"),
                ("mov x6, x30; ret x6", "indirect branch"),
                ("mov x6, #0; ldr x3, [x1, x6]", None),
                ("and x6, x3, #1; ldrb w3, [x1, x6]", "not a fixed distance"),
                ("csel x6, x1, x2, cs; ldr x3, [x6]", "not a fixed distance"),
                ("mov w6, w1; ldr x3, [x6]", "not a fixed distance"),
            ],
        )

    def test_memory_safety(self):
        self.judge_at_end(
            "memory safety",
            [
                ("ldp w3, w4, [x1]", None),
                ("ldp x3, x4, [x1]", "offset 8 of `a`"),
                ("ldr q0, [x1]", "16 bytes at offset 0 of `a`"),
                ("ldr x3, [x1, #8]!", "offset 8 of `a`"),
                ("sturb w3, [x0, #-1]", "offset -1 of `out`"),
                ("str x3, [x1]", "`a` may not be written"),
                ("ldr x3, [x19]", "may use"),
                ("adr x6, .; str x3, [x6]", "may use"),
                ("str x3, [sp, #-16]!; ldr x3, [sp], #16", None),
                ("str x3, [sp], #-16; add sp, sp, #16", "own stack"),
                ("str x3, [sp, #-8]", "own stack"),
                ("ldr x3, [sp]", "own stack"),
            ],
        )

    def test_calling_convention(self):
        self.judge_at_end(
            "calling convention",
            [
                ("fmov d0, x19; mov x19, #0; fmov x19, d0", None),
                ("mov w19, w19", "x19 is not restored"),
                ("mov x29, sp", "x29 is not restored"),
                ("stp x27, x28, [sp, #-16]!; ldp x28, x27, [sp], #16", "x27 is not restored"),
                ("mov v8.d[1], x3; movi v7.2d, #0; movi v16.2d, #0", None),
                ("mov v8.d[0], x3", "v8 is not restored"),
                ("movi v15.2d, #0", "v15 is not restored"),
                ("sub sp, sp, #16", "sp is not restored"),
                ("add sp, sp, #16; sub sp, sp, #16", "rises above"),
                ("sub sp, sp, #8; add sp, sp, #8", "multiple of 16"),
                (f"{SAVE}; bl 1f; {RESTORE}; ret; 1:", None),
                ("bl 1f; 1: add x30, x30, #8", "not the return address"),
                ("mov x9, x30; bl 1f; 1: mov x30, x9", "not the return address"),
            ],
        )

    def test_signed_return_addresses(self):
        unsigned = "not signed with this key and this sp"
        self.judge(
            "calling convention",
            "ret",
            [
                (f"paciasp; {SAVE}; {RESTORE}; autiasp; ret", None),
                ("pacibsp; retab", None),
                ("paciasp; ret", "not the return address"),
                ("autiasp; ret", unsigned),
                ("paciasp; autibsp; ret", unsigned),
                ("pacibsp; retaa", unsigned),
                ("paciasp; sub sp, sp, #16; autiasp; add sp, sp, #16; ret", unsigned),
            ],
        )
        self.judge_at_end("instructions", [("paciasp; paciasp", "signing anything but")])

    def test_defined_output(self):
        spill = "str x3, [sp, #-16]!; add sp, sp, #16; sub sp, sp, #16; ldr x3, [sp], #16; "
        stores = ["", spill + STORE] + [f"str {other}, [x0]" for other in ["w3", "x6", "x18", "x1"]]
        self.judge("defined output", STORE, [(new, "`out[0]`") for new in stores])
        self.judge("defined output", "add x3", [("adc x3", "`out[0]`")])
        self.judge("defined output", "subs", [("sub", "`out[0]`")])
        self.judge("defined output", "csel", [("cmp x1, x2; csel", "`out[0]`")])

    def test_a_borrow_is_the_inverse_of_the_carry(self):
        by_mask = "sbc x6, xzr, xzr; and x6, x6, x5; add x3, x4, x6"
        choice = "csel x3, x4, x3, cs"
        for right in [by_mask, "csel x3, x3, x4, lo", "csel x3, x4, x3, pl"]:
            self.check(self.changed(choice, right))
        for wrong in [by_mask.replace("and", "bic"), "csel x3, x4, x3, cc", "csel x3, x4, x3, hi"]:
            self.assertEqual(self.report(self.changed(choice, wrong), status=1)["verdict"], "wrong")

    def test_the_bits_above_a_narrow_argument_are_undefined(self):
        self.write(
            "pick.c",
            "void pick(unsigned long out[1], unsigned char c) { out[0] = c; }\n",
        )
        for body, status in [("and x1, x1, #255", 0), ("mov w1, w1", 1)]:
            code = self.assembled(body + "; str x1, [x0]; ret")
            arguments = ["--symbol", "f", "--against", "pick.c", "--function", "pick"]
            text = self.call(FIELDFORGE, "check", code, *arguments, status=status)
            self.assertRegex(text, "defined output +" + ["proved", "could not prove"][status])

    def test_arguments_after_the_eighth_are_on_the_stack(self):
        arrays = "".join(f", const unsigned long a{i}[1]" for i in range(9))
        self.write("last.c", f"void last(unsigned long out[1]{arrays}) {{ out[0] = a8[0]; }}\n")
        for offset, status in [(8, 0), (0, 1), (16, 1)]:
            code = self.assembled(f"ldr x1, [sp, #{offset}]; {LOAD}; {STORE}; ret")
            arguments = ["--symbol", "f", "--against", "last.c", "--function", "last"]
            self.call(FIELDFORGE, "check", code, *arguments, status=status)

    def test_a_landmark_is_not_trusted(self):
        formula = "formulas: {g: {inputs: [a, b], outputs: [c], lines: c = a+b}}\n"
        self.write("word.yaml", f"prime: {P}\nrepresentation: montgomery\n{formula}")
        marked = f"adr xzr, 1f\n{ADD}1: .long 7 * 32 + 3, 300, 0"
        self.check(self.assembled(marked), operation="g")
        for old, new in [("add x3", "eor x3"), (STORE, "str x4, [x0]"), (", cs", ", cc")]:
            self.check(self.assembled(marked.replace(old, new)), operation="g", status=1)


class Objects(AArch64Case):
    def test_constants(self):
        self.judge(
            "instructions",
            GET_P,
            [
                ("adrp x6, p; ldr x5, [x6, :lo12:p + 8]", None),
                ("adrp x6, p; ldr x5, [x6, :lo12:q]", "`adrp` of the same place"),
                ("adr x6, p; ldr x5, [x6, :lo12:p]", "`adrp` of the same place"),
                ("adrp x6, :got:p; ldr x6, [x6, :got_lo12:p]; ldr x5, [x6]", "ADR_GOT_PAGE"),
                ("movz x6, :abs_g0_nc:p", "the linker supplies"),
                (".inst 0x90000006; ldr x5, [x6]", "without a relocation"),
                (".reloc ., R_AARCH64_ADR_PREL_LO21, p; mov x5, #0", "another instruction"),
                (".reloc ., R_AARCH64_ADR_PREL_LO21, p; adr x6, . + 8", "not zero"),
                (".globl p; " + FROM_PAGE, "default visibility"),
                (".globl p; .hidden p; " + FROM_PAGE, None),
            ],
            CONSTANT,
        )
        self.judge(
            "memory safety",
            GET_P,
            [
                ("adrp x6, p; ldr x5, [x6]", "may use"),
                ("adrp x6, p; ldr x5, [x6, :lo12:p + 4]", "aligned to 8"),
                ("ldr x5, q + 4", "outside"),
                (f"ldr x5, 1f; b 2f; 1: .quad {P}; 2:", None),
                ("ldr x5, 1f; b 2f; 1: .inst 0xffffffff, 0x1fffffff; 2:", "patch it as code"),
                (f"ldr x5, 1f; .data; 1: .quad {P}; .text", "constant in this file"),
            ],
            CONSTANT,
        )

    def test_a_mapping_symbol_in_an_unknown_section_may_mark_any_code(self):
        code = self.changed(GET_P, "ldr x5, 1f", f"1: .quad {P}\n$x.away = 0x1d872b41")
        plain = (self.folder / code).read_bytes()
        absolute, escape = (struct.pack("<HQ", index, 0x1D872B41) for index in [0xFFF1, 0xFFFF])
        self.assertIn(absolute, plain)
        (self.folder / code).write_bytes(plain.replace(absolute, escape))
        self.assertIn("patch it as code", self.check(code, status=1))

    def test_a_veneer_may_change_two_registers_and_the_flags(self):
        def there_and_back(section):
            return f"b 1f; .section {section}; .balign 4; 1: b 2f; .text; 2:"

        near, far = there_and_back('.text, "ax"'), there_and_back('.text.far, "ax"')
        for detour, register, cause in [(near, 16, None), (far, 15, None)] + [
            (far, register, "`out[0]`") for register in [16, 17]
        ]:
            moved = f"mov x{register}, x3; {detour} str x{register}, [x0]"
            self.judge("defined output", STORE, [(moved, cause)])
        self.judge("defined output", "csel", [(near + "csel", None), (far + "csel", "`out[0]`")])

    def test_what_is_proved_is_right_in_every_link(self):
        self.call(GCC, "-O1", "-c", self.write("caller.c", CALLER))
        callee = '.section .text.g, "ax"\n.balign 4\ng: ldr x5, q\nret\n'
        for get_p in [
            FROM_PAGE,
            "adrp x6, q; add x6, x6, :lo12:q; ldr x5, [x6]",
            "adrp x6, p; ldr q0, [x6, :lo12:p]; mov x5, v0.d[1]",
            f"adr x6, q; ldr x7, [x6]; {SAVE}; bl g; {RESTORE}; and x5, x5, x7",
        ]:
            self.check(self.changed(GET_P, get_p, callee + CONSTANT))
            for linker in ["aarch64-linux-gnu-ld", "ld.lld"]:
                with self.subTest(get_p, linker=linker):
                    self.call(linker, "caller.o", "f.o", "-o", "program")
                    self.call("qemu-aarch64", "program")
                    self.check("program")
                    self.call(linker, "-shared", "-s", "f.o", "-o", "f.so")
                    self.check("f.so")

    def test_a_wrong_constant_is_seen_in_a_linked_file(self):
        self.changed(GET_P, FROM_PAGE, CONSTANT.replace(f"p: .quad {P}", f"p: .quad {P - 1}"))
        self.call("ld.lld", "-shared", "f.o", "-o", "f.so")
        for code in ["f.o", "f.so"]:
            self.assertEqual(self.report(code, status=1)["verdict"], "wrong")

    def test_segments_may_share_no_page_of_any_size(self):
        self.call("ld.lld", "-shared", self.assembled(ADD), "-o", "f.so")
        plain = (self.folder / "f.so").read_bytes().ljust(0x20000, b"\0")
        last_header = 64 + 56 * (struct.unpack_from("<H", plain, 56)[0] - 1)
        # The last segment of the plain file lies a little above 0x20000.
        for address, offset, alignment, status in [
            (0x30000, 0, 0x10000, 0),
            (0x20800, 0x800, 0x20800, 1),
            (0x21000, 0x1000, 0x1000, 1),
            (0x21000, 0x5000, 0x1000, 1),
            (0x24000, 0x4000, 0x1000, 1),
            (0x24000, 0x8000, 0x1000, 0),
            (0x21000, 0x2000, 0x1000, 0),
        ]:
            with self.subTest(address=hex(address), offset=hex(offset)):
                file = bytearray(plain)
                header = 1, 4, offset, address, address, 8, 8, alignment
                struct.pack_into("<IIQQQQQQ", file, last_header, *header)
                (self.folder / "f.so").write_bytes(file)
                text = self.check("f.so", status=status)
                self.assertIn(["f.so: proved", "share a page"][status], text)

    def test_other_abis(self):
        for flag in ["-EB", "-mabi=ilp32"]:
            self.call("aarch64-linux-gnu-as", flag, self.source(ADD), "-o", "f.o")
            self.assertIn("f.o: ", self.check("f.o", status=2))


class Command(AArch64Case):
    X86 = "mov (%rsi), %rax; add (%rdx), %rax; mov %rax, (%rdi); ret"

    def test_it_tells_the_architectures_apart(self):
        self.call("ar", "rc", "f.a", self.assembled(ADD))
        self.write("guarded.S", f"#ifdef __aarch64__\n.globl f\nf:{ADD}#endif\n")
        for code in ["f.s", "f.o", "f.a", "guarded.S"]:
            self.assertEqual(self.report(code)["architecture"], "aarch64")
        self.assertIn("it is for aarch64", self.check("f.o", "--target", "x86_64", status=2))
        self.assertIn("frobnicate", self.check(self.source(ADD + "frobnicate"), status=2))

    def test_source_for_both_is_judged_for_one(self):
        for x86, status in [(self.X86, 1), ("frobnicate", 2)]:
            self.write("both.S", f".globl f\nf:\n#ifdef __x86_64__\n{x86}\n#else{ADD}#endif\n")
            self.check("both.S", status=status)
            self.check("both.S", "--target", "aarch64")

    def test_what_the_code_asks_of_its_platform(self):
        for lines, features, x18, unlisted in [
            ("bti c; paciasp; autiasp; ret", [], False, 0),
            ("paciasp; retaa", ["PAuth"], False, 0),
            ("mov x18, x3; ret", [], True, 0),
            ("fmov d0, x5; dup v0.2d, x3; ret", ["AdvSIMD"], False, 0),
            ("fmov d0, x3; ret", ["AdvSIMD"], False, 1),
        ]:
            with self.subTest(lines):
                report = self.report(self.changed("ret", lines))
                found = report["cpu_features"], report["writes_x18"], len(report["outside_dit"])
                self.assertEqual(found, (features, x18, unlisted))

    def test_what_the_compilers_make_of_our_c(self):
        for field in ["p256", "curve25519", "secp256k1_dettman"]:
            curve = SOURCE / f"curves/{field}.yaml"
            self.call(FIELDFORGE, "generate", curve, "-o", ".", "--time", "0")
            for compiler in [[GCC], ["clang", "--target=aarch64-linux-gnu"]]:
                self.call(*compiler, "-O2", "-fno-stack-protector", "-c", field + ".c", "-o", "f.o")
                for operation in ["mul", "square", "add", "sub", "select"]:
                    with self.subTest(field, compiler=compiler[0], operation=operation):
                        symbol = f"ff_{field}_{operation}_portable"
                        arguments = ["--symbol", symbol, "--curve", curve, "--op", operation]
                        self.call(FIELDFORGE, "check", "f.o", *arguments)


if __name__ == "__main__":
    unittest.main()
