"""`fieldforge check` on code in lanes, as GCC and Clang compile it. None of that code is run."""

import json
import shutil
import unittest

from harness import FIELDFORGE, SOURCE, ScratchCase

BN254 = 0x30644E72E131A029B85045B68181585D97816A916871CA8D3C208C16D87CFD47
MONTGOMERY = {"radix": 52, "scale": 260, "inputs_below": "2p", "output_below": "2p"}
FOLDED = {"radix": 51, "input_bounds": "2^52 - 1", "output_bounds": "2^51 + 2^16"}
FUNCTIONS = {
    "montgomery": (BN254, "mul", MONTGOMERY),
    "folded": (2**255 - 19, "mul", FOLDED),
    "choose": (BN254, "select", {"radix": 52}),
}
COMPILERS = [name for name in ["gcc", "clang"] if shutil.which(name)]


class LanesCase(ScratchCase):
    def compile(self, *macros, compiler=COMPILERS[0], lanes=8):
        flags = ["-O2", "-mavx512ifma", "-mavx512vl", "-mavx512dq", "-fno-stack-protector"]
        flags += [f"-D{macro}" for macro in [f"LANES={lanes}", *macros]]
        self.call(compiler, *flags, "-c", SOURCE / "tests/end_to_end/lanes.c", "-o", "lanes.o")

    def check(self, symbol, *words, status=0, code="lanes.o", **changes):
        prime, operation, keys = FUNCTIONS[symbol]
        keys = {"lanes": 8} | keys | changes
        lines = "".join(f"  {key}: {value}\n" for key, value in keys.items() if value is not None)
        self.write("f.yaml", f"prime: {prime}\ncheck:\n{lines}")
        return self.call(FIELDFORGE, "check", code, "--symbol", symbol, "--curve", "f.yaml",
                         "--op", operation, *words, status=status)

    def failure(self, symbol, name, **changes):
        report = json.loads(self.check(symbol, "--json", status=1, **changes))
        self.assertEqual((report["version"], report["verdict"]), (1, "wrong"))
        found = next(entry for entry in report["properties"] if entry["name"] == name)
        self.assertEqual(found["status"], "wrong")
        lanes, item = changes.get("lanes", 8), found["item"]
        if changes.get("interleaved") is None:
            self.assertEqual(found["item_input"]["a"], found["counterexample"]["a"][item::lanes])
        return found


class Intrinsics(LanesCase):
    def test_right_code_is_proved_at_every_width(self):
        for compiler in COMPILERS:
            for lanes in [2, 4, 8]:
                self.compile(compiler=compiler, lanes=lanes)
                for symbol in ["montgomery", "folded"]:
                    with self.subTest(compiler=compiler, lanes=lanes, symbol=symbol):
                        self.assertIn("lanes.o: proved\n", self.check(symbol, lanes=lanes))
                self.check("choose", lanes=lanes)

    def test_the_report_states_the_contract(self):
        self.compile()
        text = self.check("montgomery")
        for part in [
            "IFMA",
            "(uint64_t out[40], const uint64_t a[40], const uint64_t b[40])",
            "8, each on its own; limb i of item j is out[8i + j], a[8i + j] and b[8i + j]",
            "w = {0, 52, 104, 156, 208}",
            "2^260",
            "a and b have limbs at most {2^52-1, 2^52-1, 2^52-1, 2^52-1, ",
            "value below 2p",
            "out = a * b / R (mod p)",
        ]:
            self.assertIn(part, text)
        text = self.check("choose")
        self.assertIn("it has bit j of bit", text)
        self.assertIn("bit is at most 255", text)
        self.assertIn("out = a * b (mod p)", self.check("folded"))
        items = json.loads(self.check("montgomery", "--json"))["contracts"][0]["contract"]["items"]
        self.assertEqual(items["each"]["equations"][0]["scale"], 260)
        self.assertEqual(items["places"][7], [[0, 7, 8], [1, 7, 8], [2, 7, 8]])

    def test_mistakes_are_called_wrong_with_their_item(self):
        for compiler in COMPILERS:
            for symbol in ["montgomery", "folded"]:
                with self.subTest(compiler=compiler, symbol=symbol):
                    self.compile("WRONG_CARRY", compiler=compiler)
                    self.assertIn("congruence", self.failure(symbol, "equations")["cause"])
                    self.compile("WRONG_LANES", compiler=compiler)
                    self.assertIn("own inputs alone", self.failure(symbol, "equations")["cause"])
                    self.compile("WRONG_LAST_LANE", compiler=compiler, lanes=4)
                    self.assertEqual(self.failure(symbol, "equations", lanes=4)["item"], 3)
        self.assertIn("fails in item 3 for a = {0x", self.check("folded", lanes=4, status=1))
        self.compile("WRONG_BIT")
        self.failure("choose", "equations")

    def test_a_factor_above_52_bits_is_wrong(self):
        self.compile()
        factors = self.failure("folded", "equations", input_bounds="2^52")["item_input"]
        self.assertIn(hex(2**52), factors["a"] + factors["b"])

    def test_another_contract_is_not_met(self):
        self.compile()
        self.failure("montgomery", "equations", scale=256)
        self.failure("montgomery", "equations", interleaved="false")
        self.failure("montgomery", "bounds", output_below="p")
        self.failure("folded", "bounds", output_bounds="2^51 - 1")
        self.assertIn("outside its 160 bytes", self.check("folded", lanes=4, status=1))

    def test_aligned_loads_need_the_key(self):
        self.compile("ALIGNED")
        for aligned in [None, 32]:
            text = self.check("folded", aligned=aligned, status=1)
            self.assertIn("may not be aligned to 64", text)
        self.assertIn("starts at a multiple of 64 bytes", self.check("folded", aligned=64))

    def test_bad_keys(self):
        self.compile()
        for changes, cause in [
            ({"lanes": 3}, "f.yaml:3: lanes: '3' is none of 2, 4 and 8"),
            ({"aligned": 8}, "none of 16, 32 and 64"),
            ({"radix": 65}, "radix"),
            ({"scale": -1}, "scale"),
            ({"limbs": 4}, "4 limbs of 51 bits cannot hold a prime of 255 bits"),
            ({"limbs": 5, "radix": None}, "needs 'radix'"),
            ({"lanes": None, "interleaved": "true"}, "needs 'lanes'"),
            ({"input_bounds": "[1, 2]"}, "2 bounds for 5 limbs"),
        ]:
            self.assertIn(cause, self.check("folded", status=2, **changes))


