#!/usr/bin/env python3
"""Finite cell solves from an STL file with mlhp, the peer we compare against.

Needs: pip install mlhp mkl numpy      (written for mlhp 0.2.4)

  fcm_mlhp.py cube STL
  fcm_mlhp.py plate STL --degree P --depth K
  fcm_mlhp.py bracket STL --cells NX NY NZ --degree P --depth K
  fcm_mlhp.py ball STL --cells NX NY NZ
  fcm_mlhp.py part STL --cells NX NY NZ --degree P --depth K

Prints one JSON line {case, dofs, energy, seconds}. The defaults are the fastest
settings found; OMP_NUM_THREADS sets the number of threads.

energy    1/2 f.u, which is 1/2 a(u,u) with the penalty and fictitious terms
setup     read the STL, kd-tree, drop empty cells, basis, clip boundary triangles
assemble  sparsity pattern, quadrature rules, volume and boundary integrals
solve     factorise and substitute, or iterate
total     the sum of these; leaves out starting Python and loading libraries
"""

import argparse
import json
import sys
import time
from collections.abc import Iterable
from typing import Any

import mlhp
import mlhp.mkl
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Vector = tuple[float, float, float]
Problem = tuple[tuple[Array, Array], Vector, list[tuple[Array, tuple[int, ...]]], list[tuple[Array, Vector]]]

YOUNG, POISSON, ALPHA = 1e4, 0.3, 1e-8
ALL = (0, 1, 2)


def on_plane(corners: Array, axis: int, value: float) -> Array:
    return np.asarray((np.abs(corners[:, :, axis] - value) < 1e-6).all(axis=1))


def inflated_box(corners: Array, fraction: float) -> tuple[Array, Array]:
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    return low - fraction * (high - low), (1 + 2 * fraction) * (high - low)


# A problem is: (origin, size) of the grid, body force,
# [(triangle mask, fixed components)], [(triangle mask, traction)].


def cube(corners: Array) -> Problem:
    return (np.full(3, -0.3), np.full(3, 1.6)), (0, 0, -1), [(on_plane(corners, 2, 0), ALL)], []


def ball(corners: Array) -> Problem:
    """Any body that stands on z = 0, under its own weight."""
    return inflated_box(corners, 1e-13), (0, 0, -1), [(on_plane(corners, 2, 0), ALL)], []


def plate(corners: Array) -> Problem:
    supports: list[tuple[Array, tuple[int, ...]]] = [(on_plane(corners, axis, 0), (axis,)) for axis in ALL]
    loads: list[tuple[Array, Vector]] = [(on_plane(corners, 1, 4), (0, 100, 0))]
    # So fine a hair that mlhp takes the cells along the flat faces as uncut.
    return inflated_box(corners, 1e-13), (0, 0, 0), supports, loads


def on_cylinder(corners: Array, start: Vector, end: Vector, radius: float, tolerance: float = 0.2) -> Array:
    axis = np.subtract(end, start, dtype=float)
    length = np.linalg.norm(axis)
    along = (corners - start) @ axis / length
    distance = np.linalg.norm(corners - start - along[..., None] * axis / length, axis=-1)
    near = (abs(distance - radius) < tolerance) & (abs(along - length / 2) < length / 2 + tolerance)
    return near.all(axis=1)


def bracket(corners: Array) -> Problem:
    """The vertical load case of SimJEB's entry 631."""
    bolts = [(0, 0), (52.047, 1.58), (38.082, -146.969), (0, -148.125)]
    held = np.any([on_cylinder(corners, (*b, 0), (*b, 12), 5.25) for b in bolts], axis=0)
    pin = on_cylinder(corners, (-20.39, -92.2, 44.725), (-21.456, -57.2, 44.725), 9.557)
    a, b, c = corners[pin].transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    return inflated_box(corners, 0.01), (0, 0, 0), [(held, ALL)], [(pin, (0, 0, 35586 / area))]


def part(corners: Array) -> Problem:
    z = corners[:, :, 2]
    lowest = z.mean(axis=1) <= z.min() + 0.05 * (z.max() - z.min())
    return inflated_box(corners, 0.01), (0, 0, -1), [(lowest, ALL)], []


def ray_directions(count: int) -> Any:
    """Directions spread over the sphere; none for 1, which is mlhp's default ray."""
    if count == 1:
        return []
    k = np.arange(count) + 0.4
    z, turn = 1 - 2 * k / count, np.pi * (1 + 5**0.5) * k
    r = np.sqrt(1 - z * z)
    return np.stack([r * np.cos(turn), r * np.sin(turn), z], axis=1).tolist()


def vector_field(values: Iterable[float]) -> Any:
    return mlhp.vectorField(3, [float(v) for v in values])


