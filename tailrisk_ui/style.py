"""The one look of every figure. Its colours suit light, dark and colour-blind eyes."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go

LOWER, UPPER, NEUTRAL = "#D1495B", "#3A86C8", "#8793A0"
MODEL = "#14958A"
FAINT = "rgba(135,147,160,0.45)"
INK, PAPER = "#1F2933", "#F4F6F8"
# After Okabe and Ito's and Tol's palettes, less the red and blue that mean the tails.
_ASSETS = (
    *("#E69F00", "#009E73", "#9A6FD0", "#56B4E9", "#CC79A7", "#A6761D"),
    *("#A3B52A", "#44AA99", "#EE7733", "#7788AA", "#AA4499", "#C9B27C"),
)

_TEMPLATE = go.layout.Template(
    layout={
        "font": {"size": 13},
        "colorway": _ASSETS,
        "xaxis": {"automargin": True, "gridcolor": "rgba(135,147,160,0.2)", "zeroline": False},
        "yaxis": {"automargin": True, "gridcolor": "rgba(135,147,160,0.2)", "zeroline": False},
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
)


def asset_colour(position: int) -> str:
    return _ASSETS[position % len(_ASSETS)]


def side_colour(side: str) -> str:
    return LOWER if side == "lower" else UPPER


def text(users_text: str) -> str:
    """Plotly reads tags and links in any label."""
    return html.escape(users_text, quote=False)


def short(name: str, longest: int = 18) -> str:
    """For an axis or a node. The end is kept too, since that tells share classes apart."""
    if len(name) <= longest:
        return text(name)
    end = longest // 2 - 1
    return text(f"{name[: longest - end - 1].rstrip()}…{name[-end:].lstrip()}")


def figure(
    traces: list[Any], x: str = "", y: str = "", height: int = 380, **layout: Any
) -> go.Figure:
    # Margins and legend are set outside the template, where Streamlit's theme leaves them alone.
    base = {
        "template": _TEMPLATE,
        "height": height,
        # A saved figure cannot take the page's own font along, and its labels would no longer fit.
        "font": {"family": "Helvetica, Arial, sans-serif"},
        # If an axis outgrows its margin, Plotly widens that and draws everything a second time.
        "margin": {"l": 80 if y else 10, "r": 10, "t": 34, "b": 62 if x else 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "xaxis": {"title": {"text": text(x) or None, "standoff": 14}},
        "yaxis": {"title": {"text": text(y) or None, "standoff": 18}},
    }
    return go.Figure(traces, base).update_layout(**layout)


def _trace(x: Any, y: Any, name: str, **more: Any) -> go.Scatter:
    return go.Scatter(x=x, y=y, name=text(name), yhoverformat=".4~g", **more)


def line(
    x: Any, y: Any, name: str, colour: str, width: float = 2, dash: str = "solid", **more: Any
) -> go.Scatter:
    style = {"color": colour, "width": width, "dash": dash}
    return _trace(x, y, name, mode="lines", line=style, **more)


def dots(
    x: Any, y: Any, name: str, colour: str, size: float = 5, symbol: str = "circle", **more: Any
) -> go.Scatter:
    style = {"color": colour, "size": size, "symbol": symbol}
    return _trace(x, y, name, mode="markers", marker=style, **more)


def click_targets(x: Any, y: Any, payloads: Any, size: float, hover: Any = None) -> go.Scatter:
    """Invisible points, since neither a heat map's cells nor a label can be selected."""
    return go.Scatter(
        x=x, y=y, customdata=payloads, mode="markers", showlegend=False, hovertext=hover,
        hoverinfo="text" if hover else "none", marker={"size": size, "color": "rgba(0,0,0,0)"},
    )  # fmt: skip


def band(x: Any, low: Any, high: Any, name: str, colour: str) -> go.Scatter:
    known = np.isfinite(low) & np.isfinite(high)
    x, low, high = (np.asarray(values)[known] for values in (x, low, high))
    return go.Scatter(
        x=np.concatenate((x, x[::-1])), y=np.concatenate((low, high[::-1])), name=text(name),
        mode="none", fill="toself", fillcolor=colour, opacity=0.18, hoverinfo="skip",
    )  # fmt: skip


def limits(begin: float, end: float, low: float, high: float, name: str) -> go.Scatter:
    return line(
        [begin, end, None, begin, end], [low, low, None, high, high], name, NEUTRAL, 1.2, "dash"
    )


def mark_x(
    chart: go.Figure, x: Any, label: str, colour: str = NEUTRAL, row: int = 0, side: str = "left"
) -> go.Figure:
    """A labelled vertical line. `side` is the label's anchor, and `row` steps it down."""
    style = {"color": colour, "width": 1.5, "dash": "dot"}
    chart.add_shape(type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line=style)
    return chart.add_annotation(
        x=x, y=1, yref="paper", yanchor="top", yshift=-20 * row, xanchor=side,
        text=text(label), showarrow=False, font={"color": colour},
    )  # fmt: skip
