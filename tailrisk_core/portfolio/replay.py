"""What today's book would have made of the past. It rests on prices, and on no model."""

import numpy as np
import pandas as pd

from tailrisk_core.portfolio.book import Book
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.calendar_notices import NOTABLE_GAP
from tailrisk_data import log_levels, period_ends
from tailrisk_engine.numerics import Array

CRISES = {
    "Dot-com": ("2000-03-10", "2002-10-09"),
    "Financial crisis": ("2007-08-09", "2009-03-31"),
    "Euro debt": ("2011-07-01", "2012-07-26"),
    "China": ("2015-06-12", "2016-02-11"),
    "Covid": ("2020-02-20", "2020-04-30"),
    "Rate rises": ("2022-01-03", "2022-10-12"),
    "Yen carry": ("2024-07-31", "2024-08-15"),
}
WORST_DAYS = 10


def _held_logs(book: Book, returns: Returns) -> pd.DataFrame:
    """A closed market keeps its last price, and one that is not held has no gap."""
    assert returns.quotes
    logs = log_levels(returns.quotes.prices, returns.changes).ffill(limit_area="inside")
    gross = Book(tuple(map(abs, book.weights)), book.markets, book.rates)
    logs.loc[:, gross.exposures(len(returns.names)) == 0] = 0.0
    return logs


def latest_listing(book: Book, returns: Returns) -> tuple[str, pd.Timestamp] | None:
    """The held market that keeps a replay from reaching as far back as other prices do."""
    firsts = _held_logs(book, returns).apply(pd.Series.first_valid_index)
    is_late = firsts.max() - firsts.min() > NOTABLE_GAP
    return (str(firsts.idxmax()), firsts.max()) if is_late else None


def _logs(book: Book, returns: Returns) -> pd.DataFrame:
    """Over the dates that every held market's prices reach."""
    logs = _held_logs(book, returns)
    if returns.period == "month":  # a month's last price is often dated by its first day
        logs = period_ends(logs, "month")
    return logs.dropna()


def _outcome(book: Book, moves: Array) -> dict[str, float]:
    return {"pnl": float(book.money(moves)), "return": float(book.exactly.result(moves))}


def crises(book: Book, returns: Returns) -> pd.DataFrame:
    """Today's values are bought at the last close before each crisis, and held to its end."""
    logs, rows = _logs(book, returns), []
    for name, (start, end) in CRISES.items():
        before, during = logs[logs.index < start], logs.loc[start:end]
        if len(before) and len(during) and logs.index[-1] >= pd.Timestamp(end):
            moves = (during - before.iloc[-1]).to_numpy().T
            worst = int((path := book.money(moves)).argmin())
            rows.append(
                {"crisis": name, "start": pd.Timestamp(start), "end": pd.Timestamp(end)}
                | _outcome(book, moves[:, -1])
                | {"worst_date": during.index[worst], "worst_pnl": path[worst]}
            )
    columns = ["crisis", "start", "end", "pnl", "return", "worst_date", "worst_pnl"]
    return pd.DataFrame(rows, columns=columns)


def worst_days(book: Book, returns: Returns) -> pd.DataFrame:
    moves = period_ends(_logs(book, returns), returns.period).dropna().diff().iloc[1:]
    worst = moves.iloc[np.argsort(book.money(moves.to_numpy().T))[:WORST_DAYS]]
    return pd.DataFrame({"date": day} | _outcome(book, x.to_numpy()) for day, x in worst.iterrows())
