"""A study's book, from its weights or from its holdings at the last prices."""

from collections import defaultdict
from dataclasses import replace

from tailrisk_core.portfolio.book import NONE, Book
from tailrisk_core.returns.aligned import Quotes, Returns
from tailrisk_core.study import Study
from tailrisk_data import CASH, held_assets, holdings_of, major_unit
from tailrisk_engine import NoPortfolioError, TailriskError


def _last(quotes: Quotes, name: str | None) -> float:
    return float(quotes.prices[name].dropna().iloc[-1]) if name else 1.0


def _values(study: Study, assets: tuple[str, ...], quotes: Quotes) -> dict[tuple[str, str], float]:
    """In the base currency, by asset and currency. Every asset has a position, if only of 0."""
    values = defaultdict(float, {(x, _currency(quotes.currencies.get(x))): 0.0 for x in assets})
    for asset, quantity, value, written in holdings_of(study).rows:
        quoted = written if asset == CASH else quotes.currencies.get(asset)
        if value is None:
            unit = major_unit(quoted)[1] if quoted else 1.0
            price = unit * _last(quotes, None if asset == CASH else asset)
            value = (quantity or 0.0) * price * _last(quotes, quotes.rates.get(_currency(quoted)))
        values[asset, _currency(quoted) or quotes.base * (asset == CASH)] += value
    return values


def _currency(quoted: str | None) -> str:
    return major_unit(quoted)[0] if quoted else ""


NO_PORTFOLIO = (
    "This study has no portfolio: all its series are taken as changes, and cannot be held. Their "
    "volatility, tails, dependence and CoVaR need none"
)


def has_portfolio(returns: Returns) -> bool:
    return len(returns.changes) < len(returns.names)


def _weights(study: Study, returns: Returns) -> tuple[float, ...]:
    """One for each market that can be held. Only zero may be given to another."""
    if not study.weights:
        return study.weights_for(returns.assets) if returns.assets else ()
    given = dict(zip(returns.chosen, study.weights_for(returns.chosen), strict=True))
    for name in (name for name in returns.changes if given[name]):
        raise TailriskError(
            f"{name} is taken as changes, and cannot be held. Give it the weight 0."
        )
    return tuple(given[name] for name in returns.assets)


def book_of(study: Study, returns: Returns) -> Book:
    """Percent figures are of the holdings' gross value: longs, shorts and cash, all as positive."""
    assets, quotes, value = returns.assets, returns.quotes, study.portfolio_value
    rates, currencies = (quotes.rates, quotes.currencies) if quotes else ({}, {})
    for code in set(study.hedge) - {*rates, "all"}:
        foreign = (
            f"those are {', '.join(rates)}" if rates else "it has none without a base currency"
        )
        raise TailriskError(
            f"{code} cannot be hedged, as it is no foreign currency here: {foreign}."
        )
    for name in (name for name in returns.changes if name in held_assets(study)):
        raise TailriskError(
            f"{name} is taken as changes, and cannot be held. Take it out of the holdings; it "
            "can stay among the assets."
        )
    weights = _weights(study, returns)
    if not has_portfolio(returns):
        raise NoPortfolioError(f"{NO_PORTFOLIO}.")
    if study.holdings and quotes:
        values = _values(study, assets, quotes)
        if not (value := sum(map(abs, values.values()))):
            raise TailriskError("The holdings are worth nothing: every position is zero.")
        held, weights = list(values), tuple(x / value for x in values.values())
    else:
        held = [(name, _currency(currencies.get(name))) for name in assets]
    names = tuple(
        f"Cash {code}".strip() if i >= len(assets) else x for i, (x, code) in enumerate(held)
    )
    book = Book(weights, exact=study.pnl == "exact", value=value, names=names)
    if len(held) == len(assets) and not (rates or returns.changes):
        return book
    exposed = {} if "all" in study.hedge else {x: rates[x] for x in rates if x not in study.hedge}
    return replace(
        book,
        markets=(*map(returns.names.index, assets), *[NONE] * (len(held) - len(assets))),
        unheld=tuple(map(returns.names.index, returns.changes)),
        rates=tuple(returns.names.index(exposed[x]) if x in exposed else NONE for _, x in held),
    )
