"""Type names shared across the package."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Called with the share of the work that is done, 0 to 1. It may raise `Cancelled`."""
