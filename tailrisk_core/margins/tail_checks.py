"""How well a GPD fits a tail, how sure its estimates are, and where the tail should begin."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tailrisk_core.margins.tails import Tail, fit_tail
from tailrisk_engine import TailriskError
from tailrisk_engine.filters import Filter
from tailrisk_engine.numerics import Z_95, Array, Gpd, fit_gpd

BOOTSTRAP_SAMPLES = 500
SHARES = np.arange(2, 31) / 100


def distances(ordered_excesses: Array, gpd: Gpd) -> tuple[float, float]:
    """Cramér–von Mises' W² and Anderson–Darling's A²."""
    survival = gpd.survival(ordered_excesses).clip(1e-15, 1 - 1e-15)
    n = len(survival)
    ranks = (np.arange(n) + 0.5) / n
    w2 = ((1 - survival - ranks) ** 2).sum() + 1 / (12 * n)
    return float(w2), float(-n - 2 * ranks @ np.log((1 - survival) * survival[::-1]))


class TailCheck(NamedTuple):
    cramer_von_mises: float
    anderson_darling: float
    cramer_von_mises_p: float
    anderson_darling_p: float
    shape_interval: tuple[float, float]
    scale_interval: tuple[float, float]


@lru_cache(maxsize=128)
def check_tail(tail: Tail, samples: int = BOOTSTRAP_SAMPLES) -> TailCheck:
    """By a parametric bootstrap that refits each sample. The 95% intervals are basic ones."""
    gpd, observed = tail.gpd, distances(tail.excesses, tail.gpd)
    uniforms = 1 - np.random.default_rng(0).random((samples, len(tail.excesses)))
    found = np.empty((samples, 4))
    for row, excesses in enumerate(np.sort(gpd.excess(uniforms))):
        again = fit_gpd(excesses)
        found[row] = *distances(excesses, again), again.shape, again.scale
    p_w2, p_a2 = ((found[:, :2] >= observed).sum(axis=0) + 1) / (samples + 1)
    shapes, scales = np.quantile(found[:, 2:], [0.975, 0.025], axis=0).T
    return TailCheck(
        *observed,
        float(p_w2),
        float(p_a2),
        tuple((2 * gpd.shape - shapes).tolist()),
        tuple((gpd.scale**2 / scales).tolist()),
    )


class ThresholdPath(NamedTuple):
    """Estimates at each share, with the half-widths of their 95% bands."""

    shares: Array
    thresholds: Array
    mean_excess: Array
    mean_excess_band: Array
    hill: Array  # NaN where the threshold is on the wrong side of zero
    hill_band: Array
    shape: Array
    shape_band: Array


def _tails(fit: Filter, sign: int) -> list[Tail]:
    ordered, found = np.sort(fit.residuals), []
    for share in SHARES.tolist():
        try:
            found.append(fit_tail(ordered, sign, share))
        except TailriskError:  # too few excesses at this share
            continue
    return found


@lru_cache(maxsize=32)
def threshold_path(fit: Filter, sign: int) -> ThresholdPath:
    rows = []
    for tail in _tails(fit, sign):
        x, height, band = tail.excesses, sign * tail.threshold, Z_95 / np.sqrt(len(tail.excesses))
        hill, shape = np.log1p(x / height).mean() if height > 0 else np.nan, tail.gpd.shape
        estimates = x.mean(), x.std() * band, hill, hill * band, shape, (1 + shape) * band
        rows.append((tail.share, tail.threshold, *estimates))
    return ThresholdPath(*np.array(rows).reshape(-1, 8).T)


@lru_cache(maxsize=32)
def suggest_share(fit: Filter, sign: int) -> float | None:
    """The largest share up to 20% whose GPD fits, and whose shape every smaller share allows."""
    path = threshold_path(fit, sign)
    for i, tail in reversed(list(enumerate(_tails(fit, sign)))):
        stable = (np.abs(path.shape - tail.gpd.shape) <= path.shape_band)[:i].all()
        if tail.share <= 0.2 and stable and check_tail(tail, 200).anderson_darling_p > 0.1:
            return tail.share
    return None
