#!/usr/bin/env python3
"""Time whole solves beside mlhp, in one run, and print Markdown tables.

Usage: compare.py BRACKET.stl [--parts speed threads dirty scale large cases] [--flawlab BINARY] [--repeats N]
       compare.py BRACKET.stl --parts release --release OLDER_BINARY
Needs: pip install mlhp mkl numpy trimesh

BRACKET.stl is entry 631 of SimJEB. Each time is the best of the repeats, on two threads. At scale, each case runs once.
"""

import argparse
import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
MODELS = """
box([0, 0, 0], [1, 1, 1]).save("cube.stl");
(box([0, 0, 0], [4, 4, 1]) - cylinder([2, 2, -1], [2, 2, 2], 1, #{ segments: 256 })).save("plate.stl");
((box([0, 0, 0], [1, 1, 1]) & sphere([0.5, 0.5, 0.45], 0.68, #{ segments: 128 })) - sphere([0.8, 0.3, 1], 0.3))
    .save("ball.stl");
"""
# Each case with its degree, mlhp's depth, and the energy from conforming elements.
CASES = [("cube", 3, 3, 1.54006e-5), ("plate", 4, 4, 14.45042), ("plate", 6, 4, 14.45042), ("bracket", 3, 3, 22900.0)]
# For about 100,000 and a million unknowns.
GRIDS = {"ball": ([16] * 3, [38] * 3), "bracket": ([31, 53, 19], [79, 133, 49])}
# The grids and solvers on which load cases are timed.
LOAD_CASES = [([20, 34, 12], "auto"), ([31, 53, 19], "auto"), ([50, 85, 30], "auto"), ([31, 53, 19], "iterative")]

Result = dict[str, Any]


