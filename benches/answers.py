#!/usr/bin/env python3
"""Time a solve with no options beside two meshers with their solvers, and print a Markdown table.

Usage: answers.py BRACKET.stl... [--flawlab BINARY] [--repeats N] [--limit SECONDS]
Needs: what fem_ngsolve.py and fem_calculix.py do

The models are brackets of SimJEB, sound or not. Each time is the best of the repeats, on two threads.
"""

import argparse
import json
import os
import signal
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
OURS = "flawlab"
PEER = "TetGen, NGSolve"

Result = dict[str, float]


def run(command: list[str], limit: float) -> Result | str:
    """The JSON that a command ends with, or why there is none."""
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, start_new_session=True) as process:
        try:
            output, errors = process.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            # A mesher is a process of its own.
            os.killpg(process.pid, signal.SIGKILL)
            return f"not done in {limit:.0f} s"
    if process.returncode != 0:
        return errors.strip().splitlines()[-1] if errors.strip() else f"exit code {process.returncode}"
    return dict(json.loads(output.splitlines()[-1]))


def best_of(commands: dict[str, list[str]], repeats: int, limit: float) -> dict[str, Result | str]:
    """The programs take turns, so that all see the same machine. One that fails is not tried again."""
    best = {name: run(command, limit) for name, command in commands.items()}
    for _ in range(repeats - 1):
        for name, known in best.items():
            if isinstance(known, dict):
                again = run(commands[name], limit)
                if isinstance(again, dict) and again["seconds"] < known["seconds"]:
                    best[name] = again
    return best


def row(result: Result | str) -> str:
    if isinstance(result, str):
        return "| | fails: " + result.replace("|", "\\|")
    stated = f" ± {100 * result['stated']:.1f} %" if "stated" in result else ""
    return f"{result['dofs']:,} | {result['seconds']:.1f} | {result['max_displacement']:.3f}{stated}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--flawlab", type=Path, default=HERE.parent / "target/release/flawlab")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limit", type=float, default=300, help="the seconds after which a program is stopped")
    args = parser.parse_args()

    print("| model | program | unknowns | seconds | deflection |\n|---|---|---:|---:|---|")
    ratios = []
    for model in args.models:
        commands = {
            OURS: [str(args.flawlab), "run", "--quiet", "--threads=2", str(HERE / "answer.rhai"), f"-Dmodel={model}"],
            PEER: [sys.executable, str(HERE / "fem_ngsolve.py"), str(model)],
            "Gmsh, CalculiX": [sys.executable, str(HERE / "fem_calculix.py"), str(model)],
        }
        results = best_of(commands, args.repeats, args.limit)
        for name, result in results.items():
            print(f"| {model.stem} | {name} | {row(result)} |", flush=True)
        ours = results[OURS]
        theirs = results[PEER]
        if isinstance(ours, dict) and isinstance(theirs, dict):
            ratios.append(theirs["seconds"] / ours["seconds"])
    if ratios:
        print(f"\nIn the geometric mean, {PEER} take {statistics.geometric_mean(ratios):.1f} times as long.")


if __name__ == "__main__":
    main()
