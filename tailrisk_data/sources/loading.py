"""A study's prices with their notices, from its sources or from the caller's own."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from tailrisk_data.checks.mending import left_out_notices, yield_notice
from tailrisk_data.checks.weekends import filled_notice, filled_rows
from tailrisk_data.checks.yields import like_yields
from tailrisk_data.dates.numbered import check_numbered
from tailrisk_data.dates.periods import days_of
from tailrisk_data.prices import Prices
from tailrisk_data.settings.catalogue import FEAR
from tailrisk_data.settings.data import DataSettings
from tailrisk_data.sources.files import study_files
from tailrisk_data.sources.finding import (
    Source,
    asset_names,
    gather,
    gather_signals,
    in_use,
    local_sources,
    series_for,
    with_notice,
    with_rates,
)
from tailrisk_engine import Kind, Notice, TailriskError
from tailrisk_engine.numerics import Array


def _in_range(series: pd.Series, settings: DataSettings) -> Array:
    days = days_of(series)
    return np.asarray((days >= (settings.start or date.min)) & (days <= (settings.end or date.max)))


def _usable(settings: DataSettings, signals: dict[str, Source]) -> dict[str, pd.Series]:
    usable = {}
    for name, x in signals.items():
        possible = (x.prices > 0) | (x.kind == "changes" and name != FEAR)
        usable[name] = x.prices[_in_range(x.prices, settings) & possible & np.isfinite(x.prices)]
    return {name: prices for name, prices in usable.items() if len(prices)}


def _doubts(settings: DataSettings, used: dict[str, Source]) -> Iterator[Notice]:
    """What was left out on request, and what may not be a price."""
    yield from left_out_notices(settings, {item for x in used.values() for item in x.left_out})
    untold = {name: x for name, x in used.items() if not x.kind and name != FEAR}
    yields = []
    for origin in dict.fromkeys(x.origin for x in untold.values()):
        yields += like_yields(
            {k: x.prices for k, x in untold.items() if x.origin == origin}, origin
        )
    if yields:
        yield yield_notice(settings, yields)
    if unknown := settings.levels_named.keys() - used.keys():
        files = {name for x in study_files(settings) for name in (x.name, x.label)}
        for name in sorted(
            unknown - files - local_sources(settings).keys() - set(settings.signals)
        ):
            if settings.levels_named[name] == "changes":
                text = f"The setting values names {name}, which is no series or file here"
                yield Notice(Kind.IDLE_SETTING, text)


def _joined(
    settings: DataSettings,
    sources: dict[str, Source],
    signals: dict[str, Source],
    checked: bool = False,
) -> Prices:
    used = signals | sources
    notices = [notice for x in sources.values() for notice in x.notices]
    if not checked:
        notices += _doubts(settings, used)
    elif taken := tuple(item for x in used.values() for item in x.left_out):
        notices += left_out_notices(settings.model_copy(update={"leave_out": taken}), taken)
    series = {name: source.prices for name, source in sources.items()}
    check_numbered(settings, series)
    closes = pd.concat(series, axis=1, sort=True).rename_axis("date")
    return Prices(
        closes[_in_range(closes, settings)],
        rates=tuple(name for name, x in sources.items() if x.is_rate),
        currencies={name: x.currency for name, x in sources.items() if x.currency},
        changes=tuple(name for name, x in used.items() if x.kind == "changes"),
        ranges={name: x.ranges for name, x in sources.items() if x.ranges is not None},
        unadjusted={name: x.unadjusted for name, x in sources.items() if x.unadjusted is not None},
        signals=_usable(settings, signals),
        notices=tuple(dict.fromkeys(notices)),
    )


def from_sources(settings: DataSettings, *, with_signals: bool, refresh: bool = False) -> Prices:
    """Yahoo is asked only for tickers not yet stored, or for all with `refresh`."""
    sources = gather(settings, refresh)
    signals = gather_signals(settings, sources, refresh) if with_signals else {}
    return _joined(settings, sources, signals)


def _without_filled(local: dict[str, Source]) -> dict[str, Source]:
    filled = filled_rows({name: x.prices for name, x in local.items()})
    return local | {
        name: with_notice(
            replace(local[name], prices=local[name].prices[~rows]), filled_notice(filled)
        )
        for name, rows in filled.items()
    }


def from_given(settings: DataSettings, given: Prices, *, checked: bool) -> Prices:
    """From these prices alone. `checked` ones were loaded here before, and carry their notices."""
    local = {
        name: Source(
            column.dropna(),
            "",
            given.notices,
            currency=given.currencies.get(name, ""),
            ranges=given.ranges.get(name),
            unadjusted=given.unadjusted.get(name),
        )
        for name, column in given.closes.items()
    }
    if not (checked or settings.bundle or settings.keep_weekends):
        local = _without_filled(local)
    plain_kind = "" if checked else next((x for x in settings.values[::-1] if "=" not in x), "")

    def taken(name: str, source: Source) -> Source:
        kind = "changes" if name in given.changes else plain_kind
        return in_use(name, replace(source, kind=kind), settings)

    names = asset_names(settings.model_copy(update={"tickers": ()}), local)
    for name in (name for name in names if name not in local):
        raise TailriskError(f"The prices have no column {name}.")

    def no_download(name: str, symbol: str) -> Source:
        raise TailriskError("")

    signals = {name: Source(series, "") for name, series in given.signals.items()} | local
    sources = with_rates(
        settings, {name: taken(name, local[name]) for name in names}, local, no_download
    )
    known = {name: series_for(name, signals) for name in settings.signals}
    found = {name: taken(name, signals[x]) for name, x in known.items() if x in signals}
    return _joined(settings, sources, found, checked)
