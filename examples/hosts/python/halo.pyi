import numpy as np
from numpy.typing import NDArray

def integrate(
    x: NDArray[np.float64], v: NDArray[np.float64], h: float, steps: int, *, core: float, q: float
) -> None: ...
