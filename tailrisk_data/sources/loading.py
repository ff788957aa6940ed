"""A study's prices as one table with its warnings, from its sources or from the caller's own."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from tailrisk_core.returns.evidence import Beside, needs_evidence
from tailrisk_core.study import Study
from tailrisk_data.checks.mending import left_out_notes, yield_warning
from tailrisk_data.checks.weekends import describe_filled, filled_rows
from tailrisk_data.checks.yields import like_yields
from tailrisk_data.dates.numbered import check_numbered
from tailrisk_data.dates.periods import days_of
from tailrisk_data.settings.catalogue import FEAR
from tailrisk_data.sources.files import study_files
from tailrisk_data.sources.finding import (
    Source,
    asset_names,
    gather,
    gather_signals,
    in_use,
    local_sources,
    series_for,
    with_note,
    with_rates,
)
from tailrisk_engine.errors import TailriskError
from tailrisk_engine.numerics.arrays import Array


def _in_range(series: pd.Series, study: Study) -> Array:
    days = days_of(series)
    return np.asarray((days >= (study.start or date.min)) & (days <= (study.end or date.max)))


def _beside(study: Study, sources: dict[str, Source], signals: dict[str, Source]) -> Beside:
    beside = Beside()
    beside.ranges = {
        name: x.ranges.div(x.prices, axis=0) for name, x in sources.items() if x.ranges is not None
    }
    usable = {}
    for name, x in signals.items():
        possible = (x.prices > 0) | (x.kind == "changes" and name != FEAR)
        usable[name] = x.prices[_in_range(x.prices, study) & possible & np.isfinite(x.prices)]
    beside.signals = {name: prices for name, prices in usable.items() if len(prices)}
    return beside


def _doubts(study: Study, used: dict[str, Source]) -> Iterator[str]:
    """What was left out on request, and what may not be a price."""
    yield from left_out_notes(study, {item for x in used.values() for item in x.left_out})
    untold = {name: x for name, x in used.items() if not x.kind and name != FEAR}
    yields = []
    for origin in dict.fromkeys(x.origin for x in untold.values()):
        yields += like_yields(
            {k: x.prices for k, x in untold.items() if x.origin == origin}, origin
        )
    if yields:
        yield yield_warning(study, yields)
    if unknown := study.levels_named.keys() - used.keys():
        files = {name for x in study_files(study) for name in (x.name, x.label)}
        for name in sorted(unknown - files - local_sources(study).keys() - set(study.signals)):
            if study.levels_named[name] == "changes":
                yield f"The setting values names {name}, which is no series or file here"


def _table(
    study: Study, sources: dict[str, Source], signals: dict[str, Source], judged: bool = False
) -> pd.DataFrame:
    """`judged` sources come from such a table, and carry its warnings."""
    used = signals | sources
    warnings = [w for x in sources.values() for w in x.warnings]
    if not judged:
        warnings += _doubts(study, used)
    elif taken := tuple(item for x in used.values() for item in x.left_out):
        warnings += left_out_notes(study.model_copy(update={"leave_out": taken}), taken)
    series = {name: source.prices for name, source in sources.items()}
    check_numbered(study, series)
    prices = pd.concat(series, axis=1, sort=True).rename_axis("date")
    prices = prices[_in_range(prices, study)]
    prices.attrs = {
        "warnings": tuple(dict.fromkeys(warnings)),
        "assets": sum(not source.is_rate for source in sources.values()),
        "currencies": {name: x.currency for name, x in sources.items() if x.currency},
    }
    if changes := tuple(name for name, x in used.items() if x.kind == "changes"):
        prices.attrs["changes"] = changes
    if needs_evidence(study):
        prices.attrs["beside"] = _beside(study, sources, signals)
    return prices


def load_prices(study: Study, *, refresh: bool = False) -> pd.DataFrame:
    """The study's prices from its start to its end, one column a series, before alignment.

    Yahoo is asked only for tickers not yet stored, or for all with `refresh`. Warnings about the
    sources are in the table's `attrs["warnings"]`. With a base currency, the rates come last.
    """
    sources = gather(study, refresh)
    return _table(study, sources, gather_signals(study, sources, refresh))


def _given_sources(prices: pd.DataFrame) -> dict[str, Source]:
    if not isinstance(prices.index, pd.DatetimeIndex) or prices.index.has_duplicates:
        raise TailriskError("Prices need an index of dates, each of them once.")
    for name in prices.columns[prices.columns.duplicated()]:
        raise TailriskError(f"The prices have two columns {name}.")
    table, about, ratios = prices.tz_localize(None).sort_index(), prices.attrs, {}
    if prices.columns.nlevels == 2:  # as yfinance gives them: the kind of price, then the market
        if "Close" not in table:
            raise TailriskError("Prices with two levels of columns need Close in the first.")
        if "High" in table and "Low" in table:
            high, low = (table[kind] / table["Close"] for kind in ("High", "Low"))
            ratios = {x: pd.DataFrame({"high": high[x], "low": low[x]}) for x in high if x in low}
        table = (
            table["Adj Close"].combine_first(table["Close"])
            if "Adj Close" in table
            else table["Close"]
        )
    ratios |= about["beside"].ranges if isinstance(about.get("beside"), Beside) else {}
    return {
        str(name): Source(
            column.dropna(), "", about.get("warnings", ()),
            currency=about.get("currencies", {}).get(name, ""),
            ranges=ratios[name].mul(column, axis=0) if name in ratios else None,
        )
        for name, column in table.items()
    }  # fmt: skip


def _without_filled(local: dict[str, Source]) -> dict[str, Source]:
    filled = filled_rows({name: x.prices for name, x in local.items()})
    return local | {
        name: with_note(
            replace(local[name], prices=local[name].prices[~rows]), describe_filled(filled)
        )
        for name, rows in filled.items()
    }


def given_prices(study: Study, prices: pd.DataFrame) -> pd.DataFrame:
    """As `load_prices`, from the caller's own table alone."""
    local, judged = _given_sources(prices), "assets" in prices.attrs
    if not (judged or study.bundle or study.keep_weekends):
        local = _without_filled(local)
    plain_kind = next((x for x in reversed(study.values) if "=" not in x), "")

    def taken(name: str, source: Source) -> Source:
        kind = "changes" if name in prices.attrs.get("changes", ()) else plain_kind * (not judged)
        return in_use(name, replace(source, kind=kind), study)

    names = asset_names(study.model_copy(update={"tickers": ()}), local)
    for name in (name for name in names if name not in local):
        raise TailriskError(f"The prices have no column {name}.")

    def no_download(symbol: str) -> Source:
        raise TailriskError("")

    carried = (
        prices.attrs["beside"].signals if isinstance(prices.attrs.get("beside"), Beside) else {}
    )
    signals = {name: Source(series, "") for name, series in carried.items()} | local
    sources = with_rates(
        study, {name: taken(name, local[name]) for name in names}, local, no_download
    )
    known = {name: series_for(name, signals) for name in study.signals}
    found = {name: taken(name, signals[x]) for name, x in known.items() if x in signals}
    return _table(study, sources, found, judged)
