"""CoVaR of some pairs only, among whose targets the portfolio can be."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from tailrisk_core.dependence.joint import ranks_of
from tailrisk_core.margins.tails import fit_semi_parametric
from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.covar import asset_var, tail_probabilities, target_probabilities
from tailrisk_core.risk.forecast import Forecast, ShockLaw, Shocks
from tailrisk_core.study.forecast import MOST_FOR_ALL_PAIRS
from tailrisk_engine.copulas.pair import PairCopula, select_pair
from tailrisk_engine.errors import TailriskError
from tailrisk_engine.filters.laws import Empirical
from tailrisk_engine.numerics.arrays import Array, inside_unit
from tailrisk_engine.specs import TailSpec

WHOLE = -1  # the portfolio as a target: it stands just before the first market
Pairs = tuple[tuple[int, int], ...]  # (source, target)

_FAMILIES = ("gaussian", "student", "gumbel")
_SAMPLE = 1250  # draws that a copula is fitted to, where a model has no residuals
_EXCESSES = 250  # scenarios in the portfolio's GPD tail
_MUCH_CLOSED = 0.2  # of the risk held; the portfolio is then another mix, with its own copulas


def _named_pair(text: str, names: tuple[str, ...]) -> tuple[int, int]:
    """A name may itself hold a colon."""
    targets = {"portfolio": WHOLE} | {name: i for i, name in enumerate(names)}
    for source, name in enumerate(names):
        if text.startswith(f"{name}:") and targets.get(text[len(name) + 1 :], source) != source:
            return source, targets[text[len(name) + 1 :]]
    raise TailriskError(
        f"The CoVaR pair {text[:60]!r} is not two of this study's markets. Write the one in "
        f"distress first, as in {names[0]}:{names[-1]}."
    )


def chosen_pairs(setting: Sequence[str], names: tuple[str, ...]) -> Pairs | None:
    """None stands for every pair of markets, and nothing else."""
    markets = range(len(names))
    usual = "all" if len(names) <= MOST_FOR_ALL_PAIRS else "portfolio"
    items = {usual if x == "auto" else x for x in setting}
    pairs = {_named_pair(x, names) for x in sorted(items - {"all", "portfolio"})}
    if "portfolio" in items:
        pairs |= {(source, WHOLE) for source in markets}
    if len(names) == 1 or ("all" in items and all(target != WHOLE for _, target in pairs)):
        return None
    return tuple(sorted(pairs.union(permutations(markets, 2) if "all" in items else ())))


def _joint_sample(shocks: Shocks) -> Array:
    if shocks.seen is None:
        return np.ascontiguousarray(shocks.draws[:, -_SAMPLE:])  # the latest, if they are days
    return np.array([law.quantile(u) for law, u in zip(shocks.laws, shocks.seen, strict=True)])


def _copulas(mix: Forecast, book: Book, pairs: Pairs) -> list[PairCopula]:
    """The portfolio is one more market, whose shocks are the others' at today's volatilities."""
    shocks, found = mix.shocks, []
    sample = _joint_sample(shocks)
    whole = book.result_of_shocks(mix.mean, mix.volatility, sample)
    ranks, flat = ranks_of(whole), whole.std() < 1e-9
    for source, target in pairs:
        if target != WHOLE:
            found.append(shocks.copula(source, target))
        elif flat or not mix.volatility[source]:
            found.append(PairCopula())
        else:
            found.append(select_pair(ranks_of(sample[source]), ranks, _FAMILIES).copula)
    return found


def _law_of(scenarios: Array) -> ShockLaw:
    """At 99% and 99%, CoVaR lies near the worst of 10,000 scenarios, so a GPD reaches it."""
    share = min(0.1, _EXCESSES / len(scenarios))
    try:
        return fit_semi_parametric(scenarios, TailSpec(share, share))
    except TailriskError:  # they have no tail: the book is flat, or its markets are closed
        return Empirical(np.sort(scenarios))


class ChosenCovar:
    """CoVaR beyond the source's VaR, day after day. Copulas last as long as the shocks do."""

    def __init__(
        self, pairs: Pairs, book: Book, source_levels: Sequence[float], levels: Sequence[float]
    ) -> None:
        self._pairs, self._book, self._source_levels = pairs, book, source_levels
        self._a, self._b = tail_probabilities(source_levels), tail_probabilities(levels)
        self._sources, self._targets = np.array(pairs).T
        self._shocks: Shocks | None = None
        self._fitted: dict[bytes, tuple[list[PairCopula], Array]] = {}

    def _joined(self, usual: Forecast, today: Forecast) -> tuple[list[PairCopula], Array]:
        """Each pair's copula, and the probabilities at which its target is read."""
        if usual.shocks is not self._shocks:
            self._shocks, self._fitted = usual.shocks, {}
        closed = today.volatility == 0
        risks = np.abs(self._book.exposures(len(closed))) * usual.volatility
        mix = today if risks[closed].sum() > _MUCH_CLOSED * risks.sum() else usual
        if (key := (mix.volatility == 0).tobytes()) not in self._fitted:
            copulas = _copulas(mix, self._book, self._pairs)
            v = [target_probabilities(x, self._a, self._b, "beyond") for x in copulas]
            self._fitted[key] = copulas, np.array(v)
        return self._fitted[key]

    def __call__(
        self, usual: Forecast, today: Forecast, portfolio: Array, outcome: Array
    ) -> tuple[Array, Array]:
        """CoVaR and `covar_pit`, as (pairs, levels). `outcome` has the portfolio's first."""
        copulas, v = self._joined(usual, today)
        distress = outcome[1:, None] < -asset_var(today, self._source_levels)
        distress, a = distress[self._sources], np.array(self._a)
        covar, pit = np.empty(v.shape), np.zeros(v.shape, np.float32)
        for target in np.unique(self._targets).tolist():
            law, mean, scale = (
                (_law_of(portfolio), 0.0, 1.0)
                if target == WHOLE
                else (today.shocks.laws[target], today.mean[target], today.volatility[target])
            )
            own = self._targets == target
            covar[own] = -mean - scale * law.quantile(v[own])
            for i in np.flatnonzero(own & distress.any(axis=1)):
                z = np.full(len(a), (outcome[1 + target] - mean) / max(scale, 1e-12))
                pit[i] = copulas[i].cdf(a, inside_unit(law.cdf(z))) / a
        return covar, pit.clip(0, 1) * distress
