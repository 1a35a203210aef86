"""The vertical load case of the SimJEB brackets, which all have the same bolts and pin. Needs: numpy"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

YOUNG = 113.8e3
POISSON = 0.342
FORCE = 35586.0
BOLTS = [(0, 0), (52.047, 1.58), (38.082, -146.969), (0, -148.125)]
PIN = (-20.39, -92.2, 44.725), (-21.456, -57.2, 44.725)
TOLERANCE = 0.2


def on_cylinder(corners: NDArray[np.float64], start: ArrayLike, end: ArrayLike, radius: float) -> NDArray[np.bool_]:
    """Which triangles have all their corners on the mantle."""
    axis = np.subtract(end, start, dtype=float)
    length = np.linalg.norm(axis)
    offsets = corners - np.asarray(start)
    along = offsets @ axis / length
    distance = np.linalg.norm(offsets - along[..., None] * axis / length, axis=-1)
    near = (abs(distance - radius) < TOLERANCE) & (along > -TOLERANCE) & (along < length + TOLERANCE)
    return np.asarray(near.all(axis=1))


def on_bolts(corners: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.asarray(np.any([on_cylinder(corners, (*bolt, 0), (*bolt, 12), 5.25) for bolt in BOLTS], axis=0))


def on_pin(corners: NDArray[np.float64]) -> NDArray[np.bool_]:
    return on_cylinder(corners, *PIN, 9.557)
