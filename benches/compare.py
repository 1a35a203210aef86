#!/usr/bin/env python3
"""Time whole solves beside mlhp, in one run, and print a Markdown table.

Usage: compare.py BRACKET.stl [--flawlab BINARY] [--repeats N]      Needs: pip install mlhp mkl numpy

BRACKET.stl is entry 631 of SimJEB. Each time is the best of the repeats, on two threads.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
MODELS = """
box([0, 0, 0], [1, 1, 1]).save("cube.stl");
(box([0, 0, 0], [4, 4, 1]) - cylinder([2, 2, -1], [2, 2, 2], 1, #{ segments: 256 })).save("plate.stl");
"""
# Each case with its degree, mlhp's depth, and the energy from conforming elements.
CASES = [("cube", 3, 3, 1.54006e-5), ("plate", 4, 4, 14.45042), ("plate", 6, 4, 14.45042), ("bracket", 3, 3, 22900.0)]


def run(command: list[str]) -> dict[str, Any]:
    """The JSON that a command prints, with its peak memory in MB."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"OMP_NUM_THREADS": "2"}) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    return dict(json.loads(output), megabytes=usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bracket", type=Path)
    parser.add_argument("--flawlab", type=Path, default=HERE.parent / "target/release/flawlab")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    binary, ratios = str(args.flawlab.absolute()), []
    print("| case | mlhp, s | flawlab, s | ratio | factorising | MB | energy error: mlhp | flawlab |")
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([binary, "eval", MODELS], cwd=folder, check=True)
        for case, degree, depth, exact in CASES:
            model = str(args.bracket if case == "bracket" else Path(folder, f"{case}.stl"))
            peer = [sys.executable, str(HERE / "fcm_mlhp.py"), case, model, f"--degree={degree}", f"--depth={depth}"]
            defines = [f"-Dcase={case}", f"-Dmodel={model}", f"-Ddegree={degree}"]
            own = [binary, "run", str(HERE / "cases.rhai"), "--threads=2", "--quiet", *defines]
            pairs = [(run(peer), run(own)) for _ in range(args.repeats)]
            theirs, ours = (min(runs, key=lambda r: r["seconds"]["total"]) for runs in zip(*pairs, strict=True))
            slow, fast = theirs["seconds"]["total"], ours["seconds"]["total"]
            ratios.append(slow / fast)
            errors = " | ".join(f"{r['energy'] / exact - 1:+.1e}" for r in (theirs, ours))
            share = f"{100 * ours['seconds']['solve'] / fast:.0f} % | {ours['megabytes']:.0f}"
            print(f"| {case}, p = {degree} | {slow:.2f} | {fast:.3f} | {slow / fast:.1f} | {share} | {errors} |")
    print(f"\nGeometric mean of the ratios: {math.prod(ratios) ** (1 / len(ratios)):.1f}")


if __name__ == "__main__":
    main()
