"""Leaders on the left and followers on the right, so that every arrow runs one way."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from tailrisk_core.dependence import Lagged
from tailrisk_ui.spillover.leads import later
from tailrisk_ui.style import INK, PAPER, asset_colour, click_targets, figure, short, text
from tailrisk_ui.view import view

_MOST_ARROWS, _MOST_INTO_ONE = 16, 3  # the second holds only where some must be left out
_SWEEPS = 4
_OTHER_END = {"source": "target", "target": "source"}


def _arrows(lagged: Lagged, only: str | None) -> pd.DataFrame:
    """One for each pair, at its strongest lag."""
    leads = lagged.leads.drop_duplicates(["source", "target"])
    return leads[leads["source"] == only] if only else leads


def _drawn(arrows: pd.DataFrame) -> pd.DataFrame:
    if len(arrows) <= _MOST_ARROWS:
        return arrows
    return arrows.groupby("target").head(_MOST_INTO_ONE)[:_MOST_ARROWS]


def lay_out(arrows: pd.DataFrame) -> pd.DataFrame:
    """Adds the heights, from 0 to 1, of each arrow's two markets and of its two ends.

    Each market moves to the mean height of its partners, which undoes most crossings.
    """
    arrows = arrows.assign(target_y=pd.factorize(arrows["target"])[0])
    for end in ("source", "target") * _SWEEPS:
        pull = arrows.groupby(end, sort=False)[f"{_OTHER_END[end]}_y"].mean()
        arrows[f"{end}_y"] = arrows[end].map((pull.rank(method="first") - 0.5) / len(pull))
    room = 0.11 / max(arrows["source"].nunique(), arrows["target"].nunique(), 4)
    for end, other in _OTHER_END.items():  # ends fan out, so that no head hides another
        partners = arrows.groupby(end)[f"{other}_y"]
        sizes = partners.transform("size")
        step = (6 * room / sizes).clip(upper=1.6 * room)
        arrows[f"{end}_end"] = arrows[f"{end}_y"] + step * (partners.rank() - (sizes + 1) / 2)
    return arrows


def _explain(lagged: Lagged, _: tuple[str, ...], only: str | None = None) -> str:
    arrows, period = _arrows(lagged, only), lagged.period
    dashed = " A dashed one looks like only closing hours."
    limit = (
        f" Of {len(arrows):,}, the strongest {len(_drawn(arrows))} are drawn, with at most "
        f"{_MOST_INTO_ONE} into one market. The table has all."
    )
    return (
        f"An arrow says how often one of the leader's worst {period}s is followed by one of the "
        f"follower's: the next {period}, unless it says otherwise."
        f"{dashed * bool(_drawn(arrows)['closing_hours'].any())}"
        f"{limit * (len(arrows) > _MOST_ARROWS)}"
    )


@view("network", "Who follows whom", note=_explain)
def network(lagged: Lagged, names: tuple[str, ...], only: str | None = None) -> go.Figure:
    arrows = lay_out(_drawn(_arrows(lagged, only)))
    traces: list[go.Scatter] = []
    notes: list[dict[str, Any]] = []
    most_in = int(arrows["target"].value_counts().max())
    for row in arrows.itertuples():
        colour, width = (
            asset_colour(names.index(row.source)),
            1 + 3 * row.share / arrows.share.max(),
        )
        style = {"color": colour, "width": width, "dash": "9px,3px" if row.closing_hours else None}
        head = {"symbol": "arrow", "angleref": "previous", "size": [0, 9 + width], "opacity": 1}
        traces.append(
            go.Scatter(
                x=[0, 1], y=[row.source_end, row.target_end], mode="lines+markers", line=style,
                marker=head | {"color": colour, "line": {"width": 0}}, hoverinfo="skip",
            )
        )  # fmt: skip
        # Labels of arrows into one market are staggered, since these converge.
        place = (arrows["target_end"][arrows["target"] == row.target] < row.target_end).sum()
        x = 0.92 - 0.07 * place if most_in > 1 else 0.6
        y = row.source_end + x * (row.target_end - row.source_end)
        when = later(row.lag, lagged.period)
        label = f"{row.share:.0%}" + f" {when}" * (row.lag > 1 or most_in == 1)
        notes.append(_box(x, y, label, colour) | {"borderpad": 1})
        about = f"{row.target} after {row.source}, {when}: {row.share:.0%}"
        about += f" ({row.low:.0%} to {row.high:.0%})"
        traces.append(click_targets([x], [y], None, 24, [text(about)]))
    for end, x, anchor, heading in (
        ("source", 0, "right", "Leads"),
        ("target", 1, "left", "Follows"),
    ):
        side = {"x": x, "xanchor": anchor, "xshift": 8 * x - 4}
        notes.append(side | {"y": 1, "yref": "paper", "yanchor": "bottom", "text": heading})
        for name, y in arrows.groupby(end)[f"{end}_y"].first().items():
            box = _box(x, y, f"<b>{short(name)}</b>", asset_colour(names.index(name)))
            notes.append(box | side | {"borderwidth": 3, "borderpad": 6})
    rows = max(arrows["source"].nunique(), arrows["target"].nunique())
    notes = [note | {"showarrow": False} for note in notes]
    chart = figure(traces, height=max(60 + 70 * min(rows, 4), 40 + 52 * rows), annotations=notes)
    chart.update_layout(showlegend=False, margin_t=22).update_yaxes(visible=False, range=[1, 0])
    return chart.update_xaxes(visible=False, range=[-0.28, 1.28])


def _box(x: float, y: float, label: str, colour: str) -> dict[str, Any]:
    look = {"bgcolor": PAPER, "bordercolor": colour, "font": {"color": INK}}
    return {"x": x, "y": y, "text": label} | look
