#!/usr/bin/env python3
"""Hold flawlab's reading of STEP files against OpenCASCADE, which writes them.

Usage: step_oracle.py [--flawlab BINARY] [--keep FOLDER] [--seed N]
Needs: cadquery-ocp-novtk, and a flawlab with the feature `step`

Each solid and assembly is written in several units and poses. It fails if a volume is off by over 0.5 %, a bound by
over 0.5 % of the diagonal, or if reading gives a warning.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_GTransform,
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe, BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax1, gp_Ax2, gp_Circ, gp_Dir, gp_Elips, gp_GTrsf, gp_Pnt, gp_Trsf, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.Interface import Interface_Static
from OCP.Message import Message
from OCP.RWStl import RWStl
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.StlAPI import StlAPI_Writer
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Face

Shape = Any
Point = tuple[float, float, float]

TOLERANCE = 0.005
UNITS = ["MM", "INCH", "M", "FT", "CM", "UM", "MIL"]
SCRIPT = 'let model = read_model(param("file", "")); #{ volume: model.volume, low: model.low, high: model.high }'


def axes(at: Point = (0, 0, 0), along: Point = (0, 0, 1)) -> Any:
    return gp_Ax2(gp_Pnt(*at), gp_Dir(*along))


def box(low: Point, high: Point) -> Shape:
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def rod(radius: float, length: float, at: Point = (0, 0, 0), along: Point = (0, 0, 1)) -> Shape:
    return BRepPrimAPI_MakeCylinder(axes(at, along), radius, length).Shape()


def ball(radius: float, at: Point = (0, 0, 0), along: Point = (0, 0, 1)) -> Shape:
    return BRepPrimAPI_MakeSphere(axes(at, along), radius).Shape()


def ring(major: float, minor: float) -> Shape:
    return BRepPrimAPI_MakeTorus(major, minor).Shape()


def cut(whole: Shape, tool: Shape) -> Shape:
    return BRepAlgoAPI_Cut(whole, tool).Shape()


def fuse(first: Shape, second: Shape) -> Shape:
    return BRepAlgoAPI_Fuse(first, second).Shape()


def common(first: Shape, second: Shape) -> Shape:
    return BRepAlgoAPI_Common(first, second).Shape()


def nurbs(shape: Shape) -> Shape:
    return BRepBuilderAPI_NurbsConvert(shape).Shape()


def wire(*curves: Any) -> Any:
    made = BRepBuilderAPI_MakeWire()
    for curve in curves:
        made.Add(BRepBuilderAPI_MakeEdge(*curve).Edge())
    return made.Wire()


def face(*curves: Any) -> Shape:
    return BRepBuilderAPI_MakeFace(wire(*curves)).Face()


def blended(shape: Shape, size: float, maker: Any = BRepFilletAPI_MakeFillet) -> Shape:
    made = maker(shape)
    edges = TopExp_Explorer(shape, TopAbs_EDGE)
    while edges.More():
        made.Add(size, TopoDS.Edge(edges.Current()))
        edges.Next()
    return made.Shape()


def revolved(profile: Shape, degrees: float = 360) -> Shape:
    return BRepPrimAPI_MakeRevol(profile, gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), math.radians(degrees)).Shape()


def spheroid() -> Shape:
    ellipse = gp_Elips(gp_Ax2(gp_Pnt(), gp_Dir(0, 1, 0), gp_Dir(0, 0, 1)), 20, 8)
    return revolved(face((ellipse, 0, math.pi), (gp_Pnt(0, 0, -20), gp_Pnt(0, 0, 20))))


def ellipsoid() -> Shape:
    stretch = gp_GTrsf()
    stretch.SetValue(1, 1, 2.0)
    stretch.SetValue(2, 2, 0.6)
    return BRepBuilderAPI_GTransform(ball(10), stretch).Shape()


def loft() -> Shape:
    made = BRepOffsetAPI_ThruSections(True)
    for radius, at in [(10, (0, 0, 0)), (5, (3, 0, 15)), (12, (0, 2, 30))]:
        made.AddWire(wire((gp_Circ(axes(at), radius),)))
    return made.Shape()


def bend() -> Shape:
    arc = GC_MakeArcOfCircle(gp_Pnt(), gp_Vec(0, 0, 1), gp_Pnt(30, 10, 25)).Value()
    return BRepOffsetAPI_MakePipe(wire((arc,)), face((gp_Circ(axes(), 4),))).Shape()


def angle() -> Shape:
    outline = BRepBuilderAPI_MakePolygon()
    for x, y in [(0, 0), (30, 0), (30, 4), (4, 4), (4, 20), (0, 20)]:
        outline.Add(gp_Pnt(x, y, 0))
    outline.Close()
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(outline.Wire()).Face(), gp_Vec(0, 0, 50)).Shape()


def pose(draw: random.Random, shift: Point) -> Any:
    motion = gp_Trsf()
    motion.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(*(draw.gauss(0, 1) for _ in range(3)))), draw.uniform(0, 6))
    motion.SetTranslationPart(gp_Vec(*shift))
    return motion


def assembly(parts: list[Shape], pitch: Point) -> Shape:
    """The parts in a row, each turned by its placement."""
    draw = random.Random(len(parts))
    made = TopoDS_Compound()
    BRep_Builder().MakeCompound(made)
    for k, part in enumerate(parts):
        BRep_Builder().Add(made, part.Moved(TopLoc_Location(pose(draw, (k * pitch[0], k * pitch[1], k * pitch[2])))))
    return made


BLOCK = ((-15.0, -12.0, -10.0), (15.0, 12.0, 10.0))
SHAPES: dict[str, Callable[[], Shape]] = {
    "block": lambda: box(*BLOCK),
    "angle": angle,
    "rod": lambda: rod(5, 40),
    "thin tube": lambda: cut(rod(20, 60), rod(19.5, 60)),
    "cone": lambda: BRepPrimAPI_MakeCone(10, 0, 25).Shape(),
    "frustum": lambda: BRepPrimAPI_MakeCone(10, 4, 25).Shape(),
    "ball": lambda: ball(10),
    "hollow ball": lambda: cut(ball(20), ball(19)),
    "half ball": lambda: common(ball(10), box((-20, -20, 0), (20, 20, 20))),
    "ball with a flat": lambda: cut(ball(10), box((-20, 7, -20), (20, 20, 20))),
    "bead": lambda: cut(ball(10), rod(3, 40, (0, -20, 0), (0, 1, 0))),
    "ball on a stud": lambda: fuse(ball(10), rod(3, 25, (0, 0, 0), (-1, 1, 0.3))),
    "thin dome": lambda: common(cut(ball(60), ball(59)), box((-70, 0, -70), (70, 70, 70))),
    "lens": lambda: common(ball(20), ball(20, (0, 30, 0))),
    "ring": lambda: ring(20, 5),
    "half ring": lambda: common(ring(20, 5), box((-30, -30, 0), (30, 30, 30))),
    "outer half of a ring": lambda: cut(ring(20, 5), rod(20, 20, (0, 0, -10))),
    "inner half of a ring": lambda: common(ring(20, 5), rod(20, 20, (0, 0, -10))),
    "ring with a dent": lambda: cut(ring(20, 5), ball(3, (-17, 5, 4))),
    "elbow": lambda: BRepPrimAPI_MakeTorus(20, 5, 1.9).Shape(),
    "round void": lambda: cut(box(*BLOCK), ball(8)),
    "ring void": lambda: cut(box(*BLOCK), ring(7, 3)),
    "two voids": lambda: cut(cut(box(*BLOCK), box((2, -5, -5), (12, 5, 5))), rod(4, 10, (-7, 0, -5))),
    "dimple": lambda: cut(box(*BLOCK), ball(8, (2, 0, 12), (1, 0, 0))),
    "fillets": lambda: blended(box(*BLOCK), 4),
    "chamfers": lambda: blended(box(*BLOCK), 3, BRepFilletAPI_MakeChamfer),
    "rounded rod": lambda: blended(rod(10, 30), 3),
    "cross bore": lambda: cut(rod(10, 40), rod(6, 40, (-20, 0, 20), (1, 0, 0))),
    "tee": lambda: fuse(rod(8, 40), rod(5, 25, (0, 0, 20), (1, 0.4, 0.3))),
    "countersink": lambda: cut(box(*BLOCK), BRepPrimAPI_MakeCone(axes((0, 0, -11)), 2, 9, 22).Shape()),
    "elliptic bar": lambda: BRepPrimAPI_MakePrism(face((gp_Elips(axes(), 12, 5),)), gp_Vec(3, 0, 30)).Shape(),
    "spheroid": spheroid,
    "ellipsoid": ellipsoid,
    "ellipsoidal void": lambda: cut(box((-25, -9, -12), (25, 9, 12)), ellipsoid()),
    "loft": loft,
    "bend": bend,
    "spline rod": lambda: nurbs(rod(5, 40)),
    "spline ring": lambda: nurbs(ring(20, 5)),
    "spline fillets": lambda: nurbs(blended(box(*BLOCK), 4)),
    "assembly": lambda: assembly([box(*BLOCK), ball(10), rod(5, 20), ring(15, 4)], (60, 0, 0)),
    "copies": lambda: assembly([blended(rod(10, 20), 3)] * 5, (60, 10, 0)),
    "nested": lambda: assembly([assembly([ball(8), box(*BLOCK), rod(4, 20)], (50, 0, 0))] * 3, (0, 250, 0)),
    "triangles only": lambda: blended(box(*BLOCK), 4),
    "tessellated tee": lambda: fuse(rod(8, 40), rod(5, 25, (0, 0, 20), (1, 0.4, 0.3))),
    "tessellated assembly": lambda: assembly([box(*BLOCK), rod(5, 20)], (60, 0, 0)),
}


def write(name: str, shape: Shape, unit: str, with_pcurves: bool, path: Path) -> None:
    STEPControl_Writer()  # It defines the settings.
    is_tessellated = name.startswith(("tessellated", "triangles"))
    if is_tessellated:
        BRepMesh_IncrementalMesh(shape, 0.005, False, 0.1)
    if name.startswith("triangles"):
        StlAPI_Writer().Write(shape, f"{path}.stl")
        shape = TopoDS_Face()
        BRep_Builder().MakeFace(shape, RWStl.ReadFile_s(f"{path}.stl"))
    Interface_Static.SetCVal_s("write.step.unit", unit)
    Interface_Static.SetCVal_s("write.step.schema", "AP242DIS" if is_tessellated else "AP214IS")
    Interface_Static.SetIVal_s("write.step.tessellated", int(is_tessellated))
    Interface_Static.SetIVal_s("write.step.assembly", 2)
    Interface_Static.SetIVal_s("write.surfacecurve.mode", int(with_pcurves))
    writer = STEPControl_Writer()
    writer.Model(True)
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(path))


def errors(shape: Shape, read: dict[str, Any]) -> tuple[float, float]:
    """The relative error of the volume, and the largest of the bounds over the diagonal."""
    mass = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, mass, 1e-7)
    bounds = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, bounds, False)
    # The box of a sphere's face ignores its holes, so it is taken from fine triangles.
    BRepMesh_IncrementalMesh(shape, 2e-4 * math.sqrt(bounds.SquareExtent()), False, 0.2)
    bounds = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, bounds, True)
    exact = [*bounds.CornerMin().Coord(), *bounds.CornerMax().Coord()]
    off = max(abs(a - b) for a, b in zip(exact, read["low"] + read["high"], strict=True))
    return read["volume"] / mass.Mass() - 1, off / math.dist(exact[:3], exact[3:])


def compare(flawlab: str, folder: Path, seed: int) -> int:
    draw = random.Random(seed)
    failures = 0
    worst = [0.0, 0.0]
    for number, (name, make) in enumerate(SHAPES.items()):
        for variant in range(3):
            shape = make()
            if variant > 0:
                shape = BRepBuilderAPI_Transform(shape, pose(draw, (40, -7, 3)), variant == 1).Shape()
            unit = UNITS[(number + 3 * variant + seed) % len(UNITS)]
            path = folder / f"{name.replace(' ', '_')}_{variant}.step"
            write(name, shape, unit, variant != 1, path)
            command = [flawlab, "eval", "--json", "-D", f"file={path}", SCRIPT]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            volume, bounds = errors(shape, json.loads(run.stdout)) if run.returncode == 0 else (math.inf, math.inf)
            is_right = max(abs(volume), bounds) <= TOLERANCE and "warning" not in run.stderr
            print(f"{name:22} {unit:5} volume {volume:+8.3%}  bounds {bounds:7.3%}", "" if is_right else run.stderr)
            failures += not is_right
            worst = [max(worst[0], abs(volume)), max(worst[1], bounds)]
    print(f"{3 * len(SHAPES)} files, {failures} wrong; at worst {worst[0]:.3%} in volume and {worst[1]:.3%} in bounds")
    return failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flawlab", default="flawlab")
    parser.add_argument("--keep", type=Path, help="write the files to this folder")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(compare(arguments.flawlab, arguments.keep or Path(scratch), arguments.seed) > 0)


if __name__ == "__main__":
    main()