def run(command: list[str], limit: float = 1e6) -> Result | None:
    """The JSON that a command prints, with its peak memory in MB; none if it fails or is not done within the limit."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"OMP_NUM_THREADS": "2"}) as process:
        assert process.stdout is not None
        timer = threading.Timer(limit, process.kill)
        timer.start()
        output = process.stdout.read()
        timer.cancel()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except ChildProcessError:
            return None
    return dict(json.loads(output), megabytes=usage.ru_maxrss / 1024) if status == 0 else None


def total(result: Result) -> float:
    return float(result["seconds"]["total"])


def gigabytes(result: Result) -> float:
    return float(result["megabytes"]) * 2**20 / 1e9


class Bench:
    def __init__(self, args: argparse.Namespace, folder: str) -> None:
        self.args, self.folder, self.binary = args, Path(folder), str(args.flawlab.absolute())
        subprocess.run([self.binary, "eval", MODELS], cwd=folder, check=True)

    def model(self, case: str) -> Path:
        return self.args.bracket.absolute() if case == "bracket" else self.folder / f"{case}.stl"

    def own(self, case: str, threads: int = 2, **defines: object) -> list[str]:
        given = [f"-D{name}={value}" for name, value in ({"case": case, "model": self.model(case)} | defines).items()]
        return [self.binary, "run", str(HERE / "cases.rhai"), f"--threads={threads}", "--quiet", *given]

    def peer(self, case: str, *options: str) -> list[str]:
        return [sys.executable, str(HERE / "fcm_mlhp.py"), case, str(self.model(case)), *options]

    def best(self, commands: list[list[str]], repeats: int) -> list[Result]:
        """The fastest run of each command. They take turns, so that all see the same machine."""
        rounds = [[run(line) or sys.exit(f"failed: {' '.join(line)}") for line in commands] for _ in range(repeats)]
        return [min(runs, key=total) for runs in zip(*rounds, strict=True)]

    def damaged(self, model: Path, eps: float) -> Path:
        dirty = self.folder / f"dirty_{model.name}"
        subprocess.run([sys.executable, HERE / "damage.py", model, dirty, "--flaw=mixed", f"--eps={eps}"], check=True)
        return dirty

    def speed(self) -> None:
        print("| case | mlhp, s | flawlab, s | ratio | factorising | MB | energy error: mlhp | flawlab |")
        print("|---|---:|---:|---:|---:|---:|---:|---:|")
        ratios = []
        for case, degree, depth, exact in CASES:
            commands = [self.peer(case, f"--degree={degree}", f"--depth={depth}"), self.own(case, degree=degree)]
            theirs, ours = self.best(commands, self.args.repeats)
            slow, fast = total(theirs), total(ours)
            ratios.append(slow / fast)
            errors = " | ".join(f"{r['energy'] / exact - 1:+.1e}" for r in (theirs, ours))
            share = f"{100 * ours['seconds']['solve'] / fast:.0f} % | {ours['megabytes']:.0f}"
            print(f"| {case}, p = {degree} | {slow:.2f} | {fast:.3f} | {slow / fast:.1f} | {share} | {errors} |")
        print(f"\nGeometric mean of the ratios: {math.prod(ratios) ** (1 / len(ratios)):.1f}")

    def threads(self) -> None:
        one, two = map(total, self.best([self.own("bracket", 1), self.own("bracket", 2)], 5 * self.args.repeats))
        print(f"The bracket takes {one:.3f} s on one thread and {two:.3f} s on two: {one / two:.2f} times as fast.")

    def dirty(self) -> None:
        commands = [self.own("bracket"), self.own("bracket", model=self.damaged(self.model("bracket"), 0.04))]
        clean, dirty = self.best(commands, 3 * self.args.repeats)
        change = 100 * (dirty["energy"] / clean["energy"] - 1)
        ratio = total(dirty) / total(clean)
        print(f"Dirty: {total(dirty):.2f} s, {ratio:.2f} times the clean one; energy {change:+.2f} %.")
        fine, corrupt = self.folder / "fine.stl", self.folder / "corrupt.stl"
        made = "let m = read_model(param(\"m\", \"\")); m.subdivide(0.375).save(\"fine.stl\");"
        made += "m.subdivide(0.36).corrupt(#{ eps: 0.01 }).save(\"corrupt.stl\");"
        subprocess.run([self.binary, "eval", made, f"-Dm={self.model('bracket')}"], cwd=self.folder, check=True)
        print("\n| flaws | triangles | file to .vtu, s | MB | energy |\n|---|---:|---:|---:|---:|")
        for flaws, model in ("`corrupt`", corrupt), ("mixed, every edge open", self.damaged(fine, 0.03)):
            [r] = self.best([self.own("bracket", model=model, cells="", save=self.folder / "result.vtu")], 1)
            print(f"| {flaws} | {r['faces']:,} | {total(r):.1f} | {r['megabytes']:.0f} | {r['energy']:,.0f} |")

    def cases(self) -> None:
        print("| cells | solver | unknowns | one load case, s | five, s | ratio |\n|---|---|---:|---:|---:|---:|")
        script = [self.binary, "run", str(HERE / "load_cases.rhai"), "--threads=2", "--quiet"]
        for cells, solver in LOAD_CASES:
            line = [*script, f"-Dmodel={self.model('bracket')}", f"-Dcells={cells}", f"-Dsolver={solver}"]
            one, five = self.best([[*line, "-Dcases=1"], [*line, "-Dcases=5"]], self.args.repeats)
            times = f"{total(one):.2f} | {total(five):.2f} | {total(five) / total(one):.2f}"
            print(f"| {' × '.join(map(str, cells))} | {solver} | {one['dofs']:,} | {times} |", flush=True)

    def release(self) -> None:
        print("| case | unknowns: release | now | seconds: release | now | ratio |\n|---|---:|---:|---:|---:|---:|")
        lines = {f"{case}, p = {degree}": self.own(case, degree=degree) for case, degree, _, _ in CASES}
        lines["ball, iterated"] = self.own("ball", cells=GRIDS["ball"][0])
        lines["dirty bracket"] = self.own("bracket", model=self.damaged(self.model("bracket"), 0.04))
        for name, line in lines.items():
            older = [str(self.args.release.absolute()), *line[1:]]
            then, now = self.best([older, line], 3 * self.args.repeats)
            times = f"{total(then):.3f} | {total(now):.3f} | {total(now) / total(then):.2f}"
            print(f"| {name} | {then['dofs']:,} | {now['dofs']:,} | {times} |", flush=True)

    def scale(self) -> None:
        print("| body | program | unknowns | seconds | MB | energy |\n|---|---|---:|---:|---:|---:|")
        for case, cells in ((case, cells) for case, grids in GRIDS.items() for cells in grids):
            lines = {"flawlab": self.own(case, cells=cells)}
            for solver in self.args.peers:
                lines[f"mlhp, {solver}"] = self.peer(case, "--cells", *map(str, cells), f"--solver={solver}")
            for name, line in lines.items():
                r = run(line, self.args.limit)
                row = r and f"{r['dofs']:,} | {total(r):.1f} | {r['megabytes']:.0f} | {r['energy']:.6g}"
                print(f"| {case} | {name} | {row or f'| failed, or over {self.args.limit:.0f} | |'} |", flush=True)

    def large(self) -> None:
        print("| body | unknowns | steps | seconds | GB | a tenth: unknowns | steps | seconds | GB | growth of time |")
        print("|---|---:|---:|---:|---:|---:|---:|---:|---:|---:|")
        script = [self.binary, "run", str(HERE / "large.rhai"), "--threads=2", "--quiet"]
        for body in "ball", "refined", "assembly", "thin":
            both = self.best([[*script, f"-Dbody={body}", f"-Dtenth={tenth}"] for tenth in ("false", "true")], 1)
            cells = [f"{r['dofs']:,} | {r['steps']} | {total(r):.1f} | {gigabytes(r):.1f}" for r in both]
            print(f"| {body} | {' | '.join(cells)} | {total(both[0]) / total(both[1]):.1f} |", flush=True)


def main() -> None:
    parts = ["speed", "threads", "dirty", "scale", "large", "cases"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bracket", type=Path)
    parser.add_argument("--parts", nargs="+", choices=[*parts, "release"], default=parts)
    parser.add_argument("--release", type=Path, help="the binary of an earlier release, for the part `release`")
    parser.add_argument("--flawlab", type=Path, default=HERE.parent / "target/release/flawlab")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peers", nargs="*", default=["pardiso", "cg-schwarz"], help="mlhp's solvers at scale")
    parser.add_argument("--limit", type=float, default=600, help="the seconds after which a run at scale is stopped")
    args = parser.parse_args()
    if "release" in args.parts and args.release is None:
        parser.error("the part `release` needs --release")
    # A factor that does not fit must fail, and not take the machine down.
    memory = int(0.9 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(args, folder)
        for part in args.parts:
            getattr(bench, part)()
            print(flush=True)


if __name__ == "__main__":
    main()
