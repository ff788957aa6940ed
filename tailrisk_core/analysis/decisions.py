"""What a forecast means for a portfolio, as tables. Each `_error` is a Monte Carlo one."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tailrisk_core.portfolio.allocation import Allocation, tail_losses
from tailrisk_core.portfolio.book import LOG_GAP, Book, simple
from tailrisk_core.risk.measures import NOISY_ES, Measure, var_and_es
from tailrisk_engine import Kind, Notice, Remedy
from tailrisk_engine.numerics import BATCHES, Array, batch_error, tail_risk


def risk_table(levels: Sequence[float], var: Measure, es: Measure) -> pd.DataFrame:
    columns = {"level": levels, "var": var.value, "es": es.value}
    return pd.DataFrame(columns | {"var_error": var.error, "es_error": es.error})


def with_money(scenarios: Array, book: Book, levels: Sequence[float]) -> pd.DataFrame:
    percent, money = (
        risk_table(levels, *var_and_es(x(scenarios), levels)) for x in (book.result, book.money)
    )
    return percent.join(money.drop(columns="level").add_suffix("_money"))


def _batches(scenarios: Array) -> list[Array]:
    return np.split(scenarios, BATCHES, axis=-1)


def contributions(scenarios: Array, names: Sequence[str], book: Book, level: float) -> pd.DataFrame:
    """A row for each market with a price, currencies among them. The parts sum to ES."""

    def losses(x: Array) -> Array:
        own, result = simple(x) if book.exact else x, book.result(x)
        return np.array([tail_losses(rows, result, level) for rows in (own, book.parts(x))])

    (each, parts), errors = (
        losses(scenarios),
        batch_error(np.array([*map(losses, _batches(scenarios))])),
    )
    money = (
        tail_losses(book.exactly.parts(scenarios), book.money(scenarios), level) * book.value / 100
    )
    columns = {"asset": names, "weight": book.exposures(len(names)), "mes": each}
    columns |= {"mes_error": errors[0], "es_part": parts, "es_part_error": errors[1]}
    return pd.DataFrame(
        columns | {"es_share": parts / (parts.sum() or np.nan), "es_part_money": money}
    ).drop(index=list(book.unheld))


def what_if(scenarios: Array, book: Book, level: float) -> pd.DataFrame:
    """The change in VaR and ES, in money, from closing each position into the base currency."""

    def risk(result: Array) -> Array:
        money = result * book.value / 100
        whole, parts = (
            np.array(tail_risk(x, [level])[:2])[..., 0] for x in (money, money.reshape(BATCHES, -1))
        )
        return np.column_stack((whole, parts))

    total, gains = book.exactly.result(scenarios), simple(book.position_logs(scenarios))
    now, rows = risk(total), []
    for i in np.flatnonzero(book.weights).tolist():
        after = risk(total - book.weights[i] * gains[i])
        change = after - now
        value = book.weights[i] * book.value
        rows.append(
            (
                book.names[i],
                value,
                level,
                *after[:, 0],
                *change[:, 0],
                *batch_error(change[:, 1:].T),
            )
        )
    measures = [
        f"{x}{kind}_money" for kind in ("", "_change", "_change_error") for x in ("var", "es")
    ]
    return pd.DataFrame(rows, columns=["position", "value", "level", *measures])


def best_weights(
    scenarios: Array, names: Sequence[str], book: Book, allocation: Allocation
) -> pd.DataFrame:
    best, *others = (allocation.best_weights(x, book) for x in (scenarios, *_batches(scenarios)))
    return pd.DataFrame(
        {"asset": names, "weight": best, "weight_error": batch_error(np.array(others))}
    )


def risk_notices(
    scenarios: Array, book: Book, levels: Sequence[float], span: str
) -> Iterator[Notice]:
    """Of a percent figure far from the exact one, and of a noisy ES."""
    shown, exact = (
        risk_table(levels[-1:], *var_and_es(x.result(scenarios), levels[-1:])).iloc[0]
        for x in (book, book.exactly)
    )
    level = f"{100 * levels[-1]:g}%"
    for name, column in (("ES", "es"), ("VaR", "var")):
        if abs(shown[column] - exact[column]) > LOG_GAP * abs(exact[column]):
            text = (
                f"Summing log returns gives a {level} {name} of {shown[column]:.2f}% over {span}, "
                f"but revaluing the book gives {exact[column]:.2f}%. Money is exact"
            )
            yield Notice(Kind.LOG_SUM, text, remedy=Remedy("Revalue exactly", {"pnl": "exact"}))
            break
    if (noise := max(x["es_error"] / (abs(x["es"]) or 1) for x in (shown, exact))) > NOISY_ES:
        text = f"The {level} ES over {span} is uncertain by {noise:.0%} through simulation alone"
        yield Notice(Kind.NOISY_ES, text)
