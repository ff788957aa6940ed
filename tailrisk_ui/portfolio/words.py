"""How a book and its money are spoken of."""

from collections.abc import Iterator

import pandas as pd

from tailrisk_core import Fit
from tailrisk_ui.formats import base_currency
from tailrisk_ui.units import listing, percent


def in_money(fit: Fit) -> str:
    """The end of a column's label."""
    return f"in {base_currency(fit) or 'money'}"


def amount(fit: Fit, money: float) -> str:
    return f"{round(money):,} {base_currency(fit)}".strip()


def span(fit: Fit) -> str:
    horizon = fit.study.horizon
    return f"the next {fit.period}" if horizon == 1 else f"{horizon} {fit.period}s"


def whole(fit: Fit) -> str:
    """What a percent figure is a percent of."""
    return "gross value" if fit.study.holdings else "the portfolio's value"


def describe_value(fit: Fit) -> str:
    book = fit.book
    if not fit.study.holdings:
        return f"Percent figures are of the portfolio's value, {amount(fit, book.value)}."
    return (
        f"Percent figures are of the gross value, {amount(fit, book.value)}, which counts shorts "
        f"as positive. The net value is {amount(fit, sum(book.weights) * book.value)}."
    )


def describe_currencies(fit: Fit) -> str:
    quotes, hedge = fit.returns.quotes, fit.study.hedge
    if not (quotes and quotes.base):
        mixed = quotes and len(set(quotes.currencies.values())) > 1
        return "With no base currency, exchange rates are left out." if mixed else ""
    hedged = [code for code in quotes.rates if code in hedge or "all" in hedge]
    return f"{listing(hedged)} {'is' if len(hedged) == 1 else 'are'} hedged." if hedged else ""


def describe_book(fit: Fit) -> str:
    return f"{describe_value(fit)} {describe_currencies(fit)}".strip()


def describe_positions(fit: Fit) -> str:
    held = [(x, w) for x, w in zip(fit.book.names, fit.book.weights, strict=True) if w]
    if len(held) <= 4:
        return listing([f"{x} {'short ' * (w < 0)}{abs(w):.0%}" for x, w in held])
    if not (fit.study.weights or fit.study.holdings):
        return f"{len(held)} markets in equal parts"
    shorts = sum(weight < 0 for _, weight in held)
    return f"{len(held)} positions" + f", {shorts} of them short" * bool(shorts)


def money_cards(fit: Fit, risk: pd.DataFrame, over: str) -> Iterator[tuple[str, str, str]]:
    for row in risk.to_dict("records"):
        for measure, name in (("var", "VaR"), ("es", "ES")):
            label = f"{name} {percent(row['level'])}: {row[measure]:.2f}%"
            about = (
                f"Over {over}, in percent of {whole(fit)} and in money. Simulation error "
                f"± {amount(fit, row[f'{measure}_error_money'])}."
            )
            yield label, amount(fit, row[f"{measure}_money"]), about
