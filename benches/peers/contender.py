"""What every side of the comparison looks like."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

OURS = "splitting"

# The least and the most steps of a sweep.
STEPS = {
    "particle": (120, 20_000),
    "swarm": (120, 20_000),
    "giants": (1_500, 2_000_000),
    "eight": (5_000, 1_000_000),
    "compact": (400, 200_000),
    "twelve": (400, 200_000),
    "asteroids": (20, 10_000),
    "pythagorean": (30, 5_000),
    "comet": (200, 30_000),
    "megno_two": (10_000, 10_000),
    "megno_three": (10_000, 10_000),
    "survival": (20_000, 20_000),
    "transits": (12_000, 150_000),
    "gradient": (20_000, 20_000),
    "drag": (7_000, 60_000),
    "tokamak": (1_000, 40_000),
    "centres": (300, 200_000),
}

# The least and the most steps to a unit of time, or for an adaptive step to the time scale.
RATES = {
    "kozai": (1.5, 20),
    "moon": (1.0, 20),
    "two_hosts": (1.0, 20),
    "comets": (0.4, 4),
    "worst_comet": (0.4, 8),
    "scattering": (3.0, 40),
    "worst_scattering": (3.0, 40),
    "embryos": (5.0, 30),
}


class Result(NamedTuple):
    """The time for one particle or system, and its error."""

    seconds: float
    error: float


@dataclass(frozen=True)
class Contender:
    """One integrator with one choice of settings. A family competes with its best member."""

    problem: str
    family: str
    name: str
    efforts: tuple[float, ...]
    run: Callable[[float], Result]
    # Seconds for one particle or system, beyond which a sweep gives up.
    slowest: float = 1.0


def rates(least: float, most: float) -> tuple[float, ...]:
    """Inverse steps in equal ratios. They are few, since chaos makes the errors noisy anyway."""
    return tuple(least * 1.3**n for n in range(math.ceil(math.log(most / least, 1.3)) + 1))


def steps(least: int, most: int, growth: float = 1.1) -> tuple[float, ...]:
    """Numbers of steps in equal ratios."""
    counts = [float(least)]
    while counts[-1] < most:
        counts.append(float(round(counts[-1] * growth)))
    return tuple(counts)


def tolerances(loosest: int, tightest: int) -> tuple[float, ...]:
    """Tolerances between two powers of ten, four to a decade."""
    return tuple(10 ** (-quarter / 4) for quarter in range(-4 * loosest, -4 * tightest + 1))
