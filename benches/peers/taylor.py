"""heyoka, with the same equations as ours. Compilation is not timed."""

import time
from functools import cache, partial
from typing import Any

import heyoka
import numpy as np
from numpy.typing import NDArray

from contender import Contender, Result, tolerances
from rust import ENERGY_SPANS


@cache
def compiled(alpha: float, tolerance: float, lanes: int) -> Any:
    x, y, z, u, v, w = heyoka.make_vars(*"xyzuvw")
    squared = x**2 + y**2
    radius, pull = heyoka.sqrt(squared), -alpha * squared**-1.5
    slopes = [u, v, w, pull * x - radius * v, pull * y + radius * u, heyoka.expression(0.0)]
    system = list(zip((x, y, z, u, v, w), slopes, strict=True))
    if lanes == 1:
        return heyoka.taylor_adaptive(system, np.ones(6), tol=tolerance, fast_math=True)
    return heyoka.taylor_adaptive_batch(system, np.ones((6, lanes)), tol=tolerance, fast_math=True)


def turned(state: list[float], lanes: int) -> NDArray[np.float64]:
    """The state turned about the axis by each of `lanes` angles, as our swarm is."""
    turn = np.exp(2j * np.pi * np.arange(lanes) / lanes)
    position, velocity = turn * complex(*state[0:2]), turn * complex(*state[3:5])
    flat = np.zeros(lanes)
    return np.array([position.real, position.imag, flat, velocity.real, velocity.imag, flat])


def at_start(data: dict[str, Any], tolerance: float, lanes: int) -> Any:
    integrator = compiled(data["alpha"], tolerance, lanes)
    integrator.state[:] = turned(data["start"], lanes).reshape(integrator.state.shape)
    if lanes == 1:
        integrator.time = 0.0
    else:
        integrator.set_time(0.0)
    return integrator


def solve(data: dict[str, Any], lanes: int, tolerance: float) -> Result:
    integrator = at_start(data, tolerance, lanes)
    clock = time.perf_counter()
    integrator.propagate_until(data["span"])
    seconds = time.perf_counter() - clock
    gaps = integrator.state.reshape(6, lanes) - turned(data["exact"], lanes)
    return Result(seconds / lanes, float(np.linalg.norm(gaps, axis=0).max()))


def energy_drift(data: dict[str, Any], span: float) -> Result:
    """With the tolerance that gives an error of about 1e-6 at t = 200."""
    integrator = at_start(data, 1e-6, 1)

    def energy() -> float:
        state = integrator.state
        return float(state[3:] @ state[3:] / 2 - data["alpha"] / np.hypot(*state[:2]))

    clock, start, largest = time.perf_counter(), energy(), 0.0
    for _ in range(100):
        integrator.propagate_for(span / 100)
        largest = max(largest, abs(energy() / start - 1))
    return Result(time.perf_counter() - clock, largest)


def contenders(data: dict[str, Any]) -> list[Contender]:
    efforts = tolerances(-4, -15)[::2]
    return [
        Contender("particle", "heyoka", "scalar", efforts, partial(solve, data, 1)),
        Contender("lorentz", "heyoka", "scalar", efforts, partial(solve, data, 1)),
        Contender("swarm", "heyoka", "batch of 8", efforts, partial(solve, data, 8)),
        Contender("swarm", "heyoka", "batch of 16", efforts, partial(solve, data, 16)),
        Contender("energy", "heyoka", "scalar", ENERGY_SPANS, partial(energy_drift, data)),
    ]


@cache
def compiled_small(problem: str, tolerance: float) -> Any:
    x, y, u, v = heyoka.make_vars(*"xyuv")
    if problem == "kepler":
        pull = -((x**2 + y**2) ** -1.5)
        system = [(x, u), (y, v), (u, pull * x), (v, pull * y)]
    else:
        system = [(x, y * u), (y, -2.0 * u * x), (u, x * y)]
    return heyoka.taylor_adaptive(system, np.ones(len(system)), tol=tolerance, fast_math=True)


def solve_small(problem: str, data: list[Any], tolerance: float) -> Result:
    start, span, exact = data
    integrator = compiled_small(problem, tolerance)
    integrator.state[:], integrator.time = start, 0.0
    clock = time.perf_counter()
    integrator.propagate_until(span)
    seconds = time.perf_counter() - clock
    return Result(seconds, float(np.linalg.norm(integrator.state - exact)))


def small_contenders(problems: dict[str, list[Any]]) -> list[Contender]:
    efforts = tolerances(-4, -16)[::2]
    return [
        Contender(name, "heyoka", "scalar", efforts, partial(solve_small, name, data))
        for name, data in problems.items()
    ]


@cache
def compiled_gravity(problem: str, masses: tuple[float, ...], tolerance: float) -> Any:
    if problem == "comet":
        variables = heyoka.make_vars(*"xyzuvw")
        squared = heyoka.sum([x**2 for x in variables[:3]])
        pull = -(squared + 3e-9) * squared**-2.5
        forces = [pull * x + f for x, f in zip(variables[:3], (6e-5, 0.0, 8e-5), strict=True)]
        system = list(zip(variables, [*variables[3:], *forces], strict=True))
    else:
        system = heyoka.model.nbody(len(masses), masses=list(masses))
    return heyoka.taylor_adaptive(
        system, np.arange(6.0 * len(masses)), tol=tolerance, fast_math=True
    )


def solve_gravity(problem: str, data: dict[str, Any], tolerance: float) -> Result:
    integrator = compiled_gravity(problem, tuple(data["masses"]), tolerance)
    integrator.state[:], integrator.time = data["start"], 0.0
    clock = time.perf_counter()
    integrator.propagate_until(data["span"])
    seconds = time.perf_counter() - clock
    return Result(seconds, float(np.linalg.norm(integrator.state - data["exact"])))


def gravity_contenders(problems: dict[str, dict[str, Any]]) -> list[Contender]:
    efforts = tolerances(-5, -16)[::2]
    return [
        Contender(name, "heyoka", "scalar", efforts, partial(solve_gravity, name, problems[name]))
        for name in ("pythagorean", "comet")
    ]
