"""examples/subproject, fetched from a local Git address and built inside its source tree."""

import os
import re
import shutil
import unittest

from harness import EXAMPLE, FIELDFORGE, HAS_ADX, ScratchCase, copy_source


class SubprojectTest(ScratchCase):
    def build_example(self, first_on_path):
        upstream = copy_source(self.folder / "upstream")
        self.commit_all(upstream)
        project = shutil.copytree(EXAMPLE, self.folder / "project")
        wrap = project / "subprojects/fieldforge.wrap"
        wrap.write_text(re.sub("url = .*", f"url = file://{upstream}", wrap.read_text()))
        self.environment["PATH"] = f"{first_on_path}{os.pathsep}{os.environ['PATH']}"

        options = ["--fatal-meson-warnings", "--force-fallback-for=fieldforge"]
        said = self.call("meson", "setup", "build", *options, cwd=project)
        self.assertNotIn("WARNING", said)
        self.assertRegex(said, "m127: .* proved" + (".* cycles" if HAS_ADX else ""))
        self.call("meson", "test", "-C", "build", cwd=project)
        return project / "build/subprojects/fieldforge"

    def test_an_installed_generator_of_the_same_version_saves_the_bootstrap(self):
        self.assertFalse((self.build_example(FIELDFORGE.parent) / "bootstrap").exists())

    def test_one_of_another_version_does_not(self):
        self.write("bin/fieldforge", "#!/bin/sh\necho fieldforge 0.0.0\n").chmod(0o755)
        built = self.build_example(self.folder / "bin") / "bootstrap/fieldforge"
        built_at = built.stat().st_mtime_ns
        said = self.call("meson", "setup", "--reconfigure", "build", cwd=self.folder / "project")
        self.assertEqual(said.count("up to date"), 2, said)
        self.assertEqual(built.stat().st_mtime_ns, built_at)

        os.truncate(built, 1000)
        self.call("meson", "setup", "--reconfigure", "build", cwd=self.folder / "project")
        self.assertIn("fieldforge", self.call(built, "--version"))


if __name__ == "__main__":
    unittest.main()
