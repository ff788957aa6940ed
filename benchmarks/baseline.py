"""The thesis's backtest as a plain single-process loop over arch, SciPy and pyvinecopulib."""

import time
import warnings
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pyvinecopulib as pv
from arch import arch_model
from scipy import stats

FAMILIES = [
    getattr(pv.families, name)
    for name in ("gaussian", "student", "clayton", "gumbel", "frank", "joe")
]
TAIL = 0.1

seconds = Counter()


@contextmanager
def stage(name):
    began = time.perf_counter()
    yield
    seconds[name] += time.perf_counter() - began


def fit_volatility(returns, vol):
    model = arch_model(
        returns, vol="EGARCH" if vol == "egarch" else "GARCH", o=int(vol != "garch"), dist="t"
    )
    if vol == "egarch":  # unbounded, it explodes, and its failing fits would flatter our ratio
        model.volatility.bounds = lambda _: [(-10, 10), (0, 2), (-1, 1), (0, 0.995)]
    with warnings.catch_warnings(action="ignore"):
        fitted = model.fit(disp="off", show_warning=False)
    forecast = fitted.forecast()
    return fitted.std_resid, forecast.mean.iloc[-1, 0], np.sqrt(forecast.variance.iloc[-1, 0])


class SemiParametric:
    def __init__(self, z):
        self.sorted, self.ranks = np.sort(z), np.linspace(0, 1, len(z))
        self.low, self.high = np.quantile(z, [TAIL, 1 - TAIL])
        self.lower = stats.genpareto.fit(self.low - z[z < self.low], floc=0)
        self.upper = stats.genpareto.fit(z[z > self.high] - self.high, floc=0)

    def cdf(self, z):
        p, low, high = np.interp(z, self.sorted, self.ranks), z < self.low, z > self.high
        p[low] = TAIL * stats.genpareto.sf(self.low - z[low], *self.lower)
        p[high] = 1 - TAIL * stats.genpareto.sf(z[high] - self.high, *self.upper)
        return p.clip(1e-10, 1 - 1e-10)

    def quantile(self, p):
        z, low, high = np.interp(p, self.ranks, self.sorted), p < TAIL, p > 1 - TAIL
        z[low] = self.low - stats.genpareto.isf(p[low] / TAIL, *self.lower)
        z[high] = self.high + stats.genpareto.isf((1 - p[high]) / TAIL, *self.upper)
        return z


def fit_c_vine(uniforms):
    strength = np.abs([[stats.kendalltau(x, y)[0] for x in uniforms.T] for y in uniforms.T])
    structure = pv.CVineStructure((strength.sum(axis=0).argsort() + 1).tolist())
    controls = pv.FitControlsVinecop(family_set=FAMILIES)
    return pv.Vinecop.from_data(uniforms, controls, structure=structure)


def forecast(window, vol, draws, seed, levels=(0.95, 0.99)):
    """The equally weighted portfolio's VaR and ES at each level."""
    with stage("volatility"):
        residuals, means, deviations = zip(*(fit_volatility(x, vol) for x in window.T), strict=True)
    with stage("tails"):
        laws = [SemiParametric(z) for z in residuals]
        uniforms = np.column_stack([law.cdf(z) for law, z in zip(laws, residuals, strict=True)])
    with stage("vine"):
        vine = fit_c_vine(uniforms)
    with stage("simulation"):
        drawn = vine.sample(draws, seeds=[seed])
        shocks = np.column_stack([law.quantile(u) for law, u in zip(laws, drawn.T, strict=True)])
        losses = -(means + shocks * deviations).mean(axis=1)
        var = np.quantile(losses, levels)
        return var, np.array([losses[losses >= x].mean() for x in var])
