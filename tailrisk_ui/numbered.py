"""Figures of a study with no dates, whose stand-in days are shown as row numbers."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tailrisk_data.dates.numbered import is_numbered, row_numbers, text_in_rows

if TYPE_CHECKING:
    import plotly.graph_objects as go


def _stands_in(x: Any) -> bool:
    last = np.asarray(x).ravel()[-1:]
    if last.dtype.kind in "UO":
        return any(str(day)[:1] == "5" and text_in_rows(str(day)) != str(day) for day in last)
    return is_numbered(last)


def figure_in_rows(figure: "go.Figure") -> "go.Figure":
    traces = [x for x in figure.data if "x" in x and _stands_in(x.x)]
    if not traces:
        return figure
    places = [(trace, "x") for trace in traces]
    places += [(shape, end) for shape in figure.layout.shapes for end in ("x0", "x1")]
    places += [(label, "x") for label in figure.layout.annotations]
    places += [(axis, "range") for axis in figure.select_xaxes()]
    for owner, key in places:
        if _stands_in(owner[key]):
            owner[key] = row_numbers(owner[key]).tolist()
    return figure.update_xaxes(title_text="Row", tickformat=",d", hoverformat=",d")
