"""The models against each other, by their losses."""

from itertools import permutations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailrisk_core import Backtest
from tailrisk_core.evaluation import FEWEST_EVENTS, SET_SIZE, daily_losses, mean_error
from tailrisk_core.returns import Outcome
from tailrisk_engine.numerics import Z_95
from tailrisk_ui.backtest.names import model_in_sentence, model_name
from tailrisk_ui.backtest.tables import against_study, at_level
from tailrisk_ui.style import MODEL, NEUTRAL, dots, figure, text
from tailrisk_ui.view import view

_LOSSES = {"fz0": "FZ0", "quantile": "Quantile"}
_SCORES = {"fz0": "VaR and ES: FZ0 loss", "quantile": "VaR alone: quantile loss"}
_MARKS = {
    "yes": ("In the set", MODEL, "circle"),
    "no": ("Out of the set", NEUTRAL, "x"),
    "": ("Too few forecasts for a set", NEUTRAL, "circle-open"),
}


def _in_set(p_value: float) -> str:
    return "" if np.isnan(p_value) else "yes" if p_value > SET_SIZE else "no"


def _expected(result: Backtest, target: int, level: int) -> float:
    return len(result.days(target)) * (1 - result.study.levels[level])


def _oddity(table: pd.DataFrame, expected: float) -> str:
    """The starkest case of a model in the set though one that looks better is out."""
    cases = [
        (excess, kind, kept, out)
        for kind in _LOSSES
        for kept, out in permutations(table.to_dict("records"), 2)
        if kept[f"{kind}_mcs_p"] > SET_SIZE >= out[f"{kind}_mcs_p"]
        if (excess := kept["breaches"] - max(out["breaches"], expected)) > 2 * expected**0.5
        or kept[f"{kind}_loss"] > out[f"{kind}_loss"]
    ]
    if not cases:
        return ""
    _, kind, kept, out = max(cases, key=lambda x: x[0])
    return (
        f" That is why, on {_SCORES[kind].partition(': ')[2]}, “{model_name(kept['model'])}” is in "
        f"with {kept['breaches']} breaches and “{model_name(out['model'])}” is out with "
        f"{out['breaches']}."
    )


def explain_set(result: Backtest, target: int, level: int) -> str:
    return (
        "Bars are 95% intervals: one that crosses zero is a tie with your model. Being in the 90% "
        "confidence set is no pass, for the set does not count breaches. A model is out when "
        "another beats it steadily, even by little, and stays in when its losses are too erratic "
        "to be sure."
    ) + _oddity(result.league_at(target, level), _expected(result, target, level))


def describe_league(result: Backtest, target: int, level: int) -> str:
    rivals = result.league_at(target, level).query("model != 'study'")
    if rivals.empty:
        return "There is no rival to compare your model with."
    if (expected := _expected(result, target, level)) < FEWEST_EVENTS:
        return f"With {expected:.1f} breaches expected, there are too few to rank the models."
    words = [
        against_study(Outcome(*x), expected).split()[0]
        for x in zip(rivals["fz0_dm"], rivals["fz0_dm_p"], strict=True)
    ]
    said = {"better": "better than", "tie": "too close to tell from", "worse": "worse than"}
    if len(words) == 1 and words[0] in said:
        rival = model_in_sentence(rivals["model"].iloc[0])
        return f"On VaR and ES together, the rival ({rival}) is {said[words[0]]} your model."
    counts = {x: words.count(x) for x in said}
    unscored = len(words) - sum(counts.values())
    rest = f"; {unscored} cannot be scored" if unscored else ""
    return (
        f"On VaR and ES together, your model beats {counts['worse']} of {len(words)} rivals, ties "
        f"with {counts['tie']} and loses to {counts['better']}{rest}."
    )


@view(
    "league-chart",
    at_level("Losses against your model"),
    sentence=describe_league,
    note=explain_set,
)
def league_chart(result: Backtest, target: int, level: int) -> go.Figure:
    table, losses = result.league_at(target, level), daily_losses(result, target, level)
    rows = np.arange(len(table))
    traces: list[go.Scatter] = []
    for axis, kind in zip(("x", "x2"), _LOSSES, strict=True):
        gaps = (losses[kind] - losses[kind][0])[table.index]
        means = gaps.sum(axis=1) / max(gaps.shape[1], 1)
        reach = Z_95 * np.array([mean_error(x) for x in gaps])
        standing = table[f"{kind}_mcs_p"].map(_in_set).to_numpy()
        for word, (name, colour, symbol) in _MARKS.items():
            if (own := standing == word).any():
                mark = dots(means[own], rows[own], name, colour, 11, symbol, xaxis=axis)
                bars = {"array": reach[own], "color": colour, "width": 0}
                first = all(x.name != name for x in traces)
                mark.update(error_x=bars, legendgroup=name, showlegend=first, hoverinfo="x")
                traces.append(mark)
    labels = [
        text(f"{model_name(model)} ({count} {'breach' if count == 1 else 'breaches'})")
        for model, count in zip(table["model"], table["breaches"], strict=True)
    ]
    chart = figure(traces, height=150 + 26 * max(len(rows), 3))
    for axis, domain, score in zip(
        ("xaxis", "xaxis2"), ((0, 0.47), (0.53, 1)), _SCORES.values(), strict=True
    ):
        title = f"{score}<br>minus your model's<br>← better · worse →"
        zero = {"zeroline": True, "zerolinecolor": NEUTRAL, "hoverformat": ".3~g"}
        chart.layout[axis] = {"domain": domain, "anchor": "y", "title": title, **zero}
    return chart.update_yaxes(tickvals=rows, ticktext=labels, range=[len(rows) - 0.5, -0.5])


@view(
    "league",
    at_level("League"),
    note="Lower loss is better: quantile loss scores VaR, and FZ0 scores VaR and ES together. "
    "Models are set against yours by Diebold–Mariano. One in the 90% confidence set cannot "
    "be told from the best.",
)
def league_table(result: Backtest, target: int, level: int) -> pd.DataFrame:
    expected, rows = _expected(result, target, level), []
    for found in result.league_at(target, level).to_dict("records"):
        row = {"Model": model_name(found["model"]), "Breaches": found["breaches"]}
        for kind, title in _LOSSES.items():
            outcome, loss = (
                Outcome(found[f"{kind}_dm"], found[f"{kind}_dm_p"]),
                found[f"{kind}_loss"],
            )
            row[f"{title} loss"] = "" if np.isnan(loss) else f"{loss:.4f}"
            against = against_study(outcome, expected) if found["model"] != "study" else ""
            row[f"{title}: against yours"] = against
            row[f"{title}: in the set"] = _in_set(found[f"{kind}_mcs_p"])
        rows.append(row)
    return pd.DataFrame(rows)
