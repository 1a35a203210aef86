#!/usr/bin/env python3
"""Time the reading of a torus in each mesh format, and print a Markdown table.

Usage: loading.py [--flawlab BINARY] [--millions 1 10]      Needs: numpy, and 300 MB of temporary space a million
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

FACET = "facet normal %e %e %e\n outer loop\n" + "  vertex %e %e %e\n" * 3 + " endloop\nendfacet\n"
FILES = ("binary.stl", "ascii.stl", "torus.obj", "torus.ply")


def write_ascii(binary: Path, path: Path) -> None:
    records = np.fromfile(binary, dtype=[("numbers", "<f4", 12), ("colour", "<u2")], offset=84)["numbers"]
    with path.open("w") as file:
        file.write("solid torus\n")
        for first in range(0, len(records), 10_000):
            run = records[first : first + 10_000]
            file.write(FACET * len(run) % tuple(run.ravel().tolist()))
        file.write("endsolid torus\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--flawlab", type=Path, default=Path(__file__).parent.parent / "target/release/flawlab")
    parser.add_argument("--millions", type=float, nargs="+", default=[1, 10])
    args = parser.parse_args()
    print("| triangles | binary STL, s | ASCII STL, s | OBJ, s | PLY, s |\n|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:

        def evaluate(code: str) -> str:
            return subprocess.check_output([args.flawlab.absolute(), "eval", code], cwd=folder, text=True)

        for millions in args.millions:
            saves = "".join(f'm.save("{name}");' for name in FILES if name != "ascii.stl")
            segments = round(1e3 * millions**0.5)
            faces = evaluate(f"let m = torus([0, 0, 0], 2, 1, #{{ segments: {segments} }}); {saves} m.faces")
            write_ascii(Path(folder, "binary.stl"), Path(folder, "ascii.stl"))
            timed = 'let start = timestamp(); let m = read_model("{}"); start.elapsed'
            seconds = [min(float(evaluate(timed.format(name))) for _ in range(2)) for name in FILES]
            print(f"| {int(faces):,} | " + " | ".join(f"{s:.2f}" for s in seconds) + " |", flush=True)


if __name__ == "__main__":
    main()
