"""Descriptive tests of a series. statsmodels is imported late, since it takes a second."""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailrisk_engine.numerics import Array

LAGS = 10


class Outcome(NamedTuple):
    statistic: float
    p_value: float


def jarque_bera(x: Array) -> Outcome:
    from scipy import stats

    return Outcome(*map(float, stats.jarque_bera(x)))


def uniformity(x: Array) -> Outcome:
    from scipy import stats

    return Outcome(*map(float, stats.kstest(x, "uniform")[:2]))


def ljung_box(x: Array) -> Outcome:
    from statsmodels.stats.diagnostic import acorr_ljungbox

    return Outcome(*map(float, acorr_ljungbox(x, [LAGS]).iloc[0]))


def arch_lm(x: Array) -> Outcome:
    """Engle's test: the Lagrange multiplier test for autocorrelation, on squared deviations."""
    from statsmodels.stats.diagnostic import acorr_lm

    found = acorr_lm((x - x.mean()) ** 2, nlags=LAGS, result_object=True)
    return Outcome(float(found.lm), float(found.lmpval))


def autocorrelations(x: Array, lags: int = 30) -> Array:
    from statsmodels.tsa.stattools import acf

    return np.asarray(acf(x, nlags=lags)[1:])


def exact_count(breaches: Array, p: float) -> Outcome:
    """The two-sided binomial test: the chance of a count no likelier than the one seen."""
    hits, days = int(breaches.sum()), len(breaches)
    counts = np.arange(days + 1)
    logs = special.xlogy(counts, p) + special.xlog1py(days - counts, -p)
    logs += (
        special.gammaln(days + 1) - special.gammaln(counts + 1) - special.gammaln(days - counts + 1)
    )
    return Outcome(hits, min(float(np.exp(logs[logs <= logs[hits] + 1e-7]).sum()), 1.0))
