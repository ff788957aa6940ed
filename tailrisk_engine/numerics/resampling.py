from collections.abc import Iterator

import numpy as np

from tailrisk_engine.numerics.arrays import Array


def block_samples(days: int, count: int, seed: int = 0) -> Iterator[Array]:
    """Rows of circular block-bootstrap samples. arch has this too, but is slow to import."""
    length = max(round(days ** (1 / 3)), 1)
    for starts in np.random.default_rng(seed).integers(days, size=(count, -(-days // length), 1)):
        yield ((starts + np.arange(length)) % days).ravel()[:days]
