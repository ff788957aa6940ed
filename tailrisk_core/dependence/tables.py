"""A vine and its tail dependence, as tables."""

from collections.abc import Sequence
from itertools import combinations
from math import nan

import pandas as pd

from tailrisk_core.dependence.joint import Dependence
from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.dependence.time_variation import moving_vine
from tailrisk_engine import Dynamics
from tailrisk_engine.copulas import PairFit, Vine


def edge_labels(vine: Vine, names: Sequence[str]) -> list[str]:
    return [
        f"{names[edge.first]} – {names[edge.second]}"
        + f", conditional on {', '.join(names[i] for i in sorted(edge.given))}" * bool(edge.given)
        for edge in vine.edges
    ]


def edge_table(vine: Vine, names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"tree": edge.tree, "pair": [names[edge.first], names[edge.second]]}
        | {"given": [names[i] for i in sorted(edge.given)], "family": edge.copula.family}
        | {"rotation": edge.copula.rotation, "parameters": list(edge.copula.parameters)}
        | {"tau": edge.copula.tau}
        | dict(zip(("lambda_lower", "lambda_upper"), edge.copula.tail_dependence, strict=True))
        for edge in vine.edges
    )


def time_variation_table(
    static: Dependence, dynamics: Dynamics, names: Sequence[str]
) -> pd.DataFrame:
    """For the edges of a static vine, in order. A family that cannot move has no `dynamic_aic`."""
    vine, days, rows = moving_vine(static, dynamics), static.uniforms.shape[1], []
    for label, edge in zip(edge_labels(vine, names), vine.edges, strict=True):
        moving = edge.dynamics
        still = moving.static if moving else PairFit(edge.copula, edge.loglik)
        rows.append((label, still.score("aic", days), moving.score("aic", days) if moving else nan))
    return pd.DataFrame(rows, columns=["edge", "static_aic", "dynamic_aic"])


def tail_table(matrix: TailMatrix, names: Sequence[str], among: Sequence[int] = ()) -> pd.DataFrame:
    """Of every pair, or of those among some markets."""
    columns = ("model", "model_error", "limit", "empirical", "low", "high", "missed")
    parts = dict(zip(columns, (*matrix.model, *matrix.data[:3], matrix.missed), strict=True))
    return pd.DataFrame(
        {"first": names[i], "second": names[j], "tail": side, "q": matrix.q}
        | {name: values[k, i, j] for name, values in parts.items()}
        | {"asymmetry_p": matrix.data.asymmetry_p[i, j]}
        for i, j in combinations(sorted(among) or range(len(names)), 2)
        for k, side in enumerate(("lower", "upper"))
    )
