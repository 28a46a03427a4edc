"""REBOUND on the gravitational problems. It is run as a peer, and none of its code is used here."""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np
import rebound
from numpy.typing import NDArray

from contender import STEPS, Contender, Result, steps, tolerances

# A sweep starts with steps that are too long, and REBOUND says so each time.
warnings.filterwarnings("ignore", module="rebound")

Settings = dict[str, int | str]
Method = tuple[str, str, Settings]

FAST: Settings = {"safe_mode": 0}
IAS15: Method = ("IAS15", "ias15", {})
WHFAST512: Method = ("corrector 17", "whfast512", {"corrector": 17})
METHODS: list[Method] = [
    ("WHFast, corrector 17", "whfast", FAST | {"corrector": 17}),
    ("WHFast, lazy kernel", "whfast", FAST | {"corrector": 17, "kernel": "lazy"}),
    ("WHFast, modified kick", "whfast", FAST | {"corrector": 17, "kernel": "modifiedkick"}),
    ("SABA(10,6,4)", "saba", FAST | {"type": "10_6_4"}),
    ("SABA(8,6,4)", "saba", FAST | {"type": "8_6_4"}),
    ("SABACL4", "saba", FAST | {"type": "CL_4"}),
    IAS15,
]


def error(problem: str, gaps: NDArray[np.float64]) -> float:
    """As the Rust side measures it."""
    if problem == "asteroids":
        return float(np.median(np.linalg.norm(gaps[5:, :3], axis=1)))
    return float(np.linalg.norm(gaps if problem in ("pythagorean", "comet") else gaps[:, :3]))


def solve(problem: str, data: dict[str, Any], method: Method, effort: float) -> Result:
    """The effort is the number of steps, or the tolerance of IAS15."""
    _, integrator, settings = method
    simulation = rebound.Simulation()
    start = np.reshape(data["start"], (-1, 6))
    for mass, row in zip(data["masses"], start, strict=True):
        simulation.add(m=mass, **dict(zip(("x", "y", "z", "vx", "vy", "vz"), row, strict=True)))
    if 0.0 in data["masses"]:
        simulation.N_active = data["masses"].index(0.0)
    simulation.integrator = integrator
    if integrator == "ias15":
        settings_and_effort: dict[str, Any] = {"epsilon": effort}
        advance = partial(simulation.integrate, data["span"])
    elif integrator == "whfast512":
        simulation.dt = data["span"] / effort
        simulation.exact_finish_time = 0
        settings_and_effort = settings | {"concatenate_steps": int(effort)}
        advance = partial(simulation.steps, 1)
    else:
        simulation.dt = data["span"] / effort
        settings_and_effort = settings
        advance = partial(simulation.steps, int(effort))
    for name, value in settings_and_effort.items():
        setattr(simulation.integrator, name, value)

    clock = time.perf_counter()
    advance()
    simulation.synchronize()
    seconds = time.perf_counter() - clock
    end = np.zeros((simulation.N, 6))
    simulation.serialize_particle_data(xyzvxvyvz=end)
    gaps = end - np.reshape(data["exact"], (-1, 6))
    return Result(seconds, error(problem, gaps))


def unperturbed(comet: dict[str, Any]) -> dict[str, Any]:
    """The comet's orbit with the star's force alone. A force from Python would slow REBOUND."""
    e, mean = 0.99, comet["span"] + np.pi
    anomaly = mean
    for _ in range(10_000):
        anomaly = mean + e * np.sin(anomaly)
    sin, cos, minor = np.sin(anomaly), np.cos(anomaly), np.sqrt(1 - e * e)
    end = [e - cos, -minor * sin, 0, sin / (1 - e * cos), -minor * cos / (1 - e * cos), 0]
    star = 6 * [0.0]
    return comet | {"masses": [1.0, 0.0], "start": star + comet["start"], "exact": star + end}


def contenders(problems: dict[str, dict[str, Any]]) -> list[Contender]:
    """WHFast512 is a family of its own, as it needs AVX-512 and holds at most eight planets."""
    found = []
    for problem, data in (problems | {"comet": unperturbed(problems["comet"])}).items():
        methods = [IAS15] if problem in ("pythagorean", "comet") else list(METHODS)
        if rebound.avx512_available and problem in ("giants", "eight", "compact"):
            methods.append(WHFAST512)
        for method in methods:
            efforts = tolerances(-1, -11)[::2] if method == IAS15 else steps(*STEPS[problem])
            run = partial(solve, problem, data, method)
            family = "WHFast512" if method == WHFAST512 else "REBOUND"
            found.append(Contender(problem, family, method[0], efforts, run))
    return found
