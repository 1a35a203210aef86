#!/usr/bin/env python3
"""Time whole scripts on two threads, and print a Markdown table with their peak memory.

Usage: scripts.py SCRIPT... [--flawlab BINARY] [-D NAME=VALUE]
"""

import argparse
import os
import statistics
import subprocess
import time
from pathlib import Path


def measure(command: list[str]) -> tuple[float, float, bool]:
    """The seconds and megabytes that a command takes, and whether it succeeds."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1024, status == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scripts", nargs="+", type=Path)
    parser.add_argument("--flawlab", type=Path, default=Path(__file__).parent.parent / "target/release/flawlab")
    parser.add_argument("-D", dest="defines", action="append", default=[], help="a parameter for every script")
    args = parser.parse_args()

    command = [str(args.flawlab), "run", "--quiet", "--threads=2", *(f"-D{define}" for define in args.defines)]
    print("| script | seconds | MB | passes |\n|---|---:|---:|---|")
    times = []
    for script in args.scripts:
        seconds, megabytes, passes = measure([*command, str(script)])
        times.append(seconds)
        print(f"| {script.stem} | {seconds:.1f} | {megabytes:.0f} | {'yes' if passes else 'no'} |", flush=True)
    print(f"\nThe median is {statistics.median(times):.1f} s, and the longest {max(times):.1f} s.")


if __name__ == "__main__":
    main()