class Generated(ScratchCase):
    def test_our_functions_in_lanes_are_proved_as_what_they_are(self):
        self.write(
            "f.yaml",
            "prime: 2^128 - 2^100 + 143\nrepresentation: montgomery\nbatch: true\n"
            "formulas: {step: {inputs: [x, y], bits: [s], outputs: [x],"
            " lines: 'x = select(s, x * y, x^2 - y)'}}\ncheck: {lanes: 2, radix: 40}\n",
        )
        self.call(FIELDFORGE, "generate", "f.yaml", "--time", "0", "-o", "out")
        self.call("cc", "-c", "out/f.S")

        def check(symbol, operation, status=0):
            return json.loads(self.call(
                FIELDFORGE, "check", "f.o", "--symbol", f"ff_f_{symbol}_ifma", "--curve", "f.yaml",
                "--op", operation, "--json", status=status))

        scales = {}
        for function in json.loads((self.folder / "out/f.json").read_text())["functions"]:
            if function.get("target") == "ifma":
                operation = function["operation"]
                (statement,) = check(operation, operation)["contracts"]
                self.assertEqual(statement["contract"], function["contract"])
                scales[operation] = statement["terms"]["R"]
        (ours,) = check("x8_mul", "x8_mul")["contracts"]
        in_lanes = f"2^{ours['contract']['items']['each']['formula']['scale']}"
        self.assertNotEqual(in_lanes, "2^128")
        self.assertEqual([scales["x8_mul"], scales["packed_step"]], [in_lanes] * 2)
        self.assertEqual(scales["dot_block"], "2^128")
        self.assertEqual(scales["x8_load"], f"{in_lanes} for out and 2^128 for a")
        self.assertEqual(check("x8_sub", "x8_add", status=1)["verdict"], "wrong")


class Formats(ScratchCase):
    """The keys on plain C, where it is easy to write each placement."""

    def check(self, body, operation, keys, status=0):
        self.write("f.c", "typedef unsigned long word;\n" + body)
        self.call("cc", "-O2", "-fno-stack-protector", "-c", "f.c")
        self.write(
            "f.yaml",
            "prime: 2^31 - 1\nrepresentation: montgomery\nformulas:\n  dot:\n"
            "    inputs: [a, b, c]\n    outputs: [out]\n    lines: out = a * b + c\n"
            "check:\n" + "".join(f"  {key}\n" for key in keys),
        )
        return self.call(FIELDFORGE, "check", "f.o", "--symbol", "f", "--curve", "f.yaml",
                         "--op", operation, "--alias", "none", status=status)

    def test_items_back_to_back(self):
        shifted = "".join(f"out[{i}] = a[{i}] >> 16, out[{i + 1}] = a[{i + 1}];" for i in [0, 2])
        carry = "".join(
            f"out[{i}] = a[{i}] & 0xffff, out[{i + 1}] = a[{i + 1}] + (a[{i}] >> 16);"
            for i in [0, 2]
        )
        keys = ["radix: 16", "lanes: 2", "input_bounds: 2^20", "output_bounds: [2^16, 2^21]"]
        function = "void f(word *out, const word *a) {{ {} }}".format
        apart = keys + ["interleaved: false"]
        self.assertIn("out[i + 2j]", self.check(function(carry), "from_montgomery", apart))
        self.check(function(carry), "from_montgomery", keys, status=1)
        self.check(function(shifted), "from_montgomery", apart, status=1)

    def test_the_scale_reaches_conversions_and_formulas(self):
        keys = ["radix: 31", "output_bounds: 2^64 - 1"]
        times_4 = "void f(word *out, const word *a) { *out = *a * 4; }"
        self.check(times_4, "to_montgomery", keys + ["scale: 2"])
        self.check(times_4, "to_montgomery", keys + ["scale: 3"], status=1)
        self.check(times_4, "from_montgomery", keys + ["scale: 29"])
        fused = "void f(word *out, word *a, word *b, word *c) { *out = 2 * *a * *b + *c; }"
        self.check(fused, "dot", keys + ["scale: 30"])
        self.assertIn("f.o: wrong", self.check(fused, "dot", keys, status=1))


if __name__ == "__main__":
    unittest.main()
