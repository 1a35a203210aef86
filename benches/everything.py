#!/usr/bin/env python3
"""Run the benchmarks one after another, each under a heading.

Usage: everything.py BRACKET_631.stl [OTHER_BRACKET.stl...] [--meshes MODEL...] [--flawlab BINARY] [--only NAME...]
Needs: apt install gmsh calculix-ccx
       pip install mlhp mkl numpy scipy trimesh tetgen ngsolve libigl embreex rtree manifold3d

The brackets are entries of SimJEB, and the meshes any detailed parts.
What the scripts write goes into a folder that is removed afterwards.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).absolute().parent
PAPER = ["cube", "plate", "screw", "bracket", "operators", "frequencies"]
PENALTIES = ["1e2", "1e3", "1e4", "1e6"]

Command = list[str | Path]


def benchmarks(binary: Path, brackets: list[Path], meshes: list[Path]) -> dict[str, list[Command]]:
    def python(script: str, *words: str | Path) -> Command:
        return [sys.executable, HERE / script, f"--flawlab={binary}", *words]

    def rhai(script: Path, *words: str) -> Command:
        return [binary, "run", "--quiet", "--threads=2", script, *words]

    bracket = brackets[0]
    scripts = HERE.parent / "scripts"
    damage: Command = [sys.executable, HERE / "damage.py", bracket, "dirty.stl", "--flaw=mixed", "--eps=0.04"]
    with_nitsche = rhai(HERE / "cases.rhai", "-Dcase=bracket", f"-Dmodel={bracket}")
    with_penalties = [[*with_nitsche, "-Ddirichlet=penalty", f"-Dpenalty={penalty}"] for penalty in PENALTIES]
    return {
        "answers": [damage, python("answers.py", *brackets, "dirty.stl")],
        "grids": [python("compare.py", bracket, "--parts", "speed", "threads", "dirty", "cases")],
        "scale": [python("compare.py", bracket, "--parts", "scale", "--limit=120")],
        "large": [python("compare.py", bracket, "--parts", "large")],
        "limits": [["cargo", "bench", "--quiet", "--bench=limits", f"--manifest-path={HERE.parent / 'Cargo.toml'}"]],
        "modes": [python("modes.py", bracket)],
        "assemblies": [rhai(HERE / "assembly.rhai")],
        "files": [python("loading.py")],
        "penalty": [*with_penalties, with_nitsche],
        "inside": [python("pmc_suite.py")],
        "flaws": [rhai(HERE / "flaws.rhai")],
        "laser": [rhai(HERE / "laser.rhai")],
        "brackets": [rhai(HERE / "brackets.rhai")],
        "verification": [rhai(scripts / "verification.rhai")],
        "paper": [python("scripts.py", "--show", *(scripts / "paper" / f"{name}.rhai" for name in PAPER))],
        "meshes": [rhai(HERE / "own_weight.rhai", f"-Dmodel={mesh}") for mesh in meshes],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("brackets", nargs="+", type=Path)
    parser.add_argument("--meshes", nargs="+", type=Path, default=[])
    parser.add_argument("--flawlab", type=Path, default=HERE.parent / "target/release/flawlab")
    parser.add_argument("--only", nargs="+", choices=list(benchmarks(Path(), [Path()], [])))
    args = parser.parse_args()

    brackets = [path.absolute() for path in args.brackets]
    meshes = [path.absolute() for path in args.meshes]
    known = benchmarks(args.flawlab.absolute(), brackets, meshes)
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        for name in args.only or known:
            print(f"\n## {name}\n", flush=True)
            statuses = [subprocess.run(command, cwd=folder).returncode for command in known[name]]
            if any(statuses):
                failed.append(name)
    if failed:
        sys.exit(f"These have failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
