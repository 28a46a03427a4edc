"""Time against error, for us and our peers, in one run. Start it with `benches/peers/run`.

Each contender first sweeps its efforts. For a target error it then enters the least effort from
which on all efforts meet the target, so that a lucky cancellation wins nothing. Those entries are
timed in turns, and the medians are compared.
"""

import math
import statistics
import sys
from pathlib import Path

import matplotlib.pyplot as plt

import nbody
import rust
import taylor
import tracer
from contender import Contender, Result

Sweep = list[tuple[float, Result]]

PROBLEMS: dict[str, tuple[str, tuple[float, ...]]] = {
    "particle": ("One Lorentz particle", (1e-6, 1e-9)),
    "swarm": ("A swarm, per particle", (1e-6, 1e-9)),
    "system": ("One outer solar system", (1e-6, 1e-8)),
    "systems": ("1,024 systems, per system", (1e-6, 1e-8)),
    "eight": ("The eight planets", (1e-5, 1e-7)),
    "compact": ("Seven close planets", (1e-5, 1e-7)),
    "twelve": ("Twelve planets", (1e-5, 1e-7)),
    "asteroids": ("2,048 asteroids under the giant planets", (1e-5,)),
    "pythagorean": ("The Pythagorean problem", (1e-9,)),
    "comet": ("An orbit of e = 0.99", (1e-9,)),
    "tokamak": ("Alpha particles in a tokamak, per particle", (1e-3, 1e-6)),
    "energy": ("Energy of one Lorentz particle", ()),
}
ROUNDS = 9
SLOWEST = 1.0
OKABE_ITO = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]


def sweep(contender: Contender, targets: tuple[float, ...]) -> Sweep:
    """Ends three efforts past the tightest target, or where the contender is far too slow."""
    points: Sweep = []
    for effort in contender.efforts:
        result = contender.run(effort)
        if result.seconds < 1e-3:
            result = min(result, contender.run(effort), contender.run(effort))
        points.append((effort, result))
        met = sum(1 for _, done in points[-3:] if targets and done.error <= min(targets))
        if met == 3 or (targets and result.seconds > SLOWEST):
            break
    return points


def entry(points: Sweep, target: float) -> tuple[float, Result] | None:
    chosen = None
    for point in reversed(points):
        if not point[1].error <= target:
            break
        chosen = point
    return chosen


def race(sweeps: dict[Contender, Sweep], target: float) -> None:
    entries = {who: found for who, points in sweeps.items() if (found := entry(points, target))}
    times: dict[Contender, list[float]] = {who: [] for who in entries}
    for _ in range(ROUNDS):
        for who, (effort, _) in entries.items():
            if entries[who][1].seconds < 1e-3:
                who.run(effort)  # A short run would otherwise be timed with cold caches.
            times[who].append(who.run(effort).seconds)
    medians = {who: statistics.median(seconds) for who, seconds in times.items()}
    ours = min((medians[who] for who in medians if who.family == "splitting"), default=math.nan)
    print(f"  error {target:.0e}")
    for who in sorted(medians, key=medians.__getitem__):
        effort, result = entries[who]
        print(
            f"    {who.family:<11}{who.name:<23} effort {effort:<9.6g} error {result.error:.1e}"
            f"{1e6 * medians[who]:>11.1f} µs{medians[who] / ours:>8.2f} times ours"
        )


def draw(results: dict[str, dict[Contender, Sweep]]) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    rows = math.ceil(len(results) / 2)
    figure = plt.figure(figsize=(14, 4 * rows), layout="constrained")
    for place, (problem, sweeps) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(rows, 2, place, title=PROBLEMS[problem][0])
        for index, (who, points) in enumerate(sweeps.items()):
            if problem == "energy":
                curve = [(span, result.error) for span, result in points]
                axes.set(xlabel="t", ylabel="largest relative energy error")
            else:
                curve = [(done.seconds, done.error) for _, done in points if done.error < 1e-3]
                axes.set(xlabel="seconds", ylabel="error")
            style = "-" if who.family == "splitting" else "--" if index < len(OKABE_ITO) else ":"
            colour = OKABE_ITO[index % len(OKABE_ITO)]
            axes.loglog(
                [x for x, _ in curve], [y for _, y in curve], style, c=colour, label=who.name
            )
        axes.grid(alpha=0.3)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    path = Path("target/plots/peers.svg")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"wrote {path}")


def main(problems: list[str]) -> None:
    if unknown := set(problems) - set(PROBLEMS):
        sys.exit(f"unknown problem {min(unknown)!r}: choose from {', '.join(PROBLEMS)}")
    server = rust.Server()
    everyone = server.contenders()
    everyone += taylor.contenders(server.header["lorentz"])
    everyone += taylor.gravity_contenders(server.header["gravity"])
    everyone += nbody.contenders(server.header["gravity"])
    everyone += tracer.contenders(server.header["tokamak"])
    results = {}
    for problem in problems:
        title, targets = PROBLEMS[problem]
        print(title, flush=True)
        sweeps = {who: sweep(who, targets) for who in everyone if who.problem == problem}
        for target in targets:
            race(sweeps, target)
        for who, points in sweeps.items() if not targets else ():
            errors = "".join(f"{done.error:>9.1e} to t = {span:.0e}" for span, done in points)
            print(f"    {who.name:<10}{errors}{points[-1][1].seconds:>7.2f} s")
        results[problem] = sweeps
    draw(results)


if __name__ == "__main__":
    main(sys.argv[1:] or list(PROBLEMS))
