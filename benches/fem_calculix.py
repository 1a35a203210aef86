#!/usr/bin/env python3
"""Solve a SimJEB bracket on quadratic tetrahedra from Gmsh with CalculiX, on two threads, and print one line of JSON.

Usage: fem_calculix.py BRACKET.stl
Needs: apt install gmsh calculix-ccx; pip install numpy

The seconds are those of the two programs. What this script does between them is not counted.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simjeb import FORCE, POISSON, YOUNG, on_bolts, on_pin

Array = NDArray[Any]

GEOMETRY = """
Merge "model.stl";
Surface Loop(1) = Surface{:};
Volume(1) = {1};
Mesh.ElementOrder = 2;
Mesh.SecondOrderLinear = 1;
"""


def timed(command: list[str], folder: Path) -> float:
    """The seconds that a program takes. Its first error ends this one."""
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "2"}, capture_output=True)
    seconds = time.perf_counter() - start
    lines = (done.stderr + done.stdout).decode(errors="replace").splitlines()
    errors = [line for line in lines if line.strip().startswith(("Error", "*ERROR"))]
    if errors or done.returncode != 0:
        sys.exit(f"{command[0]}: {errors[0] if errors else f'exit code {done.returncode}'}")
    return seconds


def read_tables(path: Path) -> dict[str, Array]:
    """The rows under each heading of an Abaqus file, by `NODE` or by the type of the elements."""
    tables: dict[str, list[list[float]]] = {}
    rows: list[list[float]] = []
    for line in path.read_text().splitlines():
        if line.startswith("*NODE"):
            rows = tables.setdefault("NODE", [])
        elif line.startswith("*ELEMENT"):
            rows = tables.setdefault(line.split("type=")[1].split(",")[0], [])
        elif line.startswith("*"):
            rows = []
        elif line.strip()[:1].isdigit():
            rows.append([float(word) for word in line.split(",") if word.strip()])
    return {name: np.array(rows) for name, rows in tables.items()}


def job(tables: dict[str, Array]) -> str:
    nodes = tables["NODE"]
    points = np.zeros((int(nodes[:, 0].max()) + 1, 3))
    points[nodes[:, 0].astype(int)] = nodes[:, 1:]
    triangles = tables["CPS6"][:, 1:].astype(int)
    corners = points[triangles[:, :3]]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    is_loaded = on_pin(corners)
    # An even traction on a quadratic triangle acts on the middles of its sides alone.
    forces = np.zeros(len(points))
    np.add.at(forces, triangles[is_loaded, 3:], FORCE / 3 * areas[is_loaded, None] / areas[is_loaded].sum())

    lines = ["*NODE, NSET=EVERY"]
    lines += [f"{int(number)}, {x:.9g}, {y:.9g}, {z:.9g}" for number, x, y, z in nodes]
    lines += ["*ELEMENT, TYPE=C3D10, ELSET=PART"]
    lines += [", ".join(map(str, row)) for row in tables["C3D10"].astype(int)]
    lines += ["*MATERIAL, NAME=TITANIUM", "*ELASTIC", f"{YOUNG}, {POISSON}"]
    lines += ["*SOLID SECTION, ELSET=PART, MATERIAL=TITANIUM", "*STEP", "*STATIC", "*BOUNDARY"]
    lines += [f"{node}, 1, 3" for node in np.unique(triangles[on_bolts(corners)])]
    lines += ["*CLOAD"]
    lines += [f"{node}, 3, {forces[node]:.9g}" for node in np.flatnonzero(forces)]
    lines += ["*NODE PRINT, NSET=EVERY", "U", "*END STEP", ""]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copyfile(args.model, folder / "model.stl")
        (folder / "model.geo").write_text(GEOMETRY)
        seconds = timed(["gmsh", "-3", "-nt", "2", "model.geo", "-o", "mesh.inp"], folder)
        tables = read_tables(folder / "mesh.inp")
        if "C3D10" not in tables:
            sys.exit("gmsh: it made no tetrahedra")
        (folder / "job.inp").write_text(job(tables))
        seconds += timed(["ccx", "job"], folder)
        displacements = np.loadtxt(folder / "job.dat", skiprows=3)[:, 1:]
    greatest = float(np.linalg.norm(displacements, axis=1).max())
    print(json.dumps({"dofs": displacements.size, "max_displacement": greatest, "seconds": seconds}))


if __name__ == "__main__":
    main()
