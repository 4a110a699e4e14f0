"""`--certified`: what it accepts, and that nothing else is ever called certified."""

import json
import re
import unittest

import check_aarch64_test as aarch64
from check_test import ADD, P, CheckCase
from harness import FIELDFORGE
from verify_test import BOTH, resealed

STEP = "formulas: {step: {inputs: [a, b], outputs: [x], lines: 'x = a b + a'}}\n"
ADD_IN_C = f"""
typedef unsigned long word;
void add(word out[1], const word a[1], const word b[1]) {{
  word sum = a[0] + b[0];
  out[0] = sum < {P} ? sum : sum - {P};
}}
"""
CERTIFIED, PROVED = "fieldforge+coq", "fieldforge"


class CertifiedCase(CheckCase):
    def setUp(self):
        super().setUp()
        self.write("step.yaml", f"prime: 2^127 - 1\noperations: [mul, add]\n{STEP}")

    def generate(self, *arguments, status=0):
        return self.call(
            FIELDFORGE, "generate", *arguments, "-o", "out", "--time", "0", status=status
        )

    def checker_of(self, name):
        """By the symbol of each function's assembly."""
        functions = json.loads((self.folder / "out" / f"{name}.json").read_text())["functions"]
        return {
            f"{function['symbol']}_{record['target']}": record["proof"]["checker"]
            for function in functions
            for record in [function, *function.get("other_targets", [])]
            if "proof" in record
        }

    def checkers(self, name):
        return set(self.checker_of(name).values())


class StandIns(CertifiedCase):
    """What the command makes of each answer, from programs that only pretend."""

    YES = "grep -Ex 'x86_64|aarch64' \"$1\" | sed 's/.*/certified/'"
    BUT_FOR_FORMULAS = (
        "sed -n 's/^equations .*/certified/p; s/^formula .*/not certified: too long/p' \"$1\"\n"
        "! grep -q ^formula \"$1\""
    )

    def pretend(self, script):
        self.environment["FIELDFORGE_CERTIFY"] = str(self.folder / "stand-in")
        if script:
            self.write("stand-in", f"#!/bin/sh\n{script}\n").chmod(0o755)

    def verify(self, status=0):
        return self.call(FIELDFORGE, "verify", "out", "step.yaml", status=status)

    def test_nothing_is_written_without_a_clear_yes_for_each_single_operation(self):
        last_refused = f"{self.YES} | sed '$s/.*/not certified: why/'"
        for script, status, message in [
            (None, 2, "-Dcertified=enabled"),
            ("true", 2, "gave no verdict (status 0, answers for 0 of 5)"),
            ("echo certified", 2, "answers for 1 of 5"),
            (f"{self.YES}; echo certified", 2, "answers for 6 of 5"),
            (f"{self.YES}; echo trouble", 2, "trouble"),
            (f"{self.YES}; exit 1", 2, "gave no verdict (status 1"),
            (f"{self.YES}; kill -KILL $$", 2, "gave no verdict (status 137"),
            (last_refused, 2, "gave no verdict"),
            (f"{last_refused}; exit 1", 1, "not certified: why"),
        ]:
            with self.subTest(script):
                self.pretend(script)
                said = self.generate("step.yaml", "--certified", "--jobs", "1", status=status)
                self.assertIn(message, said)
                self.assertFalse((self.folder / "out/step.S").exists())

    def test_another_function_stays_proved_with_a_warning(self):
        for script, cause in [
            (self.BUT_FOR_FORMULAS, "too long"),
            (f"{self.YES}; ! grep -q ^formula \"$1\" || kill -KILL $$", ".* gave no verdict"),
        ]:
            self.pretend(script)
            said = self.generate("step.yaml", "--certified")
            self.assertRegex(said, f"ff_step_step_adx is proved, but not certified: {cause}")
            self.assertIn("6 proved (5 of them certified", said)
            checkers = self.checker_of("step")
            self.assertEqual(checkers.pop("ff_step_step_adx"), PROVED)
            self.assertEqual(set(checkers.values()), {CERTIFIED})

    def test_each_answer_reaches_its_own_function(self):
        self.pretend(self.BUT_FOR_FORMULAS)
        for jobs in ["1", "2", "3", "9"]:
            self.generate("step.yaml", "--certified", *BOTH, "--jobs", jobs)
            for symbol, checker in self.checker_of("step").items():
                self.assertEqual(checker, PROVED if "step_step" in symbol else CERTIFIED, symbol)

    def test_aarch64_alone_does_without_the_program(self):
        self.pretend(None)
        said = self.generate("step.yaml", "--certified", "--target", "aarch64")
        self.assertIn("nothing is certified", said)
        self.assertEqual(self.checkers("step"), {PROVED})

    def test_verify_asks_for_just_what_the_manifest_claims(self):
        self.pretend(self.BUT_FOR_FORMULAS)
        self.generate("step.yaml", "--certified")
        self.verify()
        self.pretend(self.YES)
        self.verify()
        manifest = self.folder / "out/step.json"
        claim = '"checker": "{}"'.format
        manifest.write_text(resealed(manifest.read_text().replace(claim(PROVED), claim(CERTIFIED))))
        self.verify()
        self.pretend(self.BUT_FOR_FORMULAS)
        self.assertIn("ff_step_step_adx is proved, but not certified", self.verify(1))
        (self.folder / "stand-in").unlink()
        self.assertIn("-Dcertified=enabled", self.verify(2))

    def test_what_the_theorem_cannot_state_is_not_sent(self):
        self.pretend(self.YES)
        self.write("twice.c", "unsigned long twice(unsigned long a) { return a + a; }")
        self.assertRegex(self.generate("twice.c", "--certified"), "not certified: .*returned value")
        self.assertEqual(self.checkers("twice"), {PROVED})
        code = self.source("lea rax, [rdi + rdi]\nret\n")
        said = self.check(code, "--against", "twice.c", "--certified", status=2)
        self.assertIn("'twice' in twice.c, which has a returned value", said)

    def test_both_contracts_of_a_check_must_be_certified(self):
        self.write("add.c", ADD_IN_C)
        for meaning in ["reference", "equations"]:
            self.pretend(f"! grep -q ^{meaning} \"$1\" && echo certified && exit\n"
                         "echo 'not certified: why'; exit 1")
            said = self.check(self.source(ADD), *self.add, "--against", "add.c", "--certified",
                              status=1)
            self.assertEqual(re.findall("theorem in Coq +(.*)", said), ["could not prove"])


