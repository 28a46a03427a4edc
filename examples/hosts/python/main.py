"""Stars in a flattened halo, which Rust moves in this program's own NumPy arrays."""

import sys
import time

import halo
import numpy as np
from numpy.typing import NDArray

COUNT, STEPS, H = 20_000, 200, 0.05
CORE, Q = 0.2, 0.9


def energy(x: NDArray[np.float64], v: NDArray[np.float64]) -> NDArray[np.float64]:
    square = CORE**2 + x[:, 0] ** 2 + x[:, 1] ** 2 + (x[:, 2] / Q) ** 2
    return np.asarray(0.5 * (v**2).sum(axis=1) + 0.5 * np.log(square))


def main() -> None:
    x = np.zeros((COUNT, 3))
    x[:, 0] = 1.0 + np.arange(COUNT) / COUNT
    v = np.tile([0.0, 0.8, 0.3], (COUNT, 1))
    before = energy(x, v)

    start = time.process_time()
    halo.integrate(x, v, H, STEPS, core=CORE, q=Q)
    seconds = time.process_time() - start

    error = np.abs(energy(x, v) - before).max()
    print(f"largest change of an energy: {error:.1e}")
    print(f"sum of x: {np.cumsum(x[:, 0])[-1]:.17g}\nCPU seconds: {seconds:.6f}")
    sys.exit(0 if error < 1e-8 else 1)


if __name__ == "__main__":
    main()
