from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Probabilities stay this far from 0 and 1, where copula densities diverge (as in pyvinecopulib).
EDGE = 1e-10


def inside_unit(probabilities: Array) -> Array:
    clipped: Array = np.minimum(np.maximum(probabilities, EDGE), 1 - EDGE)
    return clipped
