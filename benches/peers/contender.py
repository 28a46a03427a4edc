"""What every side of the comparison looks like."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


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


def steps(least: int, most: int) -> tuple[float, ...]:
    """Numbers of steps, each 8% above the last."""
    counts = [float(least)]
    while counts[-1] < most:
        counts.append(float(round(counts[-1] * 1.08)))
    return tuple(counts)


def tolerances(loosest: int, tightest: int) -> tuple[float, ...]:
    """Tolerances between two powers of ten, four to a decade."""
    return tuple(10 ** (-quarter / 4) for quarter in range(-4 * loosest, -4 * tightest + 1))