class Generate(CertifiedCase):
    def test_all_of_x25519_on_both_targets(self):
        said = self.generate("x25519", *BOTH, "--certified")
        self.assertEqual(said.count("all certified"), 2, said)
        self.assertEqual(self.checkers("x25519"), {CERTIFIED})
        for step in ["ladder_step_adx", "ladder_step_a64", "x8_ladder_step_ifma"]:
            self.assertIn(f"ff_x25519_{step}", self.checker_of("x25519"))

    def test_primes_that_strain_the_search(self):
        for name, prime in [
            ("wrapping_shifts", "13 * 2^188 + 1"),
            ("short_signs", "2^66 + 2^63 - 1"),
        ]:
            with self.subTest(name):
                self.write(
                    f"{name}.yaml",
                    f"name: {name}\nprime: {prime}\nrepresentation: montgomery\n"
                    "small_constants: [2, 4]\n",
                )
                self.generate(f"{name}.yaml", "--certified")
                self.assertEqual(self.checkers(name), {CERTIFIED})

    def test_the_cache_keeps_the_two_kinds_of_output_apart(self):
        for flags, checker in [([], PROVED), (["--certified"], CERTIFIED)] * 2:
            output = self.generate("word.yaml", "--cache", "cache", *flags)
            self.assertEqual("certified" in output, bool(flags))
            self.assertEqual(self.checkers("word"), {checker})

    def test_imported_code(self):
        self.write("twice.c", "void twice(unsigned long o[1], unsigned long a) { o[0] = a + a; }")
        self.assertIn("all certified", self.generate("twice.c", "--certified"))
        self.assertEqual(self.checkers("twice"), {CERTIFIED})


