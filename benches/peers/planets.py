"""REBOUND and TTVFast on maps, transit times and drag. None of their code is used here."""

import ctypes
import subprocess
import time
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import rebound
from ttvfast._ttvfast import _ttvfast

from contender import STEPS, Contender, Result, steps, tolerances
from encounters import coordinates, prepared


def cell(data: dict[str, Any], start: list[list[float]], megno: bool, count: float) -> Result:
    """The seconds, and 1 if the cell is regular or survives. MEGNO needs WHFast's safe mode."""
    simulation = prepared([[*row, 0.0] for row in start], "whfast", {"safe_mode": int(megno)})
    simulation.dt, simulation.exit_max_distance = data["h"], data["radius"]
    if megno:
        simulation.init_megno(seed=1)
    else:
        simulation.exit_min_distance = data["meeting"]
    clock = time.perf_counter()
    try:
        simulation.integrate(count * data["h"], exact_finish_time=0)
    except (rebound.Escape, rebound.Encounter):
        return Result(time.perf_counter() - clock, 0.0)
    return Result(time.perf_counter() - clock, not megno or simulation.megno() < data["regular"])


def whole_map(data: dict[str, Any], megno: bool, count: float) -> Result:
    """The error is the share of the cells on which the two sides differ."""
    seconds, verdicts = np.array([cell(data, start, megno, count) for start in data["starts"]]).T
    return Result(float(seconds.mean()), float(np.mean(verdicts != data["ours"])))


def transits(data: dict[str, Any], count: float) -> Result:
    """TTVFast looks from the other side, so the system is turned about the y axis."""
    star, *planets = np.array(data["start"])
    turned = [[row[0], *((row - star)[1:] * (2 * [-1, 1, -1]))] for row in planets]
    parameters = [1.0, float(star[0]), *np.ravel(turned).tolist()]
    clock = time.perf_counter()
    found, _ = _ttvfast(parameters, data["span"] / count, 0.0, data["span"], 7, 2, 0, None)
    seconds = time.perf_counter() - clock
    owners, times = np.array(found[0]), np.array(found[2])
    errors = [
        abs(ours - exact)
        for planet, stored in enumerate(data["times"])
        for ours, exact in zip(times[(owners == planet) & (times > 0)], stored, strict=False)
    ]
    return Result(seconds, 86_400 * max(errors))


@cache
def drag_library() -> ctypes.CDLL:
    source, library = Path(__file__).with_name("drag.c"), "target/peers/drag.so"
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, source, "-o", library], check=True)
    return ctypes.CDLL(library)


def drag(data: dict[str, Any], tolerance: float) -> Result:
    simulation = prepared([[*row, 0.0] for row in data["start"]], "ias15", {"epsilon": tolerance})
    library = drag_library()
    for name, body, field in (
        ("star_velocity", 0, "vx"),
        ("planet_velocity", 2, "vx"),
        ("planet_acceleration", 2, "ax"),
    ):
        offset = getattr(rebound.Particle, field).offset
        address = ctypes.addressof(simulation.particles[body]) + offset
        ctypes.c_void_p.in_dll(library, name).value = address
    ctypes.c_double.in_dll(library, "drag_time").value = data["tau"]
    simulation._additional_forces = ctypes.cast(library.drag, type(simulation._additional_forces))
    simulation.force_is_velocity_dependent = 1
    clock = time.perf_counter()
    simulation.integrate(data["span"])
    seconds = time.perf_counter() - clock
    gaps = coordinates(simulation)[:, :3] - np.array(data["end"])[:, 1:4]
    return Result(seconds, float(np.linalg.norm(gaps)))


def contenders(problems: dict[str, dict[str, Any]]) -> list[Contender]:
    found = []
    for name in ("megno_two", "megno_three", "survival"):
        run = partial(whole_map, problems[name], name != "survival")
        found.append(Contender(name, "REBOUND", "WHFast", steps(*STEPS[name]), run))
    run = partial(transits, problems["transits"])
    found.append(Contender("transits", "TTVFast", "TTVFast", steps(*STEPS["transits"]), run))
    run = partial(drag, problems["drag"])
    return [*found, Contender("drag", "REBOUND", "IAS15", tolerances(-1, -11)[::2], run)]
