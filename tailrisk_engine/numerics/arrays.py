from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Probabilities stay this far from 0 and 1, where copula densities diverge (as in pyvinecopulib).
EDGE = 1e-10


def inside_unit(probabilities: Array) -> Array:
    clipped: Array = np.minimum(np.maximum(probabilities, EDGE), 1 - EDGE)
    return clipped


def pointwise(kernel: Callable[..., Array], parameter: float, u: Array, v: Array) -> Array:
    """Apply a kernel to points of any shape. It sees one layout, so it is compiled once."""
    points = np.empty((2, *np.broadcast(u, v).shape))
    points[0], points[1] = u, v
    return kernel(parameter, *points.reshape(2, -1)).reshape(points.shape[1:])
