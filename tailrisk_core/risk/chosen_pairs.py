"""The pairs whose CoVaR a backtest follows, among whose targets the portfolio can be."""

from collections.abc import Sequence
from itertools import permutations

from tailrisk_core.dependence.law import Pairs as Pairs
from tailrisk_core.study.forecast import MOST_FOR_ALL_PAIRS
from tailrisk_engine import TailriskError

WHOLE = -1  # the portfolio as a target: just before the first market, or else the last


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
