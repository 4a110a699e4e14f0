"""The command `generate`, including the ways in which a run is cut short."""

import json
import os
import pty
import resource
import shutil
import signal
import unittest

from harness import EXAMPLE, FIELDFORGE, SOURCE, ScratchCase, contents, needs_adx

SMALL = "prime: 2^127 - 1\noperations: [mul]\n"


class GenerateTest(ScratchCase):
    def setUp(self):
        super().setUp()
        self.write("f.yaml", SMALL)
        self.out = self.folder / "out"

    def generate(self, *words, **options):
        return self.call(FIELDFORGE, "generate", "-o", "out", "--time", "0", *words, **options)

    def tuning_of_mul(self):
        functions = json.loads((self.out / "f.json").read_text())["functions"]
        return next(entry["tuning"] for entry in functions if entry["operation"] == "mul")

    def test_the_output_folder_compiles_alone_and_computes(self):
        said = self.generate(
            SOURCE / "curves/p256.yaml", EXAMPLE / "fields/m127.yaml", "-o", "fieldforge"
        )
        self.assertRegex(said, r"m127: 127-bit prime, \w+ \(chosen by auto\)")
        folder = self.folder / "fieldforge"
        self.assertEqual(len(contents(folder)), 8)
        self.call("cc", "-I.", EXAMPLE / "main.c", *folder.glob("*.[cS]"))
        self.assertEqual(self.call("./a.out"), "right\n")

    def test_one_bad_description_stops_all_output(self):
        self.write("g.yaml", SMALL.replace("mul", "sqare"))
        said = self.generate("f.yaml", "g.yaml", status=2)
        self.assertRegex(said, r"g.yaml:2: .*did you mean 'square'\?")
        self.assertFalse(self.out.exists())

    def test_bad_usage_names_its_cause(self):
        self.write("other/F.yaml", SMALL)
        self.write("g.yaml", SMALL + "prefix: ff_f\n")
        for words, cause in [
            ([], "FILE is required"),
            (["absent.yaml"], "absent.yaml: cannot read"),
            (["f.yaml", "other/F.yaml"], "name 'F' is already taken by f.yaml"),
            (["f.yaml", "g.yaml"], "prefix 'ff_f' is already taken"),
            (["f.yaml", "--time", "-1"], "--time: '-1' is not a number"),
            (["f.yaml", "--time", "nan"], "--time: 'nan' is not a number"),
            (["f.yaml", "--seed", "1.5"], "not a whole number"),
            (["f.yaml", "--tiem", "1"], "did you mean '--time'?"),
            (["f.yaml", "--objective", "chain"], "did you mean 'chained'?"),
            (["f.yaml", "--tunings", "absent"], "absent: no such folder"),
            (["f.yaml", "-o", "f.yaml/out"], "Not a directory"),
        ]:
            with self.subTest(words):
                self.assertIn(cause, self.generate(*words, status=2))
        self.assertFalse(self.out.exists())

    def test_a_failed_write_leaves_the_old_output(self):
        self.generate("f.yaml", "--portable")
        before = contents(self.out)
        self.write("f.yaml", SMALL.replace("127", "107"))
        limit = max(map(len, before.values())) // 2
        said = self.generate(
            "f.yaml",
            "--portable",
            status=2,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
        self.assertIn("cannot write", said)
        self.assertEqual(contents(self.out), before)

    def test_an_assembler_that_changes_the_code_fails_the_proof(self):
        script = self.write(
            "faulty-cc",
            '#!/bin/sh\nfor word; do case "$word" in *.S) sed -i "/^\\s*mulx\\? /d" "$word";; esac;'
            ' done\nexec cc "$@"\n',
        )
        script.chmod(0o755)
        self.environment["FIELDFORGE_CC"] = "./faulty-cc"
        self.assertIn("not proved", self.generate("f.yaml", status=1))
        self.assertFalse(self.out.exists())

    def test_the_cache_notices_every_change(self):
        def is_redone(*words):
            return "up to date" not in self.generate("f.yaml", "--cache", "cache", *words)

        self.assertTrue(is_redone())
        proved = contents(self.out)
        self.write("f.yaml", "# Only a comment.\n" + SMALL)
        self.assertFalse(is_redone())
        for damaged in ["out/f.S", "out/f.h", "cache/f.cache"]:
            self.write(damaged, "damage")
            self.assertTrue(is_redone(), damaged)
            self.assertEqual(contents(self.out), proved)
        self.write("tunings/new.json", "{}")
        self.assertTrue(is_redone())
        self.write("f.yaml", SMALL.replace("127", "107"))
        self.assertTrue(is_redone())
        self.assertTrue(is_redone("--frame-pointer"))

    def test_runs_at_once_leave_the_whole_output_of_one(self):
        self.write("other/f.yaml", SMALL.replace("127", "107"))
        files = ["f.yaml", "other/f.yaml"]
        alone = []
        for file in files:
            self.generate(file, "--portable")
            alone.append(contents(self.out))
        shutil.rmtree(self.out)
        runs = [self.start(FIELDFORGE, "generate", f, "-o", "out", "--portable") for f in files * 4]
        for run in runs:
            self.finish(run)
        self.assertIn(contents(self.out), alone)

    @needs_adx
    def test_only_a_timed_run_uses_the_default_store(self):
        self.generate("f.yaml")
        untimed = contents(self.out)
        self.assertIn("f_mul done", self.generate("f.yaml", "--candidates", "100"))
        self.assertEqual(self.tuning_of_mul()["origin"], "searched")
        self.generate("f.yaml")
        self.assertEqual(contents(self.out), untimed)

        (self.folder / "home-cache/fieldforge/tunings").rename(self.folder / "tunings")
        self.generate("f.yaml")
        self.assertEqual(self.tuning_of_mul()["origin"], "stored")
        self.generate("f.yaml", "--fresh")
        self.assertEqual(self.tuning_of_mul()["origin"], "untuned")

    def start_long_search(self):
        """Returns once the live line has been drawn on a terminal."""
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.environment["TERM"] = "xterm"
        words = "generate f.yaml -o out --time 600 --cache cache --store store".split()
        process = self.start(FIELDFORGE, *words, stderr=terminal)
        self.addCleanup(process.kill)
        os.close(terminal)
        shown = b""
        while b"f_mul " not in shown:
            shown += os.read(screen, 1000)
        self.assertTrue(shown.startswith(b"\r\x1b[K["), shown)
        return process

    @needs_adx
    def test_ctrl_c_keeps_the_best_so_far(self):
        process = self.start_long_search()
        process.send_signal(signal.SIGINT)
        self.finish(process, -signal.SIGINT)
        self.assertEqual(len(contents(self.out)), 4)
        self.assertFalse((self.folder / "cache").exists())
        self.generate("f.yaml", "--tunings", "store")
        self.assertEqual(self.tuning_of_mul()["origin"], "stored")

    @needs_adx
    def test_a_kill_leaves_the_old_output(self):
        self.generate("f.yaml")
        before = contents(self.out)
        process = self.start_long_search()
        process.kill()
        self.finish(process, -signal.SIGKILL)
        self.assertEqual(contents(self.out), before)

    def test_a_host_without_adx_proves_but_times_nothing(self):
        self.generate("f.yaml")
        untimed = (self.out / "f.c").read_text()
        shutil.rmtree(self.out)
        old_cpu = ["qemu-x86_64", "-cpu", "Nehalem"]
        said = self.call(*old_cpu, FIELDFORGE, "generate", "f.yaml", "-o", "out")
        self.assertIn("nothing was timed", said)
        self.assertNotIn("cycles", self.tuning_of_mul())
        self.assertIn("ff_f_mul_adx", (self.out / "f.S").read_text())
        self.assertEqual((self.out / "f.c").read_text(), untimed)


if __name__ == "__main__":
    unittest.main()
