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
                (store, store + "\nand r8, 1\nmov r8, [rsi + r8]", "`mov r8, [rsi+r8*1]`"),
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


class Contracts(CheckCase):
    """The key `check`."""

    WORD = 2**64 - 1
    MONTGOMERY = f"prime: {P}\nrepresentation: montgomery\n"
    UNSATURATED = f"prime: {P}\nrepresentation: unsaturated\nlimbs: 2\n"
    LAZY_ADD = "mov rax, [rsi]\nadd rax, [rdx]\nmov [rdi], rax\nret\n"
    COPY = "mov rax, [rsi]\nmov [rdi], rax\nret\n"

    def described(self, field, keys, operation):
        self.write("f.yaml", f"{field}check: {{{keys}}}\n")
        return ["--curve", "f.yaml", "--op", operation]

    def judged(self, body, keys, status, field=MONTGOMERY, operation="add"):
        arguments = self.described(field, keys, operation)
        return self.report(self.source(body), *arguments, status=status)

    def bounds(self, field, keys, operation):
        """The limbs' and the value's bounds in the report: of the last input, and of the output."""
        report = self.judged("ret\n", keys, 1, field, operation)
        arrays = [
            argument
            for argument in report["contracts"][0]["contract"]["arguments"]
            if argument["passing"] == "pointer"
        ]
        return [
            ([int(limb, 16) for limb in layout["limb_max"]], int(layout.get("value_max", "0"), 16))
            for layout in [arrays[-1]["input"], arrays[0]["output"]]
        ]

    def counterexample(self, finding):
        self.assertEqual(finding["status"], "wrong")
        return [[int(limb, 16) for limb in limbs] for limbs in finding["counterexample"].values()]

    def test_each_key_on_each_side(self):
        word, unbounded = self.WORD, 0
        saturated = "prime: 2^125 - 2^59 - 85\nrepresentation: saturated\n"
        wide = 2**125 - 2**59 - 85
        tight = [2**31, 2**30]
        for field, operation, keys, expected in [
            (self.MONTGOMERY, "add", "", ([P - 1], P - 1)),
            (self.MONTGOMERY, "add", "REDUCED: true", ([P - 1], P - 1)),
            (self.MONTGOMERY, "add", "REDUCED: false", ([word], unbounded)),
            (self.MONTGOMERY, "mul", "LIMBS: 2^62", ([2**62], unbounded)),
            (self.MONTGOMERY, "to_montgomery", "LIMBS: 2^62, REDUCED: no", ([2**62], unbounded)),
            (self.MONTGOMERY, "from_montgomery", "LIMBS: 2^62, REDUCED: yes", ([2**62], P - 1)),
            (self.MONTGOMERY, "add", "BELOW: 2p", ([2 * P - 1], 2 * P - 1)),
            (self.MONTGOMERY, "add", "BELOW: 2*p + 1, REDUCED: false", ([2 * P], 2 * P)),
            (self.MONTGOMERY, "add", "BELOW: p - 1, REDUCED: true", ([P - 2], P - 2)),
            (self.MONTGOMERY, "add", "BELOW: p^2", ([word], P**2 - 1)),
            (self.MONTGOMERY, "add", "BELOW: 2^63, LIMBS: 7", ([7], 2**63 - 1)),
            (self.MONTGOMERY, "select", "", ([word], unbounded)),
            (self.MONTGOMERY, "cswap", "REDUCED: true", ([P - 1], P - 1)),
            (self.UNSATURATED + "formulas: {g: mul2}\n", "g", "REDUCED: no", (tight, unbounded)),
            (self.UNSATURATED + "formulas: {g: mul2}\n", "g", "LIMBS: [5, 6]", ([5, 6], unbounded)),
            (self.UNSATURATED, "select", "REDUCED: true", ([word, 2**30 - 1], P - 1)),
            (self.UNSATURATED, "mul", "LIMBS: 2^40, REDUCED: true", ([2**40, 2**40], P - 1)),
            (saturated, "add", "REDUCED: false", ([word, 2**62 - 1], 2**126 - 1)),
            (saturated, "add", "REDUCED: true", ([word, wide >> 64], wide - 1)),
            (saturated, "add", "LIMBS: 2^64 - 1", ([word, word], unbounded)),
        ]:
            usual = self.bounds(field, "", operation)
            for side, names in enumerate(
                [
                    ["input_bounds", "reduced_inputs", "inputs_below"],
                    ["output_bounds", "reduced_output", "output_below"],
                ]
            ):
                text = keys
                for placeholder, name in zip(["LIMBS", "REDUCED", "BELOW"], names):
                    text = text.replace(placeholder, name)
                with self.subTest(field=field, operation=operation, keys=text):
                    found = self.bounds(field, text, operation)
                    self.assertEqual(found[side], expected)
                    self.assertEqual(found[1 - side], usual[1 - side])

    def test_a_bound_on_the_value_is_not_capped_by_the_top_limb(self):
        found = self.bounds(self.UNSATURATED, "inputs_below: 4 p", "add")[0]
        self.assertEqual(found, ([2**31, 2**32 - 1], 4 * P - 1))

    def test_wide_inputs_are_not_taken_to_be_reduced(self):
        for keys in ["input_bounds: 2^64 - 1", "reduced_inputs: false"]:
            [a], [b] = self.counterexample(self.judged(ADD, keys, 1)["equations"])
            self.assertGreater(a + b, self.WORD)
        [a], [b] = self.counterexample(self.judged(ADD, "inputs_below: p + 1", 1)["bounds"])
        self.assertEqual((a, b), (P, P))

    def test_a_multiple_of_p_is_tried(self):
        prime = 2**100 - 15
        body = f"""
            mov rax, [rsi]
            mov rcx, [rsi + 8]
            mov r8, {prime >> 64}
            xor r8, rcx
            lea r9, [rax + 15]
            or r8, r9
            cmovz rax, rcx
            mov [rdi], rax
            mov [rdi + 8], rcx
            ret
        """
        field = f"prime: {prime}\nrepresentation: montgomery\n"
        report = self.judged(body, "inputs_below: 9p, output_below: 9p", 1, field, "reduce")
        self.assertEqual(self.counterexample(report["equations"]), [[2**64 - 15, prime >> 64]])

    def test_reduced_inputs_need_not_have_canonical_limbs(self):
        body = """
            mov rax, [rsi]
            and eax, 0x7fffffff
            add rax, [rdx]
            mov rcx, [rsi + 8]
            add rcx, [rdx + 8]
            mov [rdi], rax
            mov [rdi + 8], rcx
            ret
        """
        report = self.judged(body, "reduced_inputs: true", 1, self.UNSATURATED)
        a, b = self.counterexample(report["equations"])
        self.assertEqual(a[0], 2**31)
        self.assertLess(max(low + (high << 31) for low, high in [a, b]), P)
        self.judged(body, "reduced_inputs: true, input_bounds: 2^31 - 1", 0, self.UNSATURATED)

    def test_lazy_reduction(self):
        for keys, status in [
            ("", 1),
            ("output_bounds: 2^64 - 1", 0),
            ("reduced_output: false", 0),
            ("output_bounds: 2^64 - 1, reduced_output: true", 1),
            ("output_below: 2p - 1", 0),
            ("output_below: 2p - 2", 1),
            ("inputs_below: 2p, output_below: 4p", 0),
            ("inputs_below: 2p, output_below: 3p", 1),
        ]:
            with self.subTest(keys):
                report = self.judged(self.LAZY_ADD, keys, status)
                self.assertEqual(report["bounds"]["status"], ["proved", "wrong"][status])

    def test_reduce_must_reduce_unless_told_otherwise(self):
        for keys, status in [
            ("output_bounds: 2^64 - 1", 1),
            ("reduced_output: false", 0),
            ("inputs_below: 2p, output_below: 2p", 0),
            ("inputs_below: 2p", 1),
        ]:
            with self.subTest(keys):
                self.judged(self.COPY, keys, status, operation="reduce")

    def test_an_array_that_is_input_and_output_has_two_bounds(self):
        body = """
            mov rax, [rdi]
            mov rcx, [rsi]
            mov r8, rax
            test rdx, rdx
            cmovnz rax, rcx
            cmovnz rcx, r8
            mov [rdi], rax
            mov [rsi], rcx
            ret
        """
        self.judged(body, "inputs_below: 2p, output_below: 2p", 0, operation="cswap")
        report = self.judged(body, "inputs_below: 2p, output_below: p", 1, operation="cswap")
        self.assertEqual(report["bounds"]["status"], "wrong")

    def test_a_formula_is_judged_for_the_bounds_that_were_asked(self):
        field = self.MONTGOMERY + "formulas: {g: {inputs: [a, b], outputs: [c], lines: c = a+b}}\n"
        marked = ADD.replace("mov [rdi]", "nop dword ptr [rax + 300]\nmov [rdi]")
        lazy = self.LAZY_ADD.replace("mov [rdi]", "nop dword ptr [rax + 300]\nmov [rdi]")
        self.judged(marked, "output_below: 2p", 0, field, "g")
        for keys in ["inputs_below: 2p", "output_below: p - 1"]:
            report = self.judged(marked, keys, 1, field, "g")
            self.assertEqual(report["bounds"]["status"], "wrong")
        report = self.judged(lazy, "output_below: 2p", 1, field, "g")
        self.assertEqual(report["verdict"], UNPROVED)
        self.assertIn("those that its landmarks claim", report["bounds"]["cause"])
        report = self.judged(marked.replace("add rax", "and rax"), "", 1, field, "g")
        self.assertEqual(report["equations"]["status"], "wrong")
        self.assertNotEqual(report["bounds"]["status"], "wrong")

    def test_a_contract_that_makes_no_sense(self):
        for keys, cause in [
            ("inputs_below: 0", "nothing meets this contract"),
            ("output_below: 1 - p", "nothing meets this contract"),
            ("inputs_below: 2p, reduced_inputs: true", "contradicts 'reduced_inputs: true'"),
            ("output_below: p, reduced_output: false", "contradicts 'reduced_output: false'"),
            ("inputs_below: 2q", "'2q' is no expression in p"),
            ("inputs_below: [p]", "a single value"),
            ("input_bounds: -1", "not from 0"),
        ]:
            with self.subTest(keys):
                arguments = self.described(self.MONTGOMERY, keys, "add")
                output = self.check(self.source(ADD), *arguments, status=2)
                self.assertIn("f.yaml:3: ", output)
                self.assertIn(cause, output)

    def test_the_checker_in_coq_gets_the_same_contract(self):
        stand_in = self.write("stand-in", '#!/bin/sh\ncp "$1" request\necho certified\n')
        stand_in.chmod(0o755)
        self.environment["FIELDFORGE_CERTIFY"] = str(stand_in)
        arguments = self.described(self.MONTGOMERY, "input_bounds: 2^62, output_below: 5p", "add")
        self.check(self.source(self.LAZY_ADD), *arguments, "--certified")
        out, wide = f"0 1 1 0 {5 * P - 1} 1 {5 * P - 1}", f"1 1 0 {2**62} 0 0"
        self.assertIn(f"\n3 {out} {wide} {wide}\n", (self.folder / "request").read_text())

    def test_every_report_prints_its_contract(self):
        arguments = self.described(self.MONTGOMERY, "output_bounds: 2^62", "add")
        arguments += ["--alias", "out=a", "--alias", "a=out", "--alias", "out=a"]
        for body, status in [(ADD, 0), (self.COPY, 1), ("div rcx\n", 1)]:
            text = self.check(self.source(body), *arguments, status=status)
            [contract] = self.report("f.s", *arguments, status=status)["contracts"]
            for label, words in {
                "p": hex(P),
                "inputs": "a and b have value below p",
                "aliasing": "allowed are out = a, and no other overlap",
                "equation": "out = a + b (mod p)",
                "outputs": "out has every limb at most 2^62",
            }.items():
                self.assertIn(f"  {label:9}  {words}\n", text)
                self.assertEqual(contract["terms"][label], words)


