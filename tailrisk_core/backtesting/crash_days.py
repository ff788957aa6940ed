"""The work of replaying some crashes. This is what a worker runs."""

from dataclasses import dataclass

import numpy as np

from tailrisk_core.chain import Chain
from tailrisk_core.dependence.law import OutOfRangeError
from tailrisk_core.portfolio.book import Book
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.risk.stress import shocks_given
from tailrisk_core.rivals.beta import as_regressors, beta_answer, open_rows
from tailrisk_engine.jobs import Entry, stored_as
from tailrisk_engine.numerics import BATCHES, Array, uniform_points


@stored_as("Question book markets source window draws seed")
@dataclass(frozen=True)
class Question:
    book: Book
    markets: int  # the book's own, which come before any shocked signal
    source: int
    window: int
    draws: int
    seed: int


def crps(scenarios: Array, outcome: float) -> float:
    """Twice the quantile loss, averaged over all levels. Lower is better."""
    ordered = np.sort(scenarios)
    levels = (np.arange(len(ordered)) + 0.5) / len(ordered)
    return float(2 * (((outcome < ordered) - levels) * (ordered - outcome)).mean())


def _scored(scenarios: Array, mean: float, outcome: float) -> Array:
    """The mean, the 5% and 95% quantiles, and the score."""
    return np.array([mean, *np.quantile(scenarios, [0.05, 0.95]), crps(scenarios, outcome)])


def _replay(rows: Returns, refit: int, row: int, question: Question, chain: Chain) -> Entry:
    book, own, source, seed = question.book, question.markets, question.source, question.seed
    history, moves = (
        rows[refit - question.window : row],
        rows.values[row],
    )  # the day is out of reach
    outcome = float(book.result(moves[:own]))
    forecast = chain.fit(history[: question.window], BATCHES, seed)(history).on_calendar(history)
    shock = (moves[source] - forecast.mean[source]) / forecast.volatility[source]
    points = uniform_points(question.draws, len(moves), history.seed(seed))
    try:
        given = forecast.returns_of(shocks_given(forecast, {source: shock}, points))
        results = book.result(given[:own])
        ours = _scored(results, float(results.mean()), outcome)
    except OutOfRangeError:
        ours = np.full(4, np.nan)
    # The beta is told as well which markets are closed on the day.
    past = history.values[open_rows(history, [source])]
    results = book.result((past * (forecast.volatility > 0)).T[:own])
    x, fall = (as_regressors(rows, [source], x[..., [source]]) for x in (past, moves))
    beta = beta_answer(x, results, fall)
    return {
        "move": moves[source],
        "outcome": np.array(outcome),
        "model": ours,
        "beta": _scored(beta.scenarios, beta.mean, outcome),
        "flag": np.array("; ".join(forecast.warnings)),
    }


def replay_crashes(
    rows: Returns, days: list[tuple[int, int]], question: Question, chains: dict[str, Chain]
) -> dict[str, Entry]:
    found = {}
    for key, chain in chains.items():
        each = [_replay(rows, refit, row, question, chain) for refit, row in days]
        found[key] = {name: np.array([day[name] for day in each]) for name in each[0]}
    return found
