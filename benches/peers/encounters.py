"""REBOUND on the problems with close encounters. It is run, and none of its code is used here."""

import time
from functools import partial
from typing import Any

import numpy as np
import rebound
from numpy.typing import NDArray

from contender import RATES, Contender, Result, rates, tolerances

Array = NDArray[np.float64]
Method = tuple[str, str, dict[str, float]]

# The distance of the changeover, in Hill radii, is the setting that matters. The default is 3.
HYBRIDS: list[Method] = [
    ("TRACE, 3 Hill radii", "trace", {"r_crit_hill": 3}),
    ("TRACE, 5 Hill radii", "trace", {"r_crit_hill": 5}),
    ("MERCURIUS, 3 Hill radii", "mercurius", {"r_crit_hill": 3, "safe_mode": 0}),
    ("MERCURIUS, 5 Hill radii", "mercurius", {"r_crit_hill": 5, "safe_mode": 0}),
]
JUPITER_RADIUS = 5.2
# Seconds for one system, beyond which a sweep gives up.
SLOWEST = 5.0


def prepared(rows: list[list[float]], integrator: str, settings: dict[str, float]) -> Any:
    simulation = rebound.Simulation()
    for row in rows:
        names = ("m", "x", "y", "z", "vx", "vy", "vz", "r")
        simulation.add(**dict(zip(names, row, strict=True)))
    simulation.integrator = integrator
    for name, value in settings.items():
        setattr(simulation.integrator, name, value)
    if rows[-1][0] == 0:
        simulation.N_active = sum(row[0] > 0 for row in rows)
    if rows[-1][-1] > 0:
        simulation.collision, simulation.collision_resolve = "direct", "merge"
        simulation.track_energy_offset = 1
    return simulation


def coordinates(simulation: Any) -> Array:
    rows = np.zeros((simulation.N, 6))
    simulation.serialize_particle_data(xyzvxvyvz=rows)
    return rows


def invariants(problem: str, simulation: Any) -> Array:
    """Each comet's Jacobi constant, or else the energy with what the mergers took."""
    if problem != "comets":
        return np.array([simulation.energy()])
    rows, masses = coordinates(simulation), [simulation.particles[n].m for n in (0, 1)]
    comets = rows[2:] - np.average(rows[:2], axis=0, weights=masses)
    depth = sum(masses[n] / np.linalg.norm(rows[2:, :3] - rows[n, :3], axis=1) for n in (0, 1))
    spin = comets[:, 0] * comets[:, 4] - comets[:, 1] * comets[:, 3]
    motion = np.sqrt(sum(masses) / JUPITER_RADIUS**3)
    return np.array(2 * (depth + motion * spin) - (comets[:, 3:] ** 2).sum(axis=1))


def solve_few(data: dict[str, Any], tolerance: float) -> Result:
    simulation = prepared(data["starts"][0], "ias15", {"epsilon": tolerance})
    clock = time.perf_counter()
    simulation.integrate(data["span"])
    seconds = time.perf_counter() - clock
    gaps = coordinates(simulation)[:, :3] - np.array(data["end"])[:, 1:4]
    return Result(seconds, float(np.linalg.norm(gaps)))


def solve(problem: str, data: dict[str, Any], method: Method, percent: int, rate: float) -> Result:
    """The error is a percentile, taken as the Rust side takes it."""
    steps, seconds = round(data["span"] * rate), 0.0
    errors: list[float] = []
    for start in data["starts"]:
        simulation = prepared(start, *method[1:])
        simulation.move_to_com()
        simulation.dt = data["span"] / steps
        before = invariants(problem, simulation)
        clock = time.perf_counter()
        simulation.steps(steps)
        simulation.synchronize()
        seconds += time.perf_counter() - clock
        errors.extend(np.abs(invariants(problem, simulation) / before - 1))
    place = min(len(errors) * percent // 100, len(errors) - 1)
    return Result(seconds / len(data["starts"]), float(np.sort(errors)[place]))


def contenders(problems: dict[str, dict[str, Any]]) -> list[Contender]:
    found = []
    for name in ("kozai", "moon", "two_hosts"):
        run = partial(solve_few, problems[name])
        found.append(Contender(name, "REBOUND", "IAS15", tolerances(-2, -11)[::2], run, SLOWEST))
    for name, problem, percent in (
        ("comets", "comets", 90),
        ("worst_comet", "comets", 100),
        ("scattering", "scattering", 90),
        ("worst_scattering", "scattering", 100),
        ("embryos", "embryos", 50),
    ):
        for method in HYBRIDS:
            run = partial(solve, problem, problems[problem], method, percent)
            family = method[1].upper()
            found.append(Contender(name, family, method[0], rates(*RATES[name]), run, SLOWEST))
    return found
