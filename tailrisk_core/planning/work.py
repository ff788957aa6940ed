"""How long a study will take, before it is run: rough seconds on one core of a modest server."""

from collections.abc import Callable
from typing import Any

from tailrisk_core.returns.aligned import Returns
from tailrisk_core.study import Study
from tailrisk_core.study.forecast import MOST_FOR_ALL_PAIRS, RIVALS
from tailrisk_engine import CLASSIC_FAMILIES, FIT_WORK, LOPSIDED_FAMILIES, FilterSearch

_VALUES_PER_FORECAST = 400_000

# `benchmarks/turns.py` sets the estimates beside real times.
# A fit costs as if it had this many more rows.
_OVERHEAD_ROWS = 300
_FILTER_ROW, _SEARCH_ROW = 1e-6, 9e-5
_EDGE_ROW, _FAMILY_ROW, _DYNAMIC_ROW = 5e-7, 7e-6, 9e-6
_EDGE_DRAW, _ASSET_DRAW = 8e-8, 3e-8
_MOVING_DAY, _MOVING_DRAW = 5e-4, 5e-8  # for each market
_PAGE_EDGE_ROW, _PAGE_EDGE_DRAW = 6e-6, 7e-7  # of a large book's vine, with its later trees


def filter_work(rows: int) -> float:
    return (rows + _OVERHEAD_ROWS) * _FILTER_ROW


def fit_work(study: Study, assets: tuple[str, ...], rows: int, draws: int, days: int = 1) -> float:
    """Of one fit, with its pairs' own copulas, and the forecasts of `days` days from it."""
    count, rows = len(assets), rows + _OVERHEAD_ROWS
    searched = sum(isinstance(study.for_asset(x).filter_spec(), FilterSearch) for x in assets)
    if study.copula == "moving":
        fitting = rows * (count * _FILTER_ROW + searched * _SEARCH_ROW)
        return fitting + days * count * (_MOVING_DAY + draws * _MOVING_DRAW)
    edges = study.fitted_edges(count)
    few = count <= MOST_FOR_ALL_PAIRS
    pairs = (count - 1) * (count - 2) // 2 if few or "all" in study.covar_pairs else count
    lopsided = len(set(study.families) & set(LOPSIDED_FAMILIES))
    slow_families = len(set(study.families) - set(CLASSIC_FAMILIES)) - lopsided
    edge_row = (
        (1 + lopsided) * _EDGE_ROW + slow_families * _FAMILY_ROW + study.dynamic * _DYNAMIC_ROW
    )
    fitting = rows * (count * _FILTER_ROW + searched * _SEARCH_ROW + (edges + pairs) * edge_row)
    if study.covar_family not in ("", *CLASSIC_FAMILIES):
        fitting += rows * (pairs + count - 1) * _FAMILY_ROW
    samples = days if study.dynamic else 1
    return fitting + draws * (samples * edges * _EDGE_DRAW + days * count * _ASSET_DRAW)


def tomorrows_draws(study: Study, markets: int) -> int:
    """A single forecast can afford more than a backtest's day."""
    return max(study.draws, _VALUES_PER_FORECAST // max(markets, 4))


def vine_seconds(study: Study, rows: Returns) -> float:
    """What a page says that fitting the forecast's vine, and drawing from it, will take."""
    count, days = len(rows.names), (study.vine_window or len(rows)) + _OVERHEAD_ROWS
    draws = tomorrows_draws(study, count)
    return study.fitted_edges(count) * (days * _PAGE_EDGE_ROW + draws * _PAGE_EDGE_DRAW)


def forecast_seconds(study: Study, rows: Returns) -> float:
    """The same, for whichever copula the forecast has."""
    if study.copula == "vine":
        return vine_seconds(study, rows)
    return fit_work(study, rows.names, len(rows), tomorrows_draws(study, len(rows.names)))


def check_work(
    study: Study, returns: Returns, fits: int = 1, markets: tuple[str, ...] = (), **changes: Any
) -> None:
    """Refuse what is beyond the administrator's limit. No queue holds a page's own fits."""
    names = markets or returns.names

    def work(study: Study) -> float:
        return fits * fit_work(study, names, len(returns), tomorrows_draws(study, len(names)))

    if work(study := study.model_copy(update=changes)) > FIT_WORK.value:
        smaller = advice(study, work, "fewer dates or fewer markets")
        FIT_WORK.check_work("This view", work(study), smaller)


def day_work(study: Study, assets: tuple[str, ...], window: int, models: tuple[str, ...]) -> float:
    """Of an average day of a rolling forecast. The standard rivals fit no vine."""
    plain = {"families": CLASSIC_FAMILIES, "truncation": 1, "dynamic": False, "copula": "vine"}

    def settings(name: str) -> Study:
        if name in RIVALS:
            return study.model_copy(update=plain)
        return {"study": study, "classic": Study()}.get(name) or study.variant(name)

    days = min(study.refit, 500)
    return sum(fit_work(settings(x), assets, window, study.draws, days) for x in models) / days


def advice(study: Study, work: Callable[[Study], float], always: str) -> str:
    """Name the settings that would save a tenth of the work or more, each with its page."""
    savings: dict[str, dict[str, Any]] = {
        f"fewer draws than {study.draws:,} (Backtest)": {"draws": min(study.draws, 10_000)},
        "rarer refits (Backtest)": {"refit": max(study.refit, 20)},
        "the classic families (Vine)": {"families": CLASSIC_FAMILIES},
        "a static vine (Vine)": {"dynamic": False},
        "an earlier last tree (Vine)": {"truncation": min(study.truncation or 3, 3)},
        "fewer edges chosen (Vine)": {"chosen_edges": min(study.chosen_edges or 66, 66)},
        "CoVaR against the portfolio alone (Backtest)": {"covar_pairs": ("portfolio",)},
        "no automatic choice of filter (Volatility)": {"select": "off"},
        "no set CoVaR family (Spillover)": {"covar_family": ""},
        "fewer rivals (Backtest)": {"compare": ()},
    }
    left = {text: work(study.model_copy(update=changes)) for text, changes in savings.items()}
    useful = [text for text in sorted(left, key=left.__getitem__) if left[text] < 0.9 * work(study)]
    return f"Use {', '.join([*useful, always])}."
