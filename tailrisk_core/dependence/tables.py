"""A vine and its tail dependence, as tables."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.dependence.vine import Vine


def edge_table(vine: Vine, names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"tree": edge.tree, "pair": [names[edge.first], names[edge.second]]}
        | {"given": [names[i] for i in sorted(edge.given)], "family": edge.copula.family}
        | {"rotation": edge.copula.rotation, "parameters": list(edge.copula.parameters)}
        | {"tau": edge.copula.tau}
        | dict(zip(("lambda_lower", "lambda_upper"), edge.copula.tail_dependence, strict=True))
        for edge in vine.edges
    )


def tail_table(matrix: TailMatrix, names: Sequence[str]) -> pd.DataFrame:
    columns = ("model", "model_error", "limit", "empirical", "low", "high", "missed")
    parts = dict(zip(columns, (*matrix.model, *matrix.data[:3], matrix.missed), strict=True))
    return pd.DataFrame(
        {"first": names[i], "second": names[j], "tail": side, "q": matrix.q}
        | {name: values[k, i, j] for name, values in parts.items()}
        | {"asymmetry_p": matrix.data.asymmetry_p[i, j]}
        for i, j in combinations(range(len(names)), 2)
        for k, side in enumerate(("lower", "upper"))
    )
