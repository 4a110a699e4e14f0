"""`fieldforge check` on the files that people have, right and wrong."""

import json
import unittest

from harness import FIELDFORGE, SOURCE, ScratchCase

P = 2**61 - 1
# out = a + b (mod P), on one word. Each test below changes a part of it.
ADD = f"""
    mov rax, [rsi]
    add rax, [rdx]
    mov rcx, {P}
    mov r8, rax
    sub r8, rcx
    cmovnc rax, r8
    mov [rdi], rax
    ret
"""
UNPROVED = "could not prove"


class CheckCase(ScratchCase):
    def setUp(self):
        super().setUp()
        self.write("word.yaml", f"prime: {P}\nrepresentation: montgomery\n")
        self.add = ["--curve", "word.yaml", "--op", "add"]

    def check(self, code, *arguments, symbol="f", status=0):
        return self.call(FIELDFORGE, "check", code, "--symbol", symbol, *arguments, status=status)

    def source(self, body):
        return self.write("f.s", ".intel_syntax noprefix\n.text\n.globl f\nf:\n" + body)

    def changed(self, old, new, tail=""):
        self.assertIn(old, ADD)
        return self.source(ADD.replace(old, new) + tail)

    def report(self, code, *arguments, status):
        report = json.loads(self.check(code, *(arguments or self.add), "--json", status=status))
        self.assertEqual(report["version"], 1)
        return report | {entry["name"]: entry for entry in report["properties"]}


class Formats(CheckCase):
    def test_every_kind_of_file(self):
        constant = self.changed(
            f"mov rcx, {P}",
            "call 1f\njmp 2f\n1: mov rcx, [rip + p]\nret\n2:",
            f".section .rodata\np: .quad {P}\n",
        )
        self.call("cc", "-c", constant, "-o", "f.o")
        self.call("cc", "-shared", "-s", "-z", "noexecstack", "f.o", "-o", "f.so")
        self.call("ar", "rc", "f.a", "f.o")
        self.write("f.asm", "global f\nf:" + ADD)
        self.write("include/p.h", f"#define P {P}\n")
        self.write(
            "att.S",
            "#include <p.h>\n.globl f\nf: mov (%rsi), %rax; add (%rdx), %rax; mov $-P, %r8\n"
            "add %rax, %r8; cmovc %r8, %rax; mov %rax, (%rdi); ret\n",
        )
        for code in ["f.s", "f.o", "f.so", "f.a", "f.asm"]:
            self.assertIn(f"f in {code}: proved\n", self.check(code, *self.add))
        self.check("att.S", *self.add, "--asflag=-Iinclude")

    def test_the_red_zone_is_allowed_and_reported(self):
        code = self.changed("mov r8, rax", "mov [rsp - 24], rax\nmov r8, [rsp - 24]")
        self.assertEqual(self.report(code, status=0)["red_zone_bytes"], 24)

    def test_bad_input(self):
        self.call("cc", "-c", self.source(ADD + ".data\nnumber: .quad 1\n"), "-o", "f.o")
        (self.folder / "cut.o").write_bytes((self.folder / "f.o").read_bytes()[:200])
        self.write("text.o", "not an object")
        self.write("bad.s", "frobnicate\n")
        for code, arguments, cause in [
            ("cut.o", self.add, "cut.o: truncated"),
            ("text.o", self.add, "text.o: neither an ELF"),
            ("absent.o", self.add, "absent.o"),
            ("bad.s", self.add, "frobnicate"),
            ("f.o", [], "say what to prove"),
            ("f.o", ["--curve", "word.yaml"], "go together"),
            ("f.o", ["--curve", "word.yaml", "--op", "sqare"], "did you mean 'square'"),
            ("f.o", self.add + ["--alias", "out=c"], "unknown array 'c'"),
        ]:
            self.assertIn(cause, self.check(code, *arguments, status=2))
        self.assertIn("does not define `g`", self.check("f.o", *self.add, symbol="g", status=2))
        self.assertIn("not a function", self.check("f.o", *self.add, symbol="number", status=2))


