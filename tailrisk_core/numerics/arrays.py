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
    u, v = (np.array(x, dtype=float, order="C") for x in np.broadcast_arrays(u, v))
    return kernel(parameter, u.ravel(), v.ravel()).reshape(u.shape)
