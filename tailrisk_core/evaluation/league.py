"""Rank models by their losses, and say which differences are more than luck."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from tailrisk_core.evaluation.coverage import UNTESTED
from tailrisk_core.evaluation.record import Record
from tailrisk_core.returns.statistics import Outcome
from tailrisk_engine.numerics import Array

SET_SIZE = 0.1  # the confidence set holds the models whose p-value is above it
_BLOCK = 10  # days that the bootstrap keeps together


def quantile_loss(returns: Array, var: Array, p: float) -> Array:
    miss = returns + var
    return np.asarray(miss * (p - (miss < 0)))


def fz0_loss(returns: Array, var: Array, es: Array, p: float) -> Array:
    """Patton, Ziegel and Chen (2019). NaN where ES is no loss."""
    es = np.where(es > 0, es, np.nan)
    return np.asarray(np.maximum(-returns - var, 0) / (p * es) + var / es + np.log(es) - 1)


def mean_error(gaps: Array) -> float:
    """Newey and West's standard error of the mean."""
    if (days := len(gaps)) < 2:
        return np.nan
    centred, lags = gaps - gaps.mean(), int(4 * (days / 100) ** (2 / 9))
    variance = centred @ centred + sum(
        2 * (1 - lag / (lags + 1)) * centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)
    )
    return float(np.sqrt(max(variance, 1e-300)) / days)


def diebold_mariano(loss: Array, other: Array) -> Outcome:
    """The statistic is positive where `loss` is the larger."""
    if len(gaps := loss - other) < 2:
        return UNTESTED
    if np.abs(gaps).max() < 1e-9:
        return Outcome(0.0, 1.0)
    z = float(gaps.mean() / mean_error(gaps))
    return Outcome(z, float(2 * ndtr(-abs(z))))


def confidence_set_p(losses: Array) -> Array:
    """Each column's p-value in the model confidence set (Hansen, Lunde and Nason 2011)."""
    from arch.bootstrap import MCS  # slow to import

    p, usable = np.full(losses.shape[1], np.nan), np.isfinite(losses).all(axis=0)
    if len(losses) < _BLOCK:
        return p
    distinct, twin = np.unique(losses[:, usable].round(9), axis=1, return_inverse=True)
    p[usable] = 1.0
    if distinct.shape[1] > 1:  # arch refuses identical columns
        found = MCS(distinct, SET_SIZE, reps=1000, block_size=_BLOCK, seed=0)
        found.compute()
        p[usable] = found.pvalues.sort_index().to_numpy().ravel()[twin.ravel()]
    return p


def daily_losses(record: Record, target: int, level: int) -> dict[str, Array]:
    """Each kind as (models, days), with the study first."""
    days, p = record.days(target), 1 - record.study.levels[level]
    returns, tracks = record.realised[days, target], record.tracks.values()
    forecasts = [(x.var[days, target, level], x.es[days, target, level]) for x in tracks]
    return {
        "quantile": np.array([quantile_loss(returns, var, p) for var, _ in forecasts]),
        "fz0": np.array([fz0_loss(returns, var, es, p) for var, es in forecasts]),
    }


def league_rows(record: Record, target: int, level: int) -> Iterator[dict[str, Any]]:
    losses = daily_losses(record, target, level)
    kept = {kind: confidence_set_p(values.T) for kind, values in losses.items()}
    for k, name in enumerate(record.tracks):
        row = {
            "model": name,
            "level": record.study.levels[level],
            "breaches": record.breaches(name, target, level).sum(),
        }
        for kind, values in losses.items():
            row[f"{kind}_loss"] = values[k].mean() if values.size else np.nan
            row[f"{kind}_dm"], row[f"{kind}_dm_p"] = diebold_mariano(values[k], values[0])
            row[f"{kind}_mcs_p"] = kept[kind][k]
        yield row


def covar_scores(
    record: Record, model: str, source: int, target: int, level: int
) -> tuple[Array, Array]:
    """Fissler and Hoga's (2024) pair: the source's quantile loss, and the target's in distress."""
    days, track, study = record.days(1 + source, 1 + target), record.tracks[model], record.study
    returns, covar = record.realised[days], record.of_pair(track.covar, source, target)
    source_var, a = track.source_var[days, source, level], 1 - study.distress_levels[level]
    first = quantile_loss(returns[:, 1 + source], source_var, a)
    second = quantile_loss(returns[:, 1 + target], covar[days, level], 1 - study.levels[level])
    return first, second * record.distress(model, source, level, target)
