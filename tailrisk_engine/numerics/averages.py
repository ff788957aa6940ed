import numpy as np

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import kernel

FIRST_DAYS = 20


@kernel
def moving_average(x: Array, decay: float, start: float) -> Array:
    """The exponential mean before each day, and last that after them all."""
    out = np.empty(len(x) + 1)
    out[0] = start
    for t in range(len(x)):
        out[t + 1] = decay * out[t] + (1 - decay) * x[t]
    return out
