import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import kernel


@kernel
def _tau_b(x: Array, y: Array, by_x: Array, by_y: Array) -> float:
    """Count concordance in x order, with a Fenwick tree over the ranks of y."""
    n = len(x)
    lowest, highest = np.empty(n, np.int64), np.empty(n, np.int64)  # the ranks that ties span
    tree = np.empty(n + 1, np.int64)
    tied_y = first = 0
    for i in range(n):
        tree[i + 1] = 0
        if i == n - 1 or y[by_y[i + 1]] != y[by_y[i]]:
            for j in range(first, i + 1):
                lowest[by_y[j]], highest[by_y[j]] = first + 1, i + 1
                tied_y += j - first
            first = i + 1
    score = tied_x = entered = 0
    for i in range(n):
        while x[by_x[entered]] < x[by_x[i]]:
            node = lowest[by_x[entered]]
            while node <= n:
                tree[node] += 1
                node += node & -node
            entered += 1
        tied_x += i - entered
        score -= entered
        for node in (lowest[by_x[i]] - 1, highest[by_x[i]]):
            while node > 0:
                score += tree[node]
                node -= node & -node
    pairs = n * (n - 1) / 2
    return score / math.sqrt(max((pairs - tied_x) * (pairs - tied_y), 1.0))


def kendall_tau(x: Array, y: Array) -> float:
    """Kendall's τ-b; zero if a series is constant."""
    x, y = np.ascontiguousarray(x), np.ascontiguousarray(y)
    return _tau_b(x, y, x.argsort(), y.argsort())


def kendall_matrix(series: Sequence[Array]) -> Array:
    """Of every pair, with zeros on the diagonal. Each series is sorted once."""
    values = [np.ascontiguousarray(x) for x in series]
    orders, matrix = [x.argsort() for x in values], np.zeros((len(values), len(values)))
    for i, j in combinations(range(len(values)), 2):
        matrix[i, j] = _tau_b(values[i], values[j], orders[i], orders[j])
    return matrix + matrix.T
