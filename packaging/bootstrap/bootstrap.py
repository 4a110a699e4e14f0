"""Builds the generator in a nested Meson build, while the outer one configures.

Prints the source files that the generator depends on, one a line.
"""

from __future__ import annotations

import argparse
import contextlib
import fcntl
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

GENERATOR_ONLY = [
    "-Dfields=",
    "-Dbuildtype=release",
    "-Dunity=on",
    "-Dunity_size=99",
]
# In a cross build these describe the target. NAME_FOR_BUILD describes this machine.
TOOLCHAIN_VARIABLES = """AR AS CC_LD CFLAGS CMAKE_PREFIX_PATH CPPFLAGS CXX_LD CXXFLAGS LD LDFLAGS
    NM PKG_CONFIG PKG_CONFIG_LIBDIR PKG_CONFIG_PATH PKG_CONFIG_SYSROOT_DIR RANLIB STRIP""".split()
LINES_OF_A_FAILURE = 40


class StepFailed(Exception):
    """Carries the end of a failed command's output."""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", type=Path, required=True)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--meson-version", required=True)
    parser.add_argument("--cc", required=True, help="the compiler's words, one a line")
    parser.add_argument("--cxx", required=True, help="likewise")
    parser.add_argument("--cross", action="store_true")
    parser.add_argument("options", nargs="*", help="for meson setup")
    return parser.parse_args()


def quoted(lines: str) -> str:
    return " ".join(shlex.quote(word) for word in lines.split("\n"))


def native_environment(arguments: argparse.Namespace) -> dict[str, str]:
    environment = dict(os.environ, CC=quoted(arguments.cc), CXX=quoted(arguments.cxx))
    environment["NINJA_STATUS"] = "[%f/%t] "
    if arguments.cross:
        for name in TOOLCHAIN_VARIABLES:
            environment.pop(name, None)
            if f"{name}_FOR_BUILD" in environment:
                environment[name] = environment[f"{name}_FOR_BUILD"]
    return environment


def show_on_terminal(text: str) -> None:
    """Replaces the terminal's last line. Meson captures both of our streams."""
    with contextlib.suppress(OSError), open("/dev/tty", "w", encoding="utf-8") as terminal:
        in_foreground = os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
        if in_foreground and os.environ.get("TERM") != "dumb":
            terminal.write(f"\r\x1b[K{text}")


def run(command: list[str], environment: dict[str, str], lock: int) -> None:
    lines = []
    # The child shares the lock, so that it holds for as long as an orphan still compiles.
    with subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        pass_fds=[lock],
    ) as process:
        for line in process.stdout or []:
            lines.append(line)
            if line.startswith("["):
                show_on_terminal(f"Building the generator {line.split()[0]}")
    show_on_terminal("")
    if process.returncode != 0:
        raise StepFailed("".join(lines[-LINES_OF_A_FAILURE:]))


def discard_if_damaged(command: Path) -> None:
    """Ninja goes by dates, and would keep a command that a crash of the machine cut short."""
    try:
        subprocess.run([str(command), "--version"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        with contextlib.suppress(FileNotFoundError):
            command.unlink()


def build_generator(arguments: argparse.Namespace, lock: int) -> None:
    meson = shlex.split(os.environ["MESONINTROSPECT"])[:-1]
    environment = native_environment(arguments)
    build = str(arguments.build)
    setup = [*meson, "setup", build, str(arguments.source), *GENERATOR_ONLY, *arguments.options]
    cores = len(os.sched_getaffinity(0))

    # Written last, so that a folder whose setup was cut short is set up anew.
    stamp = arguments.build / "bootstrap.json"
    tools = [arguments.meson_version, arguments.cc, arguments.cxx]
    wanted = json.dumps({"version": 1, "tools": tools, "setup": setup})
    if not stamp.is_file() or stamp.read_bytes() != wanted.encode():
        shutil.rmtree(build, ignore_errors=True)
        run(setup, environment, lock)
        stamp.write_bytes(wanted.encode())
    discard_if_damaged(arguments.build / "fieldforge")
    # Starting Meson only to start Ninja would be a good part of an unchanged reconfigure.
    ninja = shutil.which(os.environ.get("NINJA", "ninja"))
    builder = [ninja] if ninja else [*meson, "compile"]
    run([*builder, "-C", build, "-j", str(cores)], environment, lock)


def generator_sources(source: Path) -> list[Path]:
    return sorted(
        path
        for folder in ("checker", "generator", "runtime")
        for path in (source / folder).rglob("*")
        if path.is_file() and not path.name.startswith(".")
    )


def main() -> int:
    arguments = parse_arguments()
    try:
        with open(arguments.build.with_suffix(".lock"), "wb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            build_generator(arguments, lock.fileno())
    except (StepFailed, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    print(*generator_sources(arguments.source), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