def run(args: argparse.Namespace) -> dict[str, Any]:
    mkl = mlhp.mkl.loadMkl() if args.solver == "pardiso" else None
    start = time.perf_counter()

    surface = mlhp.readStl(args.stl)
    # Shallower than the default of 26 levels: quicker to build, as quick to query.
    tree = mlhp.buildKdTree(surface, maxdepth=max(13, surface.ncells().bit_length() + 1))
    body = mlhp.rayIntersectionDomain(surface, tree=tree, rays=ray_directions(args.rays))
    corners = np.array(surface.vertices)[np.array(surface.cells)]
    (origin, size), body_force, supports, loads = args.problem(corners)

    seeds = args.seeds
    grid = mlhp.makeGrid(args.cells, size.tolist(), origin.tolist())
    grid = mlhp.makeRefinedGrid(mlhp.makeFilteredGrid(grid, domain=body, nseedpoints=seeds))
    space = mlhp.makeHpTrunkSpace if args.space == "trunk" else mlhp.makeHpTensorSpace
    basis = space(grid, degree=args.degree, nfields=3)

    def boundary(mask: Array) -> Any:
        if not mask.any():
            sys.exit("no triangle lies on a supported or loaded face")
        points = corners[mask].reshape(-1, 3)
        patch = mlhp.simplexMesh(points.tolist(), np.arange(len(points)).reshape(-1, 3).tolist())
        order = mlhp.relativeQuadratureOrder(3, 1)
        return mlhp.simplexQuadrature(*mlhp.intersectWithMesh(patch, grid), order)

    supports = [(boundary(mask), components) for mask, components in supports]
    loads = [(boundary(mask), traction) for mask, traction in loads]
    set_up = time.perf_counter()

    matrix = mlhp.allocateSparseMatrix(basis, symmetric=args.solver == "pardiso")
    rhs = mlhp.allocateRhsVector(matrix)
    young, poisson = (113.8e3, 0.342) if args.problem is bracket else (YOUNG, POISSON)
    material = mlhp.isotropicElasticMaterial(mlhp.scalarField(3, young), mlhp.scalarField(3, poisson))
    elasticity = mlhp.staticDomainIntegrand(mlhp.smallStrainKinematics(3), material,
                                            vector_field(body_force))
    if args.quadrature == "moment":
        # 2p + 1 points per axis integrate the stiffness exactly; the default is 2p + 2.
        points = mlhp.absoluteQuadratureOrder([2 * args.degree + 1] * 3)
        quadrature = mlhp.momentFittingQuadrature(body, args.depth, ALPHA, nseedpoints=seeds,
                                                  cutOrders=points)
    else:
        quadrature = mlhp.spaceTreeQuadrature(body, args.depth, ALPHA, seeds)
    mlhp.integrateOnDomain(basis, elasticity, [matrix, rhs], quadrature=quadrature)

    penalty = args.penalty * young / min(size / args.cells)
    for face, components in supports:
        springs = vector_field(penalty * (c in components) for c in ALL)
        integrand = mlhp.l2BoundaryIntegrand(springs, vector_field((0, 0, 0)))
        mlhp.integrateOnSurface(basis, integrand, [matrix, rhs], face)
    for face, traction in loads:
        mlhp.integrateOnSurface(basis, mlhp.neumannIntegrand(vector_field(traction)), [rhs], face)
    assembled = time.perf_counter()

    if args.solver == "pardiso":
        try:
            solution = mlhp.mkl.pardisoSolve(matrix, rhs, mklLibrary=mkl)
        except RuntimeError as error:
            print(f"Cholesky failed, retrying with pivoting: {error}"[:90], file=sys.stderr)
            solution = mlhp.mkl.pardisoSolve(matrix, rhs, definite=False, mklLibrary=mkl)
    else:
        preconditioner = (mlhp.diagonalPreconditioner(matrix) if args.solver == "cg-jacobi"
                          else mlhp.additiveSchwarzPreconditioner(matrix, basis))
        solution, norms = mlhp.cg(matrix, rhs, M=preconditioner, rtol=args.rtol,
                                  maxiter=args.maxiter, residualNorms=True)
        print(f"cg: {len(norms) - 1} iterations", file=sys.stderr)
        if len(norms) > args.maxiter:
            sys.exit(f"cg did not converge: residual {norms[-1] / norms[0]:.1e}")
    energy = 0.5 * float(np.dot(rhs.array, solution.array))
    solved = time.perf_counter()

    seconds = {"setup": set_up - start, "assemble": assembled - set_up,
               "solve": solved - assembled, "total": solved - start}
    return {"case": args.problem.__name__, "dofs": basis.ndof(), "energy": energy,
            "seconds": {name: round(value, 4) for name, value in seconds.items()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(required=True)
    # 3 seeds lose nothing on the cube and the plate; an unknown part may have thin walls.
    for problem, cells, seeds in ((cube, [9, 9, 9], 3), (plate, [10, 10, 1], 3),
                                  (bracket, [20, 34, 12], 5), (ball, None, 3), (part, None, 5)):
        command = commands.add_parser(problem.__name__)
        command.set_defaults(problem=problem)
        add = command.add_argument
        add("stl")
        add("--cells", type=int, nargs=3, default=cells, required=cells is None)
        add("--degree", type=int, default=3)
        add("--depth", type=int, default=3, help="levels of the integration tree")
        add("--quadrature", choices=("moment", "tree"), default="moment")
        add("--space", choices=("trunk", "tensor"), default="trunk")
        add("--solver", choices=("pardiso", "cg-jacobi", "cg-schwarz"), default="pardiso")
        add("--rays", type=int, default=1, help="rays that vote on inside or outside")
        add("--seeds", type=int, default=seeds, help="samples per axis that tell if a box is cut")
        add("--penalty", type=float, default=1e6, help="in units of E / cell size")
        add("--rtol", type=float, default=1e-8, help="cg only")
        add("--maxiter", type=int, default=20000, help="cg only")
    print(json.dumps(run(parser.parse_args())))


if __name__ == "__main__":
    main()