class Refusals(CheckCase):
    def test_each_fault_is_named_under_its_property(self):
        store, load = "mov [rdi], rax", "mov rax, [rsi]"
        faults = {
            "instructions": [
                (load, "mov rax, [rsi]\ndiv rcx", "`div rcx` at +0x3"),
                (load, "mov rcx, [rsi]\nshl rax, cl", "count that depends on the data"),
                (load, "mov rax, fs:[rsi]", "kind of address"),
                (load, "call elsewhere", "the linker supplies"),
                (load, "mov ecx, offset f", "the linker supplies"),
                (load, "1: jmp 1b", "more than 100000 instructions"),
                ("ret", "", "no instruction"),
            ],
            "constant time": [
                ("cmovnc rax, r8", "jc 1f\nmov rax, r8\n1:", "conditional branch"),
                ("ret", "jmp [rsp]", "indirect branch"),
                (store, store + "\nand r8, 0\nmov r8, [rsi + r8]", "`mov r8, [rsi+r8*1]`"),
            ],
            "memory safety": [
                (store, store + "\nmov r8, [rsi + 1]", "8 bytes at offset 1 of `a`"),
                (store, store + "\nmov [rdi - 1], al", "offset -1 of `out`"),
                (store, store + "\nmov [rsi], rax", "`a` may not be written"),
                (store, store + "\nmov [rsp], rax", "own stack"),
                (store, store + "\nmov [rsp - 136], rax", "own stack"),
                (store, store + "\nmov r8, [rbx]", "may use"),
                (store, store + "\nmovaps [rsp - 16], xmm0", "aligned to 16"),
                (f"mov rcx, {P}", f"mov rcx, [rip + p]\n.data\np: .quad {P}\n.text", "constant"),
            ],
            "calling convention": [
                (store, store + "\nmov ebx, ebx", "rbx is not restored"),
                (store, store + "\npush r12\npush r13\npop r12\npop r13", "r12 is not restored"),
                (store, store + "\npush rax", "return address"),
                (store, store + "\npush [rsp]", "rsp is not restored"),
            ],
            "defined output": [
                (store, "", "`out[0]`"),
                (store, "mov [rdi], eax", "`out[0]`"),
                ("add rax", "adc rax", "`out[0]`"),
                ("cmovnc", "imul r9, rax\ncmovnc", "`out[0]`"),
                (store, "push rax\npop rcx\nsub rsp, 8\npop [rdi]", "`out[0]`"),
                (store, "add rax, rsi\n" + store, "`out[0]`"),
            ],
        }
        for name, cases in faults.items():
            for old, new, cause in cases:
                with self.subTest(new):
                    finding = self.report(self.changed(old, new), status=1)[name]
                    self.assertEqual(finding["status"], UNPROVED)
                    self.assertIn(cause, finding["cause"])

    def test_a_wrong_result_comes_with_its_input(self):
        report = self.report(self.changed(str(P), str(P - 1)), status=1)
        self.assertEqual(report["verdict"], "wrong")
        self.assertEqual(report["constant time"]["status"], "proved")
        a, b = (int(report["equations"]["counterexample"][name][0], 16) for name in "ab")
        self.assertGreaterEqual(a + b, P - 1)

    def test_an_unreduced_result_breaks_only_the_bounds(self):
        report = self.report(self.changed("cmovnc rax, r8", ""), status=1)
        self.assertEqual(report["equations"]["status"], "proved")
        self.assertEqual(report["bounds"]["status"], "wrong")

    def test_a_fault_too_rare_to_find_is_not_proved(self):
        code = self.changed("mov r8, rax", "cmp rax, 0x1d872b41\ncmovz rax, rcx\nmov r8, rax")
        self.assertEqual(self.report(code, status=1)["verdict"], UNPROVED)

    def test_each_aliasing_has_its_own_verdict(self):
        code = self.changed("add rax, [rdx]", "mov [rdi], rax\nadd rax, [rdx]")
        report = self.report(code, status=1)
        self.assertEqual(report["aliasing out = b"]["status"], "wrong")
        self.assertIn("`add rax, [rdx]` at +0x6 touches", report["aliasing out = b"]["cause"])
        for safe in ["out = a", "a = b", "out = a = b"]:
            self.assertEqual(report["aliasing " + safe]["status"], "proved")
        self.check(code, *self.add, "--alias", "out=a")
        self.check(code, *self.add, "--alias", "none")


class OtherPeoplesCode(CheckCase):
    def test_against_a_reference_and_the_mathematics(self):
        self.write(
            "sum.c",
            "typedef unsigned long word;\n"
            "void sum(word z[1], const word x[1], const word y[1]) {\n"
            f"  word s = x[0] + y[0];\n  z[0] = s < {P}UL ? s : s - {P}UL;\n}}\n",
        )
        against = ["--against", "sum.c", "--function", "sum"]
        report = self.report(self.source(ADD), *against, *self.add, status=0)
        self.assertEqual({"equations", "equivalence"} - set(report), set())
        report = self.report(self.changed("cmovnc", "cmova"), *against, status=1)
        self.assertNotEqual(report["equivalence"]["status"], "proved")

    def test_openssl(self):
        library = self.call("cc", "-print-file-name=libcrypto.a").strip()
        prime = "prime: 2^255 - 19\nrepresentation: "
        self.write("fe64.yaml", prime + "saturated\n")
        self.write("fe51.yaml", prime + "unsaturated\ncheck: {output_bounds: 2^51 + 2^13}\n")
        self.write("reduced.yaml", prime + "saturated\ncheck: {reduced_output: true}\n")

        def check(description, symbol, operation, status=0):
            arguments = ["--curve", description + ".yaml", "--op", operation]
            return self.check(library, *arguments, symbol="x25519_" + symbol, status=status)

        for kind in ["fe51", "fe64"]:
            check(kind, kind + "_mul", "mul")
            check(kind, kind + "_sqr", "square")
        self.assertRegex(check("reduced", "fe64_mul", "mul", status=1), "bounds +wrong")

    def test_our_own_assembly_meets_its_own_contract_only(self):
        curve = SOURCE / "curves/poly1305.yaml"
        self.call(FIELDFORGE, "generate", curve, "-o", "out", "--time", "0")
        arguments = ["out/poly1305.S", "--curve", curve, "--op"]
        for operation in ["mul", "square", "sub", "cswap"]:
            self.check(*arguments, operation, symbol=f"ff_poly1305_{operation}_adx")
        self.check(*arguments, "square", symbol="ff_poly1305_mul_adx", status=1)


if __name__ == "__main__":
    unittest.main()
