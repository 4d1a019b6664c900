"""The type of a series of readings."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
