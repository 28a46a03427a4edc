"""Time against error, for us and our peers, in one run. Start it with `benches/peers/run`."""

import math
import sys
from pathlib import Path

import matplotlib.pyplot as plt

import encounters
import galaxy
import nbody
import planets
import rust
import taylor
import tracer
from contender import OURS, Contender
from race import Sweep, behind, guesses, race, sweep

PROBLEMS: dict[str, tuple[str, tuple[float, ...]]] = {
    "particle": ("One Lorentz particle", (1e-7, 1e-9, 1e-11)),
    "lorentz": ("One Lorentz particle, extrapolated", (1e-7, 1e-9, 1e-11)),
    "kepler": ("An orbit of e = 0.6, extrapolated", (1e-7, 1e-9, 1e-11)),
    "rigid": ("A free rigid body, extrapolated", (1e-7, 1e-9, 1e-11)),
    "swarm": ("A Lorentz swarm", (1e-7, 1e-9, 1e-11)),
    "stars": ("4,096 stars with 1,000 outputs", (1e-5, 1e-7, 1e-9)),
    "giants": ("The four giant planets", (1e-4, 1e-6, 1e-8)),
    "eight": ("The eight planets", (1e-3, 1e-5, 1e-7)),
    "compact": ("Seven close planets", (1e-3, 1e-5, 1e-7)),
    "twelve": ("Twelve planets", (1e-3, 1e-5, 1e-7)),
    "asteroids": ("2,048 asteroids", (1e-3, 1e-5, 1e-7)),
    "pythagorean": ("The Pythagorean problem", (1e-5, 1e-7, 1e-9)),
    "comet": ("An orbit of e = 0.99", (1e-5, 1e-7, 1e-9)),
    "kozai": ("A Kozai cycle", (1e-4, 1e-6, 1e-8)),
    "moon": ("The Moon", (1e-6, 1e-8, 1e-10)),
    "two_hosts": ("Two stars with a planet each", (1e-6, 1e-8, 1e-10)),
    "comets": ("256 comets, the 90th percentile", (1e-5,)),
    "worst_comet": ("The worst of them", (1e-4,)),
    "scattering": ("48 systems of three giants, the 90th percentile", (1e-5,)),
    "worst_scattering": ("The worst of them", (1e-4,)),
    "embryos": ("100 embryos that merge", (1e-6, 1e-8)),
    "more_embryos": ("Time against the number of embryos", ()),
    "more_comets": ("Time against the number of comets", ()),
    "megno_two": ("A MEGNO map of two planets", (0.1,)),
    "megno_three": ("A MEGNO map of three planets", (0.1,)),
    "survival": ("A map of survival times", (0.1,)),
    "transits": ("Transits of seven planets, in seconds", (1.0,)),
    "gradient": ("Their gradient for seven masses", (1e-3,)),
    "drag": ("Two planets with drag", (1e-6, 1e-8)),
    "tokamak": ("Alphas in a tokamak", (1e-3, 1e-4, 1e-6)),
    "centres": ("Their guiding centres", (1e-1, 1e-2, 1e-3)),
    "energy": ("Energy of one Lorentz particle", ()),
}
OKABE_ITO = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]


def tabulate(sweeps: dict[Contender, Sweep], targets: tuple[float, ...]) -> None:
    """A column for each target: our time, and each other family's as a multiple of it."""
    races = [race(sweeps, target) for target in targets]
    print(" " * 21 + "".join(f"{target:<34.0e}" for target in targets))
    for family in dict.fromkeys(who.family for who in sweeps):
        cells = []
        for best in races:
            name, seconds = best.get(family, ("", math.nan))
            ratio = seconds / best.get(OURS, ("", math.nan))[1]
            cells.append(
                f"{1e6 * seconds:.4g} µs {name}" if family == OURS else f"{ratio:.2f} {name}"
            )
        print(f"  {family:<19}" + "".join(f"{cell:<34}" for cell in cells), flush=True)


def leaders(sweeps: dict[Contender, Sweep], targets: tuple[float, ...]) -> dict[Contender, Sweep]:
    """Those who are the best of their family at some target."""
    chosen = set() if targets else set(sweeps)
    for target in targets:
        guess = guesses(sweeps, target)
        chosen |= {who for who in guess if behind(who, guess) == 1}
    return {who: points for who, points in sweeps.items() if who in chosen}


def draw(results: dict[str, dict[Contender, Sweep]]) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    rows = math.ceil(len(results) / 3)
    figure = plt.figure(figsize=(15, 3.6 * rows), layout="constrained")
    for place, (problem, sweeps) in enumerate(results.items(), start=1):
        axes = figure.add_subplot(rows, 3, place, title=PROBLEMS[problem][0])
        for index, (who, points) in enumerate(leaders(sweeps, PROBLEMS[problem][1]).items()):
            if problem == "energy":
                curve = [(span, result.error) for span, result in points]
                axes.set(xlabel="t", ylabel="largest relative energy error")
            elif problem in rust.COUNTS:
                curve = [(count, result.seconds) for count, result in points]
                axes.set(xlabel="bodies", ylabel="seconds")
            else:
                curve = [(done.seconds, done.error) for _, done in points if done.error < 0.3]
                axes.set(xlabel="seconds", ylabel="error")
            style, colour = "-" if who.family == OURS else "--", OKABE_ITO[index % len(OKABE_ITO)]
            label = who.name if who.family == OURS else f"{who.family}: {who.name}"
            axes.loglog([x for x, _ in curve], [y for _, y in curve], style, c=colour, label=label)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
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
    everyone += taylor.small_contenders(server.header["small"])
    everyone += taylor.gravity_contenders(server.header["gravity"])
    everyone += nbody.contenders(server.header["gravity"])
    everyone += encounters.contenders(server.header["encounters"])
    everyone += planets.contenders(server.header["planets"])
    everyone += tracer.contenders(server.header["tokamak"])
    everyone += galaxy.contenders(server.header["stars"])
    results = {}
    for problem in problems:
        title, targets = PROBLEMS[problem]
        print(title, flush=True)
        sweeps = {who: sweep(who, targets) for who in everyone if who.problem == problem}
        if targets:
            tabulate(sweeps, targets)
        for who, points in sweeps.items():
            if len(who.efforts) == 1 and points[0][1].error > 0:
                print(f"    the error of {who.name} is {points[0][1].error:.2g}")
        for points in sweeps.values() if problem in rust.COUNTS else ():
            for count, done in points:
                print(f"    {count:>8.0f} bodies{done.seconds:>9.4f} s, error {done.error:.1e}")
        for who, points in sweeps.items() if problem == "energy" else ():
            errors = "".join(f"{done.error:>9.1e} to t = {span:.0e}" for span, done in points)
            print(f"    {who.family:<10}{errors}{points[-1][1].seconds:>7.2f} s")
        results[problem] = sweeps
    draw(results)


if __name__ == "__main__":
    main(sys.argv[1:] or list(PROBLEMS))
