"""An order of markets in which those that move together are neighbours."""

import numpy as np

from tailrisk_engine.numerics import Array


def clustered_order(series: Array) -> list[int]:
    """By average linkage on the correlation of `series`, given as (markets, days)."""
    if len(series) < 3:
        return list(range(len(series)))
    from scipy.cluster.hierarchy import leaves_list, linkage  # slow to import

    # Signs are a robust enough rank, and need no care for closed days or vast moves.
    signs = np.sign(np.nan_to_num(series))
    sizes = np.maximum(np.linalg.norm(signs, axis=1), 1)
    distance = 1 - signs @ signs.T / np.outer(sizes, sizes)
    pairs = distance[np.triu_indices(len(series), 1)].clip(0)
    order: list[int] = leaves_list(linkage(pairs, "average", optimal_ordering=True)).tolist()
    return order if order[0] < order[-1] else order[::-1]
