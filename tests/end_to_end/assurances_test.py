"""The header, the manifest, the report and the Rust module agree on what is proved."""

import json
import re
import shutil
import unittest

from harness import FIELDFORGE, ScratchCase

FIELD = """prime: 2^130 - 5
batch: true
operations: [add, equal, half, x8_add, mul_many]
formulas:
  twice: {inputs: [a], outputs: [r], lines: r = a + a}
"""
CODE, SOURCE, TESTED = "proved machine code", "proved source", "tested"
# By the assurance of the C, whether that only calls, and whether there is assembly.
TITLES = {
    (SOURCE, False, True): "The assembly is proved, and the C is proved as source",
    (SOURCE, False, False): "Proved as source",
    (TESTED, True, True): "The vector code is proved, and the C is tested calls of proved code",
    (TESTED, True, False): "Tested calls of proved code",
    (TESTED, False, False): "Tested, not proved",
}
BADGES = {
    (SOURCE, False): "C: proved as source",
    (TESTED, True): "C: tested calls of proved code",
    (TESTED, False): "C: tested",
}


class AssurancesTest(ScratchCase):
    def generate(self, *flags):
        self.write("f.yaml", FIELD)
        self.call(FIELDFORGE, "generate", "f.yaml", "-o", "out", "--time", "0", *flags)

    def check(self, flags, scalar_targets, has_ifma):
        self.generate(*flags)
        manifest = json.loads((self.folder / "out/f.json").read_text())
        functions = {each["operation"]: each for each in manifest["functions"]}

        def expect(operation, of_scalars, of_c, of_ifma=None):
            wanted = dict.fromkeys(scalar_targets, of_scalars) | {"portable": of_c}
            wanted |= {"ifma": of_ifma} if has_ifma and of_ifma else {}
            self.assertEqual(functions[operation]["assurances"], wanted, operation)

        expect("add", CODE, SOURCE)
        expect("twice", CODE, SOURCE)
        expect("equal", SOURCE, SOURCE)
        expect("half", TESTED, TESTED)
        expect("mul_many", TESTED, TESTED, TESTED)
        for operation, calls in [("x8_add", ["add", "carry"]), ("x8_store", []),
                                 ("x8_twice", ["twice"]), ("packed_twice", ["twice"])]:
            expect(operation, TESTED, TESTED, CODE)
            self.assertEqual(functions[operation]["calls_for_each_item"], calls)
        self.assertEqual(functions.get("mul_block", {}).get("assurances"),
                         {"ifma": CODE} if has_ifma else None)

        header = (self.folder / "out/f.h").read_text().partition("Choosing the code by hand")[0]
        parts = re.split("====", header)
        titles = {symbol: " ".join(title.replace("*", "").split()).partition(". ")[2].rstrip(".")
                  for title, text in zip(parts[1::2], parts[2::2])
                  for symbol in re.findall(r"FIELDFORGE_API \w+ (\w+)\(", text)}
        self.call(FIELDFORGE, "report", "out", "--no-race")
        page = (self.folder / "report.html").read_text()
        for each in functions.values():
            of_c = (each["assurances"].get("portable"), "calls_for_each_item" in each)
            has_code = CODE in each["assurances"].values()
            self.assertEqual(each["assurance"], "proved" if has_code else "tested")
            self.assertEqual(titles.pop(each["symbol"], None), TITLES.get((*of_c, has_code)))
            row = re.search(rf"<code>[^<]*\b{each['symbol']}\b.*?</(summary|tr)>", page, re.S)[0]
            self.assertEqual(re.findall(r">(C: [^<]*)<", row), [BADGES[of_c]] if of_c[0] else [])
            self.assertEqual(">proved<" in row, has_code)
        self.assertEqual(titles, {})

    def test_x86_64(self):
        self.check([], ["adx"], True)

    def test_without_ifma(self):
        self.check(["--no-ifma"], ["adx"], False)

    @unittest.skipUnless(shutil.which("aarch64-linux-gnu-gcc"), "it needs aarch64-linux-gnu-gcc")
    def test_aarch64(self):
        self.check(["--target", "aarch64"], ["a64"], False)

    @unittest.skipUnless(shutil.which("aarch64-linux-gnu-gcc"), "it needs aarch64-linux-gnu-gcc")
    def test_both_architectures(self):
        self.check(["--target", "x86_64", "--target", "aarch64"], ["adx", "a64"], True)

    def test_portable(self):
        self.check(["--portable"], [], False)

    def test_a_rust_module_claims_only_the_machine_code_that_it_has(self):
        for flags, count in [([], 2), (["--no-ifma"], 1), (["--portable"], 0)]:
            self.generate("--language", "rust", *flags)
            lines = re.findall(r"^//!(.*)", (self.folder / "out/f.rs").read_text(), re.M)
            top = " ".join(" ".join(lines).split())
            self.assertEqual(top.count("The machine code for"), count)
            self.assertIn("are proved as source", top)
            self.assertIn("vector code is tested calls of proved code", top)


if __name__ == "__main__":
    unittest.main()
