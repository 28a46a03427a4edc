"""SIMSOPT's full-orbit tracer on its own interpolation of Solov'ev's field. Set-up is not timed."""

import time
from functools import cache, partial
from typing import Any

import numpy as np
import simsoptpp
from numpy.typing import NDArray
from simsopt.field import InterpolatedField, MagneticField

from contender import Contender, Result, tolerances

CHARGE_OVER_MASS = 48_224_000.0


class Solovev(MagneticField):  # type: ignore[misc]
    """As in `splitting-lab/src/problems/solovev.rs`."""

    def _B_impl(self, field: NDArray[np.float64]) -> None:  # noqa: N802
        x, y, z = self.get_points_cart_ref().T
        square, radial = x * x + y * y, -z / 6.75
        field[:, 0] = radial * x - 9 * y / square
        field[:, 1] = radial * y + 9 * x / square
        field[:, 2] = (square - 9 + z * z / 1.125) / 6


@cache
def interpolated(degree: int, cells: int) -> Any:
    """One narrow period stands for the symmetry about the axis."""
    around = (0, 2 * np.pi / 256, 1)
    ranges = ((1.5, 4.25, cells), around, (-2.0, 2.0, cells))
    field = InterpolatedField(Solovev(), degree, *ranges, nfp=256)
    field.set_points(np.array([[3.0, 0.0, 0.0]])).B()
    return field


def solve(data: dict[str, Any], degree: int, cells: int, tolerance: float) -> Result:
    field, errors, seconds = interpolated(degree, cells), [], 0.0
    for (x, v), exact in data["orbits"]:
        clock = time.perf_counter()
        path, _ = simsoptpp.particle_fullorbit_tracing(
            field, x, v, 1.0, CHARGE_OVER_MASS, data["span"], tolerance, [], []
        )
        seconds += time.perf_counter() - clock
        errors.append(float(np.linalg.norm(np.array(path[-1][1:4]) - exact)))
    return Result(seconds / len(errors), max(errors))


def contenders(data: dict[str, Any]) -> list[Contender]:
    efforts = tolerances(-7, -14)[::3]
    return [
        Contender(
            "tokamak", "SIMSOPT", f"degree {degree}", efforts, partial(solve, data, degree, cells)
        )
        for degree, cells in ((2, 256), (3, 128), (4, 64))
    ]
