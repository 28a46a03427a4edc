"""Times at equal achieved error.

Each contender first sweeps its efforts. A target error then lies between the last effort that
misses it and the next, from which on all meet it, so a lucky cancellation wins nothing. Both are
timed in turns with those of the others, and the time is interpolated in the logarithms.
"""

import math
import statistics
import time
from typing import NamedTuple

from contender import Contender, Result

Sweep = list[tuple[float, Result]]

ROUNDS = 5
# A contender whose sweep was so many times slower than the best of its family is not timed again.
HOPELESS = 1.6
# One that was so many times slower than the best of all keeps the single timing of its sweep.
OUTCLASSED = 50


class Bracket(NamedTuple):
    """Two points of a sweep, and how far from the first to the second the target is."""

    points: Sweep
    share: float

    def between(self, seconds: list[float]) -> float:
        return math.pow(seconds[0], 1 - self.share) * math.pow(seconds[1], self.share)


def warm(contender: Contender, effort: float) -> Result:
    """A short run is done twice, or it would be timed with cold caches."""
    clock = time.perf_counter()
    result = contender.run(effort)
    return contender.run(effort) if time.perf_counter() - clock < 0.02 else result


def sweep(contender: Contender, targets: tuple[float, ...]) -> Sweep:
    """Ends three efforts past the tightest target, or where the contender is far too slow."""
    points: Sweep = []
    for effort in contender.efforts:
        result = warm(contender, effort)
        points.append((effort, result))
        met = sum(1 for _, done in points[-3:] if targets and done.error <= min(targets))
        if met == 3 or (targets and result.seconds > contender.slowest):
            break
    return points


def bracket(points: Sweep, target: float) -> Bracket | None:
    last = max((n for n, (_, done) in enumerate(points) if not done.error <= target), default=-1)
    if last == len(points) - 1:
        return None
    if last < 0 or not math.isfinite(points[last][1].error):
        return Bracket(2 * [points[last + 1]], 1.0)
    above, below = points[last][1].error, max(done.error for _, done in points[last + 1 :])
    return Bracket(points[last : last + 2], math.log(above / target) / math.log(above / below))


def guesses(sweeps: dict[Contender, Sweep], target: float) -> dict[Contender, float]:
    """The seconds of those who reach the target, from the single timings of their sweeps."""
    return {
        who: ends.between([done.seconds for _, done in ends.points])
        for who, points in sweeps.items()
        if (ends := bracket(points, target))
    }


def behind(who: Contender, seconds: dict[Contender, float]) -> float:
    return seconds[who] / min(seconds[other] for other in seconds if other.family == who.family)


def race(sweeps: dict[Contender, Sweep], target: float) -> dict[str, tuple[str, float]]:
    """For each family that reaches the target, its best member and that one's seconds."""
    guess = guesses(sweeps, target)
    hopeful = [who for who in guess if behind(who, guess) < HOPELESS]
    found = {who: ends for who in hopeful if (ends := bracket(sweeps[who], target))}
    times: dict[Contender, list[float]] = {who: [] for who in found}
    for _ in range(ROUNDS):
        for who, seconds in times.items():
            if guess[who] > OUTCLASSED * min(guess.values()):
                seconds.append(guess[who])
                continue
            efforts = [effort for effort, _ in found[who].points]
            seconds.append(found[who].between([warm(who, effort).seconds for effort in efforts]))
    medians = {who: statistics.median(seconds) for who, seconds in times.items()}
    slowest_first = sorted(medians, key=medians.__getitem__, reverse=True)
    return {who.family: (who.name, medians[who]) for who in slowest_first}
