#!/usr/bin/env python3
"""Time ten modes of the bolted bracket on two threads: beside a static solve, and beside TetGen with NGSolve.

Usage: modes.py BRACKET.stl [--flawlab BINARY] [--runs 3]
Needs: pip install trimesh tetgen ngsolve scipy

Errors are the greatest over the ten frequencies, against NGSolve's at degree 3 on the same tetrahedra.
"""

import argparse
import json
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import ngsolve as ng
import numpy as np
import scipy.sparse.linalg as linalg
from numpy.typing import NDArray

from fem_ngsolve import stiffness_on, volume_mesh

DENSITY = 4.43e-9
COUNT = 10
GRID = "cells=[20, 34, 12]"


class Run(NamedTuple):
    seconds: float
    dofs: int
    frequencies: list[float]


def flawlab(binary: Path, model: Path, runs: int, *defines: str) -> Run:
    """The quickest of some runs."""
    script = Path(__file__).with_suffix(".rhai")
    options = [f"-D{define}" for define in (f"model={model}", *defines)]
    command = [str(binary), "run", "--quiet", "--threads=2", str(script), *options]
    return min(Run(**json.loads(subprocess.check_output(command))) for _ in range(runs))


def ngsolve(model: Path, order: int) -> Run:
    """With ARPACK on NGSolve's Cholesky factor, to the residual at which flawlab stops."""
    start = time.perf_counter()
    space = ng.VectorH1(volume_mesh(model), order=order, dirichlet="bolts")
    u, v = space.TnT()
    stiffness = stiffness_on(space)
    mass = ng.BilinearForm(DENSITY * u * v * ng.dx, symmetric=True).Assemble().mat
    inverse = stiffness.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    given = stiffness.CreateColVector()
    image = stiffness.CreateColVector()

    def operator(matrix: ng.BaseMatrix) -> linalg.LinearOperator:
        def times(x: NDArray[np.float64]) -> NDArray[np.float64]:
            given.FV().NumPy()[:] = x.ravel()
            image.data = matrix * given
            return np.array(image.FV().NumPy())

        return linalg.LinearOperator((space.ndof, space.ndof), times, dtype=float)

    values, _ = linalg.eigsh(operator(stiffness), COUNT, operator(mass), sigma=0, OPinv=operator(inverse), tol=1e-4)
    return Run(time.perf_counter() - start, space.ndof, sorted(np.sqrt(values) / (2 * np.pi)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("--flawlab", type=Path, default=Path(__file__).parent.parent / "target/release/flawlab")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()

    static = flawlab(args.flawlab, args.model, args.runs, GRID, "statics=true")
    on_grid = flawlab(args.flawlab, args.model, args.runs, GRID)
    rows = {
        "flawlab, 20 × 34 × 12 cells": on_grid,
        "flawlab, no options": flawlab(args.flawlab, args.model, args.runs),
        "flawlab, `accuracy: 0.01`": flawlab(args.flawlab, args.model, args.runs, "accuracy=0.01"),
    }
    ng.SetNumThreads(2)
    with ng.TaskManager():
        rows["NGSolve, degree 2"] = min(ngsolve(args.model, 2) for _ in range(args.runs))
        rows["NGSolve, degree 3"] = reference = ngsolve(args.model, 3)

    print("| ten modes | unknowns | seconds | first, Hz | greatest error, % |\n|---|---:|---:|---:|---:|")
    for name, run in rows.items():
        error = 100 * max(np.divide(run.frequencies, reference.frequencies) - 1, key=abs)
        print(f"| {name} | {run.dofs:,} | {run.seconds:.2f} | {run.frequencies[0]:.1f} | {error:+.2f} |")
    ratio = on_grid.seconds / static.seconds
    print(f"\nA static solve on that grid takes {static.seconds:.2f} s, so the modes take {ratio:.1f} times as long.")


if __name__ == "__main__":
    main()
