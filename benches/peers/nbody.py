"""REBOUND on the outer solar system. It is run as a peer, and none of its code is used here."""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np
import rebound

from contender import Contender, Result, steps, tolerances

# A sweep starts with steps that are too long, and REBOUND says so each time.
warnings.filterwarnings("ignore", module="rebound")

Settings = dict[str, int | str]

FAST: Settings = {"safe_mode": 0}
METHODS: list[tuple[str, str, Settings]] = [
    ("WHFast, corrector 17", "whfast", FAST | {"corrector": 17}),
    ("WHFast, lazy kernel", "whfast", FAST | {"corrector": 17, "kernel": "lazy"}),
    ("WHFast, modified kick", "whfast", FAST | {"corrector": 17, "kernel": "modifiedkick"}),
    ("SABA(10,6,4)", "saba", FAST | {"type": "10_6_4"}),
    ("SABA(8,6,4)", "saba", FAST | {"type": "8_6_4"}),
    ("SABACL4", "saba", FAST | {"type": "CL_4"}),
    ("IAS15", "ias15", {}),
]


def solve(data: dict[str, Any], integrator: str, settings: Settings, effort: float) -> Result:
    """The effort is the number of steps, or the tolerance of IAS15."""
    simulation, copies = rebound.Simulation(), int(settings.get("N_systems", 1))
    for mass, row in copies * list(zip([1.0, *data["masses"]], data["start"], strict=True)):
        simulation.add(m=mass, **dict(zip(("x", "y", "z", "vx", "vy", "vz"), row, strict=True)))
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
    end = np.array([[*body.xyz, *body.vxyz] for body in simulation.particles[:5]])
    return Result(seconds / copies, float(np.linalg.norm(end - data["exact"])))


def contenders(data: dict[str, Any]) -> list[Contender]:
    """REBOUND runs many systems one after another, but for WHFast512, which holds two at once."""
    found = []
    for problem, copies in (("system", 1), ("systems", 2)):
        methods = list(METHODS)
        if rebound.avx512_available:
            methods.append(("WHFast512", "whfast512", {"corrector": 17, "N_systems": copies}))
        for name, integrator, settings in methods:
            efforts = tolerances(-2, -9) if integrator == "ias15" else steps(4_000, 2_000_000)
            run = partial(solve, data, integrator, settings)
            found.append(Contender(problem, "REBOUND", name, efforts, run))
    return found
