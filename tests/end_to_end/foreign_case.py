"""A tiny sum on both machines, and the ways to have `check` prove it, break it and refuse it."""

from harness import FIELDFORGE, ScratchCase

P = 2**61 - 1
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
