"""The public edge, where prices are one DataFrame. No other file reads or writes its `attrs`."""

from dataclasses import asdict
from typing import Any, Self

import pandas as pd

from tailrisk_core.returns.needs import as_needed, needs_evidence, study_prices
from tailrisk_core.study import Study
from tailrisk_data import Prices, from_given
from tailrisk_engine import Kind, Notice, Remedy, Severity, TailriskError, as_warnings


class _Extras(dict[str, Any]):
    """Rides in `attrs`, which pandas copies at every step, and saves to Parquet as JSON.

    Its items are the notices, by their warnings, and are saved. Its attributes are not.
    """

    ratios: dict[str, pd.DataFrame]  # `high` and `low` over the close, so that they follow an edit
    signals: dict[str, pd.Series]

    def __deepcopy__(self, memo: object) -> Self:
        return self


def load_prices(study: Study, *, refresh: bool = False) -> pd.DataFrame:
    """The study's prices from its start to its end, one column a series, before alignment.

    Yahoo is asked only for tickers not yet stored, or for all with `refresh`. Warnings about the
    sources are in the table's `attrs["warnings"]`. With a base currency, the rates come last.
    """
    prices = study_prices(study, refresh=refresh)
    table, warnings = prices.closes, as_warnings(prices.notices)
    extras = _Extras(zip(warnings, map(_as_record, prices.notices), strict=True))
    ranges = prices.ranges if needs_evidence(study) else {}
    extras.ratios = {x: ranges[x].reindex(table.index).div(table[x], axis=0) for x in ranges}
    extras.signals = prices.signals
    table.attrs = {
        "warnings": warnings,
        "assets": len(prices.assets),
        "currencies": prices.currencies,
        "extras": extras,
    }
    if prices.changes:
        table.attrs["changes"] = prices.changes
    return table


def _as_record(notice: Notice) -> dict[str, Any]:
    return asdict(notice) | {"kind": notice.kind.name, "severity": notice.severity.name}


def _as_remedy(label: str, settings: dict[str, Any]) -> Remedy:
    """JSON has made lists of its tuples."""
    return Remedy(
        label, {name: tuple(x) if isinstance(x, list) else x for name, x in settings.items()}
    )


def _as_notice(warning: str, record: dict[str, Any] | None) -> Notice:
    if record is None or record["kind"] not in Kind.__members__:
        return Notice(Kind.CALLERS_OWN, warning)
    return Notice(
        Kind[record["kind"]],
        record["text"],
        tuple(record["series"]),
        Severity[record["severity"]],
        _as_remedy(**record["remedy"]) if record["remedy"] else None,
    )


def _check(table: pd.DataFrame) -> None:
    if not isinstance(table.index, pd.DatetimeIndex) or table.index.has_duplicates:
        raise TailriskError("Prices need an index of dates, each of them once.")
    for name in table.columns[table.columns.duplicated()]:
        raise TailriskError(f"The prices have two columns {name}.")
    if table.columns.nlevels == 2 and "Close" not in table:
        raise TailriskError("Prices with two levels of columns need Close in the first.")


def _as_prices(given: pd.DataFrame) -> Prices:
    about, table = given.attrs, given.tz_localize(None).sort_index()
    table.attrs = {}
    closes, ratios, unadjusted, signals = table, {}, {}, {}
    if table.columns.nlevels == 2:  # as yfinance gives them: the kind of price, then the market
        closes = table["Close"]
        if "High" in table and "Low" in table:
            high, low = table["High"] / closes, table["Low"] / closes
            ratios = {x: pd.DataFrame({"high": high[x], "low": low[x]}) for x in high if x in low}
        if "Adj Close" in table:
            unadjusted = {str(name): column.dropna() for name, column in closes.items()}
            closes = table["Adj Close"].combine_first(closes)
    extras = about.get("extras", {})
    if isinstance(extras, _Extras):
        ratios, signals = ratios | extras.ratios, extras.signals
    return Prices(
        closes.set_axis([str(name) for name in closes], axis=1),
        currencies=about.get("currencies", {}),
        changes=tuple(about.get("changes", ())),
        ranges={str(x): ratios[x].mul(closes[x], axis=0) for x in closes if x in ratios},
        unadjusted=unadjusted,
        signals=signals,
        notices=tuple(_as_notice(x, extras.get(x)) for x in about.get("warnings", ())),
    )


def given_prices(study: Study, table: pd.DataFrame) -> Prices:
    """From the caller's own table alone, which `load_prices` may have made."""
    _check(table)
    return as_needed(study, from_given(study, _as_prices(table), checked="assets" in table.attrs))
