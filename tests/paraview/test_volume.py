"""Slices the volume files with VTK, as ParaView does. FLAWLAB names the program."""

import math
import os
import subprocess
from pathlib import Path

import pytest
import pyvista

PROGRAM = Path(os.environ.get("FLAWLAB", "target/release/flawlab")).resolve()

# Each is a prism along z, from 0 to 20, of polygons with 64 sides.
TUBE = "(cylinder([0, 0, 0], [0, 0, 20], 5) - cylinder([0, 0, -1], [0, 0, 21], BORE))"
PLATES = "assembly(#{ a: box([0, 0, 0], [3, 4, 20]), b: box([2, 0, 0], [7, 2, 20]) })"


def ring(bore):
    return 32 * math.sin(math.pi / 32) * (25 - bore * bore)


def saved(folder, body, change):
    script = f"""
        let body = {body}.named(side("zmin"), "cold").named(side("zmax"), "hot"){change};
        heat(body, #{{ conductivity: 1 }}).temperature(patch("cold"), 0).temperature(patch("hot"), 20)
            .solve().save("body.vtu", #{{ volume: true }});"""
    subprocess.run([PROGRAM, "eval", "--quiet", script], cwd=folder, check=True)
    return pyvista.read(folder / "body.vtu")


@pytest.mark.parametrize(
    ("body", "change", "axis", "area", "tolerance"),
    [
        (TUBE.replace("BORE", "3"), "", (0, 0, 1), ring(3), 1e-3),
        (TUBE.replace("BORE", "4.9"), "", (0, 0, 1), ring(4.9), 5e-3),
        (TUBE.replace("BORE", "3"), ".rotate([1, 0, 0], -30)", (0, 0.5, math.sqrt(0.75)), ring(3), 1e-3),
        (TUBE.replace("BORE", "3"), ".subdivide(1.5).corrupt(#{ eps: 0.01 })", (0, 0, 1), ring(3), 1e-2),
        (PLATES, "", (0, 0, 1), 20, 1e-3),
    ],
    ids=["sound", "thin", "turned", "dirty", "assembly"],
)
def test_a_slice_has_the_area_and_the_values_of_the_section(tmp_path, body, change, axis, area, tolerance):
    volume = saved(tmp_path, body, change)
    for height in (3.3, 11.7):
        section = volume.slice(normal=axis, origin=[height * own for own in axis])
        assert section.area == pytest.approx(area, rel=tolerance)
        assert section["temperature"] == pytest.approx(height, abs=0.1)


def test_a_slice_along_a_tube_has_its_two_walls(tmp_path):
    volume = saved(tmp_path, TUBE.replace("BORE", "3"), "")
    assert volume.slice(normal="y", origin=(0, 1e-4, 0)).area == pytest.approx(2 * 2 * 20, rel=2e-3)
