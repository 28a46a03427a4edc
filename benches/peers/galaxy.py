"""heyoka and galpy on the stars of `contenders/stars.rs`. Compilation is not timed."""

import time
from functools import cache, partial
from typing import Any

import heyoka
import numpy as np
from galpy import potential
from galpy.orbit import Orbit
from numpy.typing import NDArray

from contender import Contender, Result, tolerances


def error(data: dict[str, Any], positions: NDArray[np.float64]) -> float:
    """Of positions by time, star and axis, as the Rust side measures it."""
    exact = np.array(data["exact"])[..., :3]
    gaps = positions[1 :: data["stride"], : exact.shape[1]] - exact
    return float(np.median(np.linalg.norm(gaps, axis=2).max(axis=0)))


@cache
def compiled(parameters: tuple[float, ...], tolerance: float, lanes: int) -> Any:
    disc, width, height, bulge, core, halo, scale = parameters
    x, y, z, u, v, w = variables = heyoka.make_vars(*"xyzuvw")
    planar, layer = x**2 + y**2, heyoka.sqrt(z**2 + height**2)
    r, flat = heyoka.sqrt(planar + z**2), disc * (planar + (width + layer) ** 2) ** -1.5
    enclosed = halo * (heyoka.log(1 + r / scale) - r / (scale + r))
    inwards = flat + (bulge / (r + core) ** 2 + enclosed / (planar + z**2)) / r
    slopes = [u, v, w, -inwards * x, -inwards * y, -(inwards + width * flat / layer) * z]
    system = list(zip(variables, slopes, strict=True))
    return heyoka.taylor_adaptive_batch(system, np.ones((6, lanes)), tol=tolerance, fast_math=True)


def taylor(data: dict[str, Any], lanes: int, tolerance: float) -> Result:
    integrator = compiled((*data["disc"], *data["bulge"], *data["halo"]), tolerance, lanes)
    batches = np.reshape(data["start"], (-1, lanes, 6)).transpose(0, 2, 1)
    grid, outputs = np.repeat([0.0, *data["times"]], lanes).reshape(-1, lanes), []
    clock = time.perf_counter()
    for batch in batches:
        integrator.state[:] = batch
        integrator.set_time(0.0)
        outputs.append(integrator.propagate_grid(grid)[-1])
    seconds = time.perf_counter() - clock
    positions = np.concatenate(outputs[:16], axis=2)[:, :3].transpose(0, 2, 1)
    return Result(seconds / len(data["start"]), error(data, positions))


def orbits(data: dict[str, Any], method: str, tolerance: float) -> Result:
    """galpy takes one star after another, so only those that are judged are timed."""
    (disc, width, height), (bulge, core), (halo, scale) = data["disc"], data["bulge"], data["halo"]
    field = (
        potential.MiyamotoNagaiPotential(amp=disc, a=width, b=height)
        + potential.HernquistPotential(amp=2 * bulge, a=core)
        + potential.NFWPotential(amp=halo, a=scale)
    )
    x, y, z, u, v, w = np.array(data["start"][: len(data["exact"][0])]).T
    r, times = np.hypot(x, y), np.array([0.0, *data["times"]])
    stars = Orbit(np.array([r, (x * u + y * v) / r, (x * v - y * u) / r, z, w, np.arctan2(y, x)]).T)
    clock = time.perf_counter()
    stars.integrate(
        times, field, method=method, rtol=tolerance, atol=tolerance, numcores=1, progressbar=False
    )
    seconds = time.perf_counter() - clock
    positions = np.array([stars.x(times), stars.y(times), stars.z(times)]).T
    return Result(seconds / len(x), error(data, positions))


def contenders(data: dict[str, Any]) -> list[Contender]:
    efforts = tolerances(-4, -14)[::2]
    return [
        Contender("stars", "heyoka", f"batch of {lanes}", efforts, partial(taylor, data, lanes))
        for lanes in (8, 16)
    ] + [
        Contender("stars", "galpy", method, efforts, partial(orbits, data, method))
        for method in ("dop853_c", "dopr54_c", "symplec6_c")
    ]
