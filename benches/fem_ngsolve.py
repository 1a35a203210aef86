#!/usr/bin/env python3
"""Solve a SimJEB bracket on tetrahedra from TetGen with NGSolve, on two threads, and print one line of JSON.

Usage: fem_ngsolve.py BRACKET.stl [--order 2]
Needs: pip install trimesh tetgen ngsolve
"""

import argparse
import json
import time
from pathlib import Path

import netgen.meshing as meshing
import ngsolve as ng
import numpy as np
import tetgen
import trimesh

from simjeb import FORCE, POISSON, YOUNG, on_bolts, on_pin

# Y keeps the surface, whose triangles carry the conditions.
SWITCHES = "pq2YQ"


def volume_mesh(model: Path) -> ng.Mesh:
    surface = trimesh.load_mesh(model)
    mesher = tetgen.TetGen(surface.vertices, surface.faces.astype(np.int32))
    nodes, tetrahedra = mesher.tetrahedralize(switches=SWITCHES)[:2]
    bolts = on_bolts(surface.triangles)
    pin = on_pin(surface.triangles)
    mesh = meshing.Mesh(dim=3)
    mesh.AddPoints(nodes)
    mesh.AddElements(dim=3, index=mesh.AddRegion("part", dim=3), data=tetrahedra.astype(np.int32), base=0)
    for name, mask in [("bolts", bolts), ("pin", pin), ("free", ~bolts & ~pin)]:
        faces = np.ascontiguousarray(surface.faces[mask], dtype=np.int32)
        mesh.AddElements(dim=2, index=mesh.AddRegion(name, dim=2), data=faces, base=0)
    return ng.Mesh(mesh)


def stiffness_on(space: ng.VectorH1) -> ng.BaseMatrix:
    u, v = space.TnT()
    mu = YOUNG / (2 + 2 * POISSON)
    lam = YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
    form = 2 * mu * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + lam * ng.div(u) * ng.div(v)
    return ng.BilinearForm(form.Compile() * ng.dx, symmetric=True).Assemble().mat


def solve(mesh: ng.Mesh, order: int) -> dict[str, float]:
    space = ng.VectorH1(mesh, order=order, dirichlet="bolts")
    area = ng.Integrate(1, mesh, definedon=mesh.Boundaries("pin"))
    load = ng.LinearForm(FORCE / area * space.TestFunction()[2] * ng.ds("pin")).Assemble()
    solution = ng.GridFunction(space)
    # MKL's Pardiso is slower here.
    solution.vec.data = stiffness_on(space).Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
    at_nodes = np.array([component.vec.FV().NumPy()[: mesh.nv] for component in solution.components])
    return {"dofs": space.ndof, "max_displacement": float(np.linalg.norm(at_nodes, axis=0).max())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("--order", type=int, default=2)
    args = parser.parse_args()
    ng.SetNumThreads(2)
    start = time.perf_counter()
    with ng.TaskManager():
        result = solve(volume_mesh(args.model), args.order)
    print(json.dumps(result | {"seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
