"""Which currency each price is in, and the rate of each in the base currency."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from tailrisk_data.holdings.held import holdings_of
from tailrisk_data.holdings.positions import CASH
from tailrisk_data.reading.account import some
from tailrisk_data.settings.catalogue import CATALOGUE
from tailrisk_data.settings.data import DataSettings, major_unit
from tailrisk_engine import Kind, Notice, TailriskError

# Only a name made of two of these is taken for a rate unasked, so that NASDAQ is none.
TRADED = {market.currency for market in CATALOGUE.values()} | {
    *("NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "ZAR", "ILS", "THB", "MYR", "PHP", "RUB")
}


class CurrencyError(TailriskError):
    """Mended by choosing a base currency, or the currency of these markets."""

    def __init__(self, message: str, markets: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.markets = markets


class Money(NamedTuple):
    quoted: dict[str, str]  # each asset's currency as written, where known
    base: str
    foreign: tuple[str, ...]
    notices: tuple[Notice, ...] = ()


def looks_like_rate(name: str, base: str) -> bool:
    halves = {name[:3], name[3:]}
    return len(name) == 6 and name.isupper() and (base in halves or halves <= TRADED)


def money_of(settings: DataSettings, assets: Sequence[str], by_source: Mapping[str, str]) -> Money:
    """The study's word wins over the holdings', and that over the source's."""
    rows = holdings_of(settings).rows
    told = {name: code for name, _, code in (item.rpartition("=") for item in settings.currencies)}
    for name in told.keys() - set(assets):
        raise TailriskError(
            f"A currency is set for {name}, which is not among {some(list(assets), 30)}."
        )
    known = {**by_source} | {x.asset: x.currency for x in rows if x.currency} | told
    quoted = {name: known[name] for name in assets if known.get(name)}
    held = [x for x in assets if not rows or x in {row.asset for row in rows}]
    cash = [x.currency for x in rows if x.asset == CASH and x.currency]
    codes = [*(quoted[name] for name in held if name in quoted), *cash]
    used = list(dict.fromkeys(major_unit(code)[0] for code in codes))
    unknown = [name for name in held if name not in quoted]
    if settings.currency and unknown:
        raise CurrencyError(
            f"The currency of {some(unknown)} is not known. Give it in the holdings' currency "
            f"column, or set currencies, as in {unknown[0]}={settings.currency}.",
            unknown,
        )
    if settings.currency or not rows:
        foreign = tuple(code for code in used if code != settings.currency and settings.currency)
        return Money(quoted, settings.currency, foreign)
    if len(used) > 1:
        raise CurrencyError(f"The holdings are in {some(used, 20)}. Choose a base currency.")
    if not used:
        return Money(quoted, "", ())
    if not unknown:
        return Money(quoted, used[0], ())
    doubt = f"No base currency is set, so {some(unknown)} is taken to be in {used[0]} like the rest"
    return Money(quoted, "", (), (Notice(Kind.ASSUMED_CURRENCY, doubt, tuple(unknown)),))


def rate_from(
    series: Mapping[str, pd.Series], code: str, base: str
) -> tuple[pd.Series, list[str]] | None:
    """The price of `code` in `base`, by the shortest chain of rates, and those rates' names."""
    reached: dict[str, tuple[pd.Series | float, list[str]]] = {code: (1.0, [])}
    for currency in (queue := [code]):
        price, chain = reached[currency]
        for name in sorted(series, key=lambda name: name != code + base):
            ends = [name[:3], name[3:]]
            if currency in ends and set(ends) <= {code, base} | TRADED:
                other = ends[1 - ends.index(currency)]
                if other not in reached:
                    rate = series[name] if ends[0] == currency else 1 / series[name]
                    reached[other] = (price * rate).dropna(), [*chain, name]
                    queue.append(other)
    return reached.get(base)


def dollar_rate(code: str) -> tuple[str, str]:
    """Its name and Yahoo's symbol. Yahoo's other rates are rounded too far for a small currency."""
    name = f"{code}USD"
    return (name, CATALOGUE[name].ticker) if name in CATALOGUE else (f"USD{code}", f"{code}=X")
