"""Which optional units of generator/meson.build a command line needs.

It is a guess, and a wrong one costs only time: a command that lacks a unit stops, and the whole
command is then run in its place.
"""

from __future__ import annotations

import platform
import re
from pathlib import Path

FORMULAS = {"checker_extra", "formulas"}
UNITS_OF_KEY = {
    "batch": {*FORMULAS, "ifma", "lanes"},
    "check": {"formulas"},
    "curve": {*FORMULAS, "curves"},
    "extension": FORMULAS,
    "formulas": FORMULAS,
}
UNITS_OF_VALUE = {
    "--certified": {"certifier"},
    "aarch64": {"aarch64"},
    "rust": {*FORMULAS, "rust"},
}
IMPORTED = (".c", ".h", ".json", ".ll")
LARGEST_DESCRIPTION = 1 << 20


def units_of_host() -> set[str]:
    return set(UNITS_OF_VALUE.get(platform.machine(), set()))


def keys_in(file: Path) -> list[str]:
    if not file.is_file():
        return []
    with open(file, "rb") as description:
        # Without its zeros, UTF-16 is ASCII.
        text = description.read(LARGEST_DESCRIPTION).replace(b"\0", b"").decode("latin-1")
    return re.findall(r"(\w+)[\"']? *:(?! *false)", re.sub("#.*", "", text))


def units_for(words: list[str], shipped: Path) -> set[str] | None:
    """None if only the whole command will do. `shipped` is the folder of shipped descriptions."""
    if not words or words[0] not in ("describe", "generate") or {"-h", "--help"} & set(words):
        return None
    units = units_of_host()
    for word in words[1:]:
        units |= UNITS_OF_VALUE.get(word.rpartition("=")[2], set())
        if word.lower().endswith(IMPORTED):
            units.add("import")
        for key in keys_in(Path(word)) or keys_in(shipped / f"{word}.yaml"):
            units |= UNITS_OF_KEY.get(key, set())
    return units
