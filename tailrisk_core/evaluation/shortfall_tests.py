"""Tests of expected shortfall. Their p-values are simulated, since breaches are few."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from tailrisk_core.evaluation.coverage import SIMULATIONS, UNTESTED, simulated_p
from tailrisk_core.returns.statistics import Outcome
from tailrisk_engine.numerics import Array

_LAGS = 5


def mcneil_frey(returns: Array, var: Array, es: Array, deviation: Array) -> Outcome:
    """On breach days, is (loss − ES)/σ above zero? A one-sided bootstrap of its t-statistic."""
    residuals = ((-returns - es) / np.maximum(deviation, 1e-12))[returns < -var]
    if len(residuals) < 3:
        return UNTESTED

    def t_statistic(x: Array) -> Array:
        return np.asarray(
            x.mean(axis=-1) / np.maximum(x.std(axis=-1, ddof=1), 1e-12) * len(residuals) ** 0.5
        )

    again = np.random.default_rng(0).choice(
        residuals - residuals.mean(), (SIMULATIONS, len(residuals))
    )
    return simulated_p(float(t_statistic(residuals)), t_statistic(again))


def acerbi_szekely(returns: Array, var: Array, es: Array, spread: Array, p: float) -> Outcome:
    """Z₂ = 1 + Σ(r·I/ES)/(Tp), which is negative where risk is understated.

    Under the model, a day's loss beyond VaR is drawn as a gamma with its forecast mean and spread.
    """
    if not len(es) or (es <= 0).any():
        return UNTESTED
    days, rng = len(returns), np.random.default_rng(0)
    counts = rng.binomial(days, p, SIMULATIONS)
    day = rng.integers(days, size=counts.sum())
    gap, variance = np.maximum(es - var, 1e-9)[day], np.maximum(spread, 1e-9)[day] ** 2
    ratios = (var[day] + rng.gamma(gap**2 / variance, variance / gap)) / es[day]
    totals = np.bincount(np.repeat(np.arange(SIMULATIONS), counts), ratios, SIMULATIONS)
    seen = float((-returns / es)[returns < -var].sum())
    return Outcome(1 - seen / (days * p), simulated_p(seen, totals).p_value)


def multiples_of_es(returns: Array, var: Array, es: Array) -> Array:
    """Each breach's loss over its ES. Zero on other days, and where ES is no loss."""
    return np.asarray(np.divide(-returns, es, np.zeros(len(es)), where=(returns < -var) & (es > 0)))


def worst_miss(returns: Array, var: Array, es: Array, spread: Array, p: float) -> Outcome:
    """The largest multiple of ES, and Cantelli's bound on its chance, whatever the tail's shape.

    In Z₂, a lack of breaches can offset one vast loss. Here nothing can.
    """
    if not (worst := float(multiples_of_es(returns, var, es).max(initial=0))):
        return UNTESTED
    variance = np.maximum(spread[es > 0] / es[es > 0], 1e-9) ** 2
    bound = p * (variance / (variance + (worst - 1) ** 2)).sum() if worst > 1 else 1.0
    return Outcome(worst, min(float(bound), 1.0))


def _cumulative_violations(pit: Array, p: float) -> Array:
    return np.asarray(np.maximum(p - pit, 0) / p - p / 2)


def du_escanciano(pit: Array, p: float) -> Outcome:
    if not len(pit):
        return UNTESTED
    z = float(_cumulative_violations(pit, p).mean() * np.sqrt(len(pit) / (p * (1 / 3 - p / 4))))
    return Outcome(z, float(2 * ndtr(-abs(z))))


def _box_pierce(x: Array) -> Array:
    days = x.shape[-1]
    products = [
        np.einsum("...t,...t->...", x[..., lag:], x[..., : days - lag]) / (days - lag)
        for lag in range(_LAGS + 1)
    ]
    return np.asarray(days * ((np.array(products[1:]) / products[0]) ** 2).sum(axis=0))


@lru_cache(maxsize=256)
def _null_box_pierce(days: int, p: float) -> Array:
    return _box_pierce(
        _cumulative_violations(np.random.default_rng(0).random((SIMULATIONS, days)), p)
    )


def du_escanciano_conditional(pit: Array, p: float) -> Outcome:
    if len(pit) <= _LAGS:
        return UNTESTED
    return simulated_p(
        float(_box_pierce(_cumulative_violations(pit, p))), _null_box_pierce(len(pit), p)
    )
