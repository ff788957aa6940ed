"""Figures of a study with no dates, whose stand-in days are shown as row numbers."""

from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from tailrisk_data import is_numbered, row_numbers

if TYPE_CHECKING:
    import plotly.graph_objects as go


def _stands_in(x: Any) -> bool:
    """By its type, so that a name which looks like a date stays a name."""
    last = np.asarray(x).ravel()[-1:]
    if last.size and isinstance(last[0], date | np.datetime64):  # Plotly keeps some as objects
        last = last.astype("datetime64[D]")
    return is_numbered(last)


def _on_the_axis(x: Any) -> bool:
    """Of a mark or a range on an axis of days, where Plotly also takes a day as text."""
    days = np.asarray(x)
    return is_numbered(days.astype("datetime64[D]")) if days.dtype.kind == "U" else _stands_in(x)


def figure_in_rows(figure: "go.Figure") -> "go.Figure":
    traces = [x for x in figure.data if "x" in x and _stands_in(x.x)]
    if not traces:
        return figure
    places = [(trace, "x") for trace in traces]
    places += [(shape, end) for shape in figure.layout.shapes for end in ("x0", "x1")]
    places += [(label, "x") for label in figure.layout.annotations]
    places += [(axis, "range") for axis in figure.select_xaxes()]
    for owner, key in places:
        if _on_the_axis(owner[key]):
            owner[key] = row_numbers(owner[key]).tolist()
    return figure.update_xaxes(title_text="Row", tickformat=",d", hoverformat=",d")
