"""The semi-parametric law of residuals: GPD tails around an empirical interior."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from tailrisk_engine import TailriskError, TailSpec
from tailrisk_engine.numerics import (
    LOWEST_SHAPE,
    Array,
    Gpd,
    expm1,
    fit_gpd,
    fit_gpd_with_prior,
    highest_shape,
    inside_unit,
    kernel,
    log,
)

FEWEST_EXCESSES = 5


@dataclass(frozen=True, eq=False)
class Tail:
    """One tail. `sign` is −1 for the lower, which is the upper tail of the reflected residuals."""

    sign: int
    threshold: float
    share: float
    excesses: Array
    gpd: Gpd

    @property
    def side(self) -> str:
        return "lower" if self.sign < 0 else "upper"

    @property
    def shape_at_bound(self) -> bool:
        return self.gpd.shape in (LOWEST_SHAPE, highest_shape(len(self.excesses)))

    def probability_beyond(self, z: Array) -> Array:
        return self.share * self.gpd.survival(self.sign * (z - self.threshold))

    @property
    def constants(self) -> tuple[float, float, float, float]:
        return self.threshold, self.share, self.gpd.shape, self.sign * self.gpd.scale


def fit_tail(
    ordered: Array, sign: int, share: float, value: float | None = None, prior: bool = False
) -> Tail:
    """Fit sorted residuals beyond a value, or else beyond their linearly interpolated quantile."""
    outward = ordered if sign > 0 else -ordered[::-1]
    whole, part = divmod((1 - share) * (len(outward) - 1), 1)
    below, above = outward[int(whole) : int(whole) + 2].tolist()
    threshold = below + part * (above - below) if value is None else sign * value
    # An excess of mere rounding error would count as an observation at the threshold.
    excesses = outward[outward > threshold + 1e-12] - threshold
    if value is not None and (share := len(excesses) / len(outward)) >= 0.5:
        raise TailriskError(f"half the residuals or more lie beyond the threshold {value:g}")
    if len(excesses) < FEWEST_EXCESSES:
        raise TailriskError(
            f"only {len(excesses)} residuals lie in the {'lower' if sign < 0 else 'upper'} tail, "
            f"and a fit needs {FEWEST_EXCESSES}"
        )
    gpd = fit_gpd_with_prior(excesses) if prior else fit_gpd(excesses)
    return Tail(sign, sign * threshold, share, excesses, gpd)


@kernel
def _quantile(
    p: Array, levels: Array, knots: Array, lower: tuple[float, ...], upper: tuple[float, ...]
) -> Array:
    out, far, places = np.empty(len(p)), np.empty(len(p)), np.empty(len(p), np.int64)
    count, last = 0, len(levels) - 2
    density = (last - 1) / max(levels[last] - levels[1], 1e-9)
    for i in range(len(p)):  # the interior's value everywhere, since a branch would be misguessed
        q = min(max(levels[0], p[i]), levels[-1])
        # The inner levels are evenly spaced but for ties, so this guess needs no binary search.
        k = int(min(max(1 + (q - levels[1]) * density, 0), last))
        while levels[k] > q:
            k -= 1
        while levels[k + 1] < q:
            k += 1
        part = (q - levels[k]) / max(levels[k + 1] - levels[k], 1e-300)
        out[i] = knots[k] + part * (knots[k + 1] - knots[k])
        far[count], places[count] = p[i], i
        count += q != p[i]
    for i in range(count):
        threshold, share, shape, scale = lower if far[i] < 0.5 else upper
        far[i] = threshold + scale * expm1(-shape * log(min(far[i], 1 - far[i]) / share)) / shape
    for i in range(count):
        out[places[i]] = far[i]
    return out


@dataclass(frozen=True, eq=False)
class SemiParametric:
    """A continuous, increasing CDF. Between the thresholds it joins the knots by straight lines."""

    lower: Tail
    upper: Tail
    knots: Array
    knot_probabilities: Array

    def cdf(self, z: Array) -> Array:
        out: Array = np.interp(z, self.knots, self.knot_probabilities)
        low, high = z < self.lower.threshold, z > self.upper.threshold
        out[low] = self.lower.probability_beyond(z[low])
        out[high] = 1 - self.upper.probability_beyond(z[high])
        return inside_unit(out)

    def quantile(self, p: Array) -> Array:
        flat = np.ascontiguousarray(p, dtype=float).ravel()
        tails = self.lower.constants, self.upper.constants
        return _quantile(flat, self.knot_probabilities, self.knots, *tails).reshape(np.shape(p))


def _with_kernel_interior(ordered: Array, lower: Tail, upper: Tail) -> SemiParametric:
    """A Gaussian kernel with Silverman's bandwidth, stretched to meet the tails."""
    spread = min(ordered.std(), np.ptp(np.quantile(ordered, [0.25, 0.75])) / 1.34) or ordered.std()
    grid = np.linspace(lower.threshold, upper.threshold, 100)
    smooth = ndtr((grid[:, None] - ordered) / (0.9 * spread * len(ordered) ** -0.2)).mean(axis=1)
    knots = np.interp(np.linspace(smooth[0], smooth[-1], 200), smooth, grid)
    return SemiParametric(lower, upper, knots, np.linspace(lower.share, 1 - upper.share, 200))


def fit_semi_parametric(residuals: Array, spec: TailSpec) -> SemiParametric:
    ordered = np.sort(residuals)
    lower = fit_tail(ordered, -1, spec.lower, spec.lower_value, spec.prior)
    upper = fit_tail(ordered, 1, spec.upper, spec.upper_value, spec.prior)
    if upper.threshold <= lower.threshold:
        raise TailriskError("the two tails meet, so nothing is left between them")
    if spec.interior == "kernel":
        return _with_kernel_interior(ordered, lower, upper)
    inside = np.flatnonzero(
        (ordered > lower.threshold + 1e-12) & (ordered < upper.threshold - 1e-12)
    )
    knots, probabilities = ordered[inside], inside / (len(ordered) - 1)
    if (knots[1:] == knots[:-1]).any():  # ties share one knot, which keeps the CDF invertible
        knots, group = np.unique(knots, return_inverse=True)
        probabilities = np.bincount(group, probabilities) / np.bincount(group)
    return SemiParametric(
        lower,
        upper,
        np.concatenate(([lower.threshold], knots, [upper.threshold])),
        np.concatenate(([lower.share], probabilities, [1 - upper.share])),
    )
