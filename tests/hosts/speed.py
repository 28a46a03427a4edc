"""Prints the time of each host's swarm over that of the same swarm in Rust: speed.py BUILD_FOLDER

They take turns on one thread, and the least CPU time of each counts. Their results must be equal.
"""

import os
import subprocess
import sys
from pathlib import Path

TURNS = 40
HOSTS = Path(__file__).parents[2] / "examples/hosts"


def run(command: list[str | Path]) -> tuple[float, float]:
    """The seconds and the sum that a program prints."""
    one_thread = os.environ | {"RAYON_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.check_output(command, env=one_thread, text=True).splitlines()
    seconds, total = (
        next(float(line.split(":")[1]) for line in lines if line.startswith(word))
        for word in ("CPU seconds", "sum")
    )
    return seconds, total


def main(build: Path) -> None:
    hosts: dict[str, list[str | Path]] = {
        "cpp": [build / "release/stars"],
        "fortran": [build / "release/pendulums"],
        "python": [build / "venv/bin/python", HOSTS / "python/main.py"],
    }
    for language, command in hosts.items():
        in_rust: list[str | Path] = [build / "release/swarms-in-rust", language]
        turns = [(run(command), run(in_rust)) for _ in range(TURNS)]
        (host, host_sum), (rust, rust_sum) = (min(side) for side in zip(*turns, strict=True))
        if host_sum != rust_sum:
            sys.exit(f"{language} gives the sum {host_sum}, and Rust gives {rust_sum}")
        print(f"{language:8} {host:.4f} s, Rust {rust:.4f} s, ratio {host / rust:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
