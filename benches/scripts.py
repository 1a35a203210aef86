#!/usr/bin/env python3
"""Time whole scripts on two threads, and print a Markdown table with their peak memory.

Usage: scripts.py SCRIPT... [--flawlab BINARY] [-D NAME=VALUE] [--show]
"""

import argparse
import os
import statistics
import subprocess
import time
from pathlib import Path


def measure(command: list[str], is_shown: bool) -> tuple[float, float, bool]:
    """The seconds and megabytes that a command takes, and whether it succeeds."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=None if is_shown else subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1024, status == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scripts", nargs="+", type=Path)
    parser.add_argument("--flawlab", type=Path, default=Path(__file__).parent.parent / "target/release/flawlab")
    parser.add_argument("-D", dest="defines", action="append", default=[], help="a parameter for every script")
    parser.add_argument("--show", action="store_true", help="print what the scripts print, before the table")
    args = parser.parse_args()

    command = [str(args.flawlab), "run", "--quiet", "--threads=2", *(f"-D{define}" for define in args.defines)]
    results = [measure([*command, str(script)], args.show) for script in args.scripts]
    print("| script | seconds | MB | passes |\n|---|---:|---:|---|")
    for script, (seconds, megabytes, passes) in zip(args.scripts, results, strict=True):
        print(f"| {script.stem} | {seconds:.1f} | {megabytes:.0f} | {'yes' if passes else 'no'} |")
    times = [seconds for seconds, _, _ in results]
    print(f"\nThe median is {statistics.median(times):.1f} s, and the longest {max(times):.1f} s.")


if __name__ == "__main__":
    main()
