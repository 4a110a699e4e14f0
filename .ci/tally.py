"""Counts the test cases in Meson's log, prints "N passed, N failed", and fails if any did."""

from __future__ import annotations

import argparse
import json
import re
import sys
from pathlib import Path

# The summaries of Catch2, when all passed and when not, and of unittest.
CASE_COUNT = re.compile(r"in (\d+) test cases?\)|^test cases: +(\d+)|^Ran (\d+) tests? in", re.M)
FAILURE_COUNT = re.compile(r"^test cases:.*?(\d+) failed|\b(?:failures|errors)=(\d+)", re.M)
SKIP_COUNT = re.compile(r"\bskipped=(\d+)")


def total(pattern: re.Pattern[str], output: str) -> int:
    return sum(int(match[match.lastindex or 0]) for match in pattern.finditer(output))


def count_cases(line: str) -> tuple[int, int]:
    """The cases that passed and failed in one program. A program with no summary is one case."""
    entry = json.loads(line)
    if entry["result"] == "SKIP":
        return 0, 0
    output = f"{entry.get('stdout') or ''}\n{entry.get('stderr') or ''}"
    cases = max(total(CASE_COUNT, output), 1) - total(SKIP_COUNT, output)
    failed = 0 if entry["result"] == "OK" else max(total(FAILURE_COUNT, output), 1)
    return max(cases - failed, 0), failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--lint-status", type=int, required=True)
    parser.add_argument("--test-status", type=int, required=True)
    arguments = parser.parse_args()

    lines = arguments.log.read_text().splitlines() if arguments.log.exists() else []
    counts = [count_cases(line) for line in lines]
    passed = sum(count[0] for count in counts)
    failed = sum(count[1] for count in counts)
    if arguments.test_status != 0 or passed == 0:
        failed = max(failed, 1)  # a failed build leaves no log
    if arguments.lint_status != 0:
        failed += 1
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
