"""`fieldforge check` finds the rare input that shows a lost carry."""

import json
import unittest

from foreign_case import ForeignCase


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


if __name__ == "__main__":
    unittest.main()
