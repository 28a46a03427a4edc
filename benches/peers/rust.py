"""The contenders that are written in Rust, behind `contenders/`."""

import json
import subprocess
from functools import partial
from typing import Any

from contender import STEPS, Contender, Result, steps, tolerances

ENERGY_SPANS = (1e3, 1e4, 1e5, 1e6)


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
            Contender(
                problem,
                family(name),
                name,
                efforts(problem, name),
                partial(self.ask, number),
            )
            for number, (problem, name) in enumerate(self.header["contenders"])
        ]


def family(name: str) -> str:
    if name.endswith("AVX2"):
        return "ours, AVX2"
    return name if name in ("DOP853", "Boris") else "splitting"


def efforts(problem: str, name: str) -> tuple[float, ...]:
    if problem == "energy":
        return ENERGY_SPANS
    if name == "DOP853":
        return tolerances(-6, -14)
    if name == "Boris":
        return steps(40_000, 1_000_000)
    return steps(*STEPS.get(problem, (120, 20_000)))