class Check(CertifiedCase):
    def certify(self, code, status):
        return self.report(code, *self.add, "--certified", status=status)

    def test_right_code(self):
        del self.environment["FIELDFORGE_CERTIFY"]
        code = self.source("endbr64\n" + ADD)
        self.assertIn("proved and certified", self.check(code, *self.add, "--certified"))
        self.assertTrue(self.certify(code, 0)["certified"])
        self.assertNotIn("certified", self.check(code, *self.add))
        self.assertFalse(self.report(code, status=0)["certified"])

    def test_a_shift_by_rotating_and_masking(self):
        halves = "rorx rcx, rax, 32\nmov ecx, ecx\nshl rcx, 32\nmov eax, eax\nadd rax, rcx\n"
        # On several words, since the final equation can make up for one shift that was not seen.
        steps = ["", "rorx rax, rax, 13\n", "rorx rax, rax, 51\n"]
        code = self.changed("add rax", "".join(step + halves for step in steps) + "add rax")
        self.assertTrue(self.certify(code, 0)["certified"])

    def test_wrong_code(self):
        for old, new in [
            ("cmovnc", "cmovc"),
            ("cmovnc rax, r8", ""),
            ("add rax", "adc rax"),
            ("cmovnc", "imul rcx, rcx\ncmovnc"),
            ("mov [rdi], rax", "mov [rdi], rax\nmov [rdi + 8], rax"),
            ("mov [rdi], rax", "mov [rdi], rax\nmov [rsi], rax"),
            ("mov rax, [rsi]", "mov [rdi], rdi\nmov rax, [rsi]"),
            ("mov rax, [rsi]", "mov rax, [rsi]\nlea rcx, [rsi + rax]\nmov rcx, [rcx]"),
            ("ret", "mov rbx, rax\nret"),
            ("ret", "mov [rsp], rax\nret"),
            ("ret", "push rax\nret"),
            ("ret", "mov rcx, offset elsewhere\nret"),
        ]:
            with self.subTest(new):
                report = self.certify(self.changed(old, new), 1)
                self.assertFalse(report["certified"])
                self.assertEqual(report["theorem in Coq"]["status"], "could not prove")

    def test_right_code_outside_the_model(self):
        report = self.certify(self.changed("ret", "bswap rax\nret"), 1)
        self.assertEqual(report["equations"]["status"], "proved")
        self.assertIn("outside the model", report["theorem in Coq"]["cause"])

    def test_a_constant_in_read_only_data(self):
        for section, word, status in [(".rodata", P, 0), (".rodata", P - 1, 1), (".data", P, 1)]:
            data = f".section {section}\n.balign 8\n.quad 5\np: .quad {word}\n"
            report = self.certify(self.changed(f"mov rcx, {P}", "mov rcx, [rip + p]", data), status)
            self.assertEqual(report["theorem in Coq"]["status"] == "proved", status == 0)

    def test_code_that_only_an_invented_link_would_make_right(self):
        data = f".section .rodata\n.balign 8\np: .quad {P}\n"
        sign_of_distance = f".byte 0xb9\n.long p - .\nshr rcx, 31\nmov r9, {P}\nadd rcx, r9"
        for load, after, cause in [
            (sign_of_distance, "", "where a linker puts"),
            ("mov rcx, [rip + p]\nmov rcx, [rip + q]", "call g\n.org 64\nq: .quad 1\n", "memory"),
        ]:
            report = self.certify(self.changed(f"mov rcx, {P}", load, after + data), 1)
            self.assertIn(cause, report["theorem in Coq"]["cause"])

    def test_only_the_aliases_that_are_asked_for(self):
        code = self.changed("mov rax, [rsi]", "mov qword ptr [rdi], 0\nmov rax, [rsi]")
        for alias, status in [("a=b", 0), ("out=a", 1), ("b=out", 1)]:
            report = self.report(code, *self.add, "--certified", "--alias", alias, status=status)
            self.assertEqual(report["theorem in Coq"]["status"] == "proved", status == 0)

    def test_against_a_function_in_c(self):
        self.write("mix.c", "void mix(unsigned long o[1], unsigned long a, unsigned long b) {"
                            " o[0] = (a ^ b) + a; }")
        for operation, status in [("xor", 0), ("or", 1)]:
            code = self.source(f"{operation} rdx, rsi\nadd rdx, rsi\nmov [rdi], rdx\nret\n")
            report = self.report(code, "--against", "mix.c", "--certified", status=status)
            self.assertEqual(report["theorem in Coq"]["status"] == "proved", status == 0)

    def test_aarch64(self):
        for condition, status in [("cs", 0), ("cc", 1)]:
            self.write("f.s", ".globl f\nf:" + aarch64.ADD.replace(", cs", f", {condition}"))
            self.call(aarch64.GCC, "-c", "f.s")
            report = self.certify("f.o", status)
            self.assertEqual(report["theorem in Coq"]["status"] == "proved", status == 0)

    def test_our_formulas_and_lanes(self):
        self.write("f.yaml", f"prime: 2^127 - 1\nbatch: true\n{STEP}")
        self.generate("f.yaml")
        self.call("cc", "-c", "out/f.S")
        for operation, target in [("step", "adx"), ("x8_step", "ifma"), ("mul_block", "ifma")]:
            said = self.check("f.o", "--curve", "f.yaml", "--op", operation, "--certified",
                              symbol=f"ff_f_{operation}_{target}")
            self.assertIn("proved and certified", said)


if __name__ == "__main__":
    unittest.main()