class Processor(CheckCase):
    def after_the_store(self, lines, status=0):
        return self.report(self.changed("ret", lines + "\nret"), status=status)

    def test_cpu_features(self):
        for lines, features in [
            ("endbr64\nmovq xmm0, rax\npaddq xmm0, xmm0\nmovups xmm1, xmm0", []),
            ("andn rax, rax, rax", ["BMI1"]),
            ("mulx rax, rcx, rcx\nadox rax, rcx", ["ADX", "BMI2"]),
            ("pinsrq xmm0, rax, 1", ["SSE4.1"]),
            ("vpaddq xmm0, xmm0, xmm0", ["AVX"]),
            ("vpaddq ymm0, ymm0, ymm0", ["AVX2"]),
            ("vpmadd52luq zmm0, zmm0, zmm0", ["AVX512F", "AVX512IFMA"]),
            ("vpaddq ymm16, ymm0, ymm0\nkmovb k1, eax", ["AVX512DQ", "AVX512F", "AVX512VL"]),
            ("vmovq xmm16, rax", ["AVX512F"]),
            ("jmp 1f\nadcx rax, rax\n1:", []),
        ]:
            with self.subTest(lines):
                self.assertEqual(self.after_the_store(lines)["cpu_features"], features)
                words = ", ".join(features) or "none beyond x86-64"
                self.assertIn(f"\nCPU features: {words}\n", self.check("f.s", *self.add))

    def test_a_run_that_stops_does_not_claim_to_know_them_all(self):
        self.assertFalse(self.after_the_store("rorx rax, rax, 1\ndiv rcx", 1)["ran_to_return"])
        self.assertIn("where the checker stopped: BMI2", self.check("f.s", *self.add, status=1))

    def test_instructions_outside_intels_list_are_named_if_their_data_is_secret(self):
        # rax and the carry are secret, rcx is a constant, rsi an address, and r9 is not set.
        for lines, named in [
            ("shld rax, r8, 3\nrorx rax, rax, 1\nbswap rax\nsetc al\nclc", []),
            ("mov edx, 5\nbzhi rcx, rcx, rdx\nsarx rcx, rcx, rdx\nxchg rsi, r9\nstc\ncmc", []),
            ("mov edx, 5\nbzhi r9, rax, rdx\nsarx r9, [rsi], rdx", ["bzhi", "sarx"]),
            ("cmc\nxchg r9, rax", ["cmc", "xchg"]),
            ("cdq\ncdqe", ["cdq", "cdqe"]),
            ("add r9, rax\nxchg r9, rcx", ["xchg"]),
            ("movhps xmm0, [rsi]\nmovaps xmm1, xmm0\nvmovaps xmm2, xmm1", ["movhps", "vmovaps"]),
            ("kmovb k1, eax\nvpbroadcastq zmm0, rax\nvpmadd52huq zmm0{k1}, zmm0, zmm0", []),
            ("kmovb k1, eax\nvmovapd zmm0, zmm1\nvmovapd zmm0{k1}, zmm1", ["vmovapd"]),
            ("call 1f\ncall 1f\nret\n1: xchg rax, r8", ["xchg"]),
        ]:
            with self.subTest(lines):
                found = self.after_the_store(lines)["outside_doit"]
                self.assertEqual([entry.split()[0].strip("`") for entry in found], named)
        self.assertIn("(DOIT):\n  `xchg r8, rax` at +0x28\n", self.check("f.s", *self.add))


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
        reference, field = (contract["terms"]["equation"] for contract in report["contracts"])
        self.assertEqual(reference, "every output is what sum gives")
        self.assertEqual(field, "out = a + b (mod p), with z for out, x for a and y for b")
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
            text = self.check(*arguments, operation, symbol=f"ff_poly1305_{operation}_adx")
            self.assertNotRegex(text, r"\n  `(?!bzhi )")
        self.check(*arguments, "square", symbol="ff_poly1305_mul_adx", status=1)


if __name__ == "__main__":
    unittest.main()
