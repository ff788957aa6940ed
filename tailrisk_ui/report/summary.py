"""The report's first page, which can be read alone."""

from collections.abc import Iterable
from itertools import accumulate
from textwrap import shorten

from tailrisk_core import Backtest, Fit
from tailrisk_engine import Notice, Severity, gravest_first
from tailrisk_ui.backtest.words import (
    covar_verdict,
    describe_unfinished,
    fallback_notices,
    model_verdict,
)
from tailrisk_ui.notices import for_report
from tailrisk_ui.overview.figures import describe_forecast
from tailrisk_ui.overview.record import recent_path
from tailrisk_ui.overview.tables import crash_pairs, forecast
from tailrisk_ui.portfolio.words import describe_book, describe_positions
from tailrisk_ui.view import Parts, View

_WARNINGS, _WARNING_LENGTH = 4, 560  # at most so many, in so many characters
_CHART_HEIGHT = 170
_NO_WARNING = "None from the data or the fitting. Tests of fit are in the later sections."


def _risk(fit: Fit) -> Parts:
    yield describe_forecast(fit)
    yield f"Held: {describe_positions(fit)}. {describe_book(fit)}"
    yield forecast(fit)._replace(
        note=f"At 99%, value at risk (VaR) is the loss exceeded in one {fit.period} of a hundred, "
        "and expected shortfall (ES) the average of such losses. Errors are the simulation's alone."
    )


def _verdicts(fit: Fit, result: Backtest | None) -> Parts:
    if result is None:
        yield (
            "No backtest was run to its end with these settings, so nothing here shows that these "
            "forecasts can be trusted."
        )
        return
    path, verdict = recent_path(result), model_verdict(result, "study")
    yield f"VaR and ES: {verdict.outcome}. {path.sentence}"
    if len(result.assets) > 1:
        yield f"CoVaR (a market's VaR when another is in distress): {covar_verdict(result).text}"
    yield describe_unfinished(fit.study, result)
    yield path.without_sentence()._replace(
        make=lambda: path.make().update_layout(height=_CHART_HEIGHT, yaxis_title="Return (%)"),
        note=f"A breach is a {result.period} that lost more than its VaR.",
    )


def _pairs(fit: Fit) -> Parts:
    yield crash_pairs(fit)


def _warnings(fit: Fit, result: Backtest | None, more: Iterable[Notice]) -> Parts:
    """Every grave notice, and then as many others as there is room for, the data's last."""
    tested = (*result.notices, *fallback_notices(result, ["study"])) if result else ()
    every = gravest_first(
        sorted([*more, *fit.notices, *tested], key=fit.returns.notices.__contains__)
    )
    doubts = [x for x in every if x.severity is not Severity.NOTE]
    lines = [shorten(for_report(x), _WARNING_LENGTH) for x in doubts]
    room = sum(total <= _WARNING_LENGTH for total in accumulate(map(len, lines[:_WARNINGS])))
    count = max(room, sum(x.severity is Severity.GRAVE for x in doubts))
    yield from lines[:count] or [_NO_WARNING]
    if rest := len(lines) - count:
        yield f"The Warnings section has {rest} more."


def parts(
    fit: Fit, result: Backtest | None, more: Iterable[Notice] = ()
) -> dict[str, Iterable[View | str]]:
    found: dict[str, Iterable[View | str]] = {
        "Risk": _risk(fit),
        "Verdicts": _verdicts(fit, result),
    }
    if len(fit.assets) > 1:
        found["Strongest crash pairs"] = _pairs(fit)
    return found | {"Main warnings": _warnings(fit, result, more)}
