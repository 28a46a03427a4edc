"""The contenders that are written in Rust, behind `contenders/`."""

import json
import subprocess
from functools import partial
from typing import Any

from contender import RATES, STEPS, Contender, Result, rates, steps, tolerances

ENERGY_SPANS = (1e3, 1e4, 1e5, 1e6)
COUNTS = {"more_embryos": (30.0, 100.0, 300.0, 1e3), "more_comets": (1e2, 1e3, 1e4, 1e5)}


class Server:
    """The process, and what it says of itself and of the problems."""

    def __init__(self) -> None:
        command = ["cargo", "bench", "--quiet", "--bench", "contenders"]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.header: dict[str, Any] = json.loads(self.read())

    def read(self) -> str:
        line: str = self.process.stdout.readline() if self.process.stdout else ""
        if not line:
            raise RuntimeError("the Rust contenders stopped; their message is above")
        return line

    def ask(self, number: int, effort: float) -> Result:
        print(number, effort, file=self.process.stdin, flush=True)
        return Result(*map(float, self.read().split()))

    def contenders(self) -> list[Contender]:
        return [
            Contender(problem, family, name, efforts(problem, family), partial(self.ask, number))
            for number, (problem, family, name) in enumerate(self.header["contenders"])
        ]


def efforts(problem: str, family: str) -> tuple[float, ...]:
    if problem == "energy":
        return ENERGY_SPANS
    if problem in ("lorentz", "kepler", "rigid"):
        tightest = -15 if family == "DOP853" else -13
        return steps(20, 20_000) if family == "composition" else tolerances(-2, tightest)
    if problem in COUNTS:
        return COUNTS[problem]
    if problem in RATES:
        return rates(*RATES[problem])
    if problem == "stars":
        return tuple(1_000.0 * to_an_output for to_an_output in (1, 2, 3, 4, 6, 8))
    if family == "DOP853":
        return tolerances(-5, -15)
    if family == "Boris" and problem != "centres":
        return steps(100_000, 12_000_000, growth=2)
    return steps(*STEPS[problem])
