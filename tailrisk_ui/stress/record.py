"""Has the stress test held on real crashes? Its verdict, its chart and its tables."""

import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.evaluation import FEWEST_CRASHES, WORSE, CrashRecord
from tailrisk_data import date_text
from tailrisk_engine import Kind, Notice
from tailrisk_ui.stress.scenario import is_level
from tailrisk_ui.stress.tables import crash_text, with_plain_dates
from tailrisk_ui.style import FAINT, LOWER, MODEL, NEUTRAL, dots, figure, line
from tailrisk_ui.units import OWN_UNIT
from tailrisk_ui.view import view

_COVERAGE = {
    "held": "which is within chance",
    "too mild": "so the stress test was too mild",
    "too harsh": "so its bad end was too harsh",
    "too few": f"but a verdict needs {FEWEST_CRASHES} or more",
}
_AGAINST_BETA = {
    "better": "better by more than chance",
    "worse": "worse by more than chance",
    "tie": "a difference within chance",
    "too few": "on too few to tell them apart",
}


def describe_test(fit: Fit, market: str, threshold: float) -> str:
    return (
        f"This replays each {fit.period} when {crash_text(fit, market, threshold)}. The model is "
        f"given earlier prices and that one move, and forecasts today's book; so does a beta."
    )


def verdict(fit: Fit, record: CrashRecord) -> str:
    total, count = len(record.days), len(record.answered)
    days = f"{total:,} {record.period}{'s' if total > 1 else ''}"
    text = f"{crash_text(fit, record.market, record.threshold)} on {days} that could be replayed."
    if not count:
        return f"{text} The model refused every one."
    if record.refused:
        text += f" The model refused {record.refused}, which no score counts."
    text += (
        f" The outcome was worse than the model's range on {record.below_range.sum()} of "
        f"{count:,}, where {WORSE * count:.1f} would be expected, {_COVERAGE[record.coverage]}."
    )
    if pd.isna(record.score_ratio):
        return text
    return (
        f"{text} Its error (CRPS) was {record.score_ratio:.2f} times the beta's, "
        f"{_AGAINST_BETA[record.against_beta]}."
    )


def doubts(record: CrashRecord | None) -> tuple[Notice, ...]:
    """What a record holds against the model's answer, to be said wherever that is given."""
    if not record:
        return ()
    count, faults = len(record.answered), []
    if record.coverage == "too mild":
        faults.append(f"{record.below_range.sum()} outcomes were worse than its range")
    if record.against_beta == "worse":
        faults.append(f"its error was {record.score_ratio:.2f} times the beta's")
    text = f"The stress test fell short on {count:,} real crashes of {record.market}: "
    return (Notice(Kind.FAILED_STRESS, text + ", and ".join(faults)),) if faults else ()


@view(
    "crash-record",
    "Forecast against outcome on real crashes",
    sentence=verdict,
    note="Each point is one {day}. Below the line, the book did worse than was forecast.",
)
def chart(_: Fit, record: CrashRecord) -> go.Figure:
    days, answered, below = record.days, record.answered, record.below_range
    values = days[["mean", "beta_mean", "outcome"]]
    ends = [values.min().min(), values.max().max()]

    def points(rows: pd.DataFrame, x: str, name: str, colour: str, symbol: str) -> go.Scatter:
        dates = list(map(date_text, rows["date"]))
        return dots(rows[x], rows["outcome"], name, colour, 7, symbol, hovertext=dates)

    traces = [
        line(ends, ends, "A perfect forecast", NEUTRAL, 1.2),
        points(days, "beta_mean", "Beta", FAINT, "diamond"),
        points(answered[~below], "mean", "Model", MODEL, "circle"),
        points(answered[below], "mean", "Model, worse than its range", LOWER, "x"),
    ]
    return figure(traces, "The book's forecast return (%)", "Its outcome (%)", 320)


@view(
    "crash-scores",
    "Stress test's scores",
    note="Of the book's return, on the {days} that the model answered. CRPS is an error that "
    "judges the whole forecast, range and all; lower is better. One outcome in twenty should lie "
    "beyond each end of the range. Only the first shocked market is tested, one {day} at a time. "
    "If it is held, its own part is known to both.",
    if_empty="The model answered none.",
)
def scores(record: CrashRecord) -> pd.DataFrame:
    days = record.answered
    outcome = days["outcome"]
    rows = [
        {
            "Answer": name,
            "Mean forecast (%)": days[f"{prefix}mean"].mean(),
            "Mean outcome (%)": outcome.mean(),
            "Mean miss (%)": (days[f"{prefix}mean"] - outcome).abs().mean(),
            "CRPS": days[f"{prefix}crps"].mean(),
            "Worse than range": int((outcome < days[f"{prefix}low"]).sum()),
            "Better than range": int((outcome > days[f"{prefix}high"]).sum()),
            "Of": len(days),
        }
        for name, prefix in (("Model", ""), ("Beta", "beta_"))
    ]
    return pd.DataFrame(rows if len(days) else [])


@view("crashes", "Real crashes", note="The book's returns, with the worst outcome first.")
def crashes(fit: Fit, record: CrashRecord) -> pd.DataFrame:
    days = record.days.sort_values("outcome", kind="stable")
    unit = OWN_UNIT if is_level(fit, record.market) else "%"
    labels = {"date": "Date", "move": f"Move of {record.market} ({unit})", "outcome": "Outcome (%)"}
    labels |= {"mean": "Model (%)", "low": "From (%)", "high": "To (%)", "beta_mean": "Beta (%)"}
    remark = pd.Series("", days.index).mask(days["outcome"] < days["low"], "Worse than range")
    remark = remark.mask(days["mean"].isna(), "Refused")
    return with_plain_dates(days[list(labels)].rename(columns=labels).assign(Remark=remark))
