"""A vine's trees, side by side."""

import html
import re
from typing import Any, NamedTuple

import plotly.graph_objects as go

from tailrisk_core.analysis import FittedModel
from tailrisk_engine.copulas import Edge
from tailrisk_ui import shown, style
from tailrisk_ui.style import FAINT, INK, NEUTRAL, PAPER, line, text
from tailrisk_ui.units import percent
from tailrisk_ui.view import view
from tailrisk_ui.vine.layout import Drawing, Node, Point, arrange, ends, stretched
from tailrisk_ui.vine.tables import parameters
from tailrisk_ui.vine.words import heavier_tail

_ALL_SHOWN = 5  # markets
_EDGES_DRAWN = 15  # of each of a large vine's trees
_LONGEST_NAME = 14
# In pixels: what the first screen of a laptop leaves, and the space between two trees.
_WIDTH, _HEIGHT, _GUTTER = 1000, 370, 20
_FONT, _SMALLEST_FONT = 12, 10
_TAILS = {
    "lower": ("Lower tail heavier", style.LOWER),
    "upper": ("Upper tail heavier", style.UPPER),
    "": ("Tails alike", NEUTRAL),
}


class Tree(NamedTuple):
    number: int
    edges: list[Edge]
    nodes: dict[Node, str]
    labels: list[str]
    drawing: Drawing


def _short(name: str) -> str:
    return style.short(name, _LONGEST_NAME)


def _node_label(names: tuple[str, ...], node: Node, edge: Edge | None, gap: str) -> str:
    """`edge` is what the node was in the tree before."""
    if edge is None:
        return f"<b>{_short(names[min(node)])}</b>"
    label = f"<b>{_short(names[edge.first])}{gap}{_short(names[edge.second])}</b>"
    if len(edge.given) > (2 if len(names) <= _ALL_SHOWN else 1):
        return f"{label}<br>| {len(edge.given)} others"
    return label + "".join(f"<br>| {_short(names[i])}" for i in sorted(edge.given))


def _edge_label(edge: Edge, q: float, in_full: bool) -> str:
    copula = edge.copula
    if not in_full:
        return f"{copula.tau:z.2f}"
    lower, upper = copula.finite_tail_dependence(q)
    return f"<b>{copula.label}</b><br>τ {copula.tau:z.2f}<br>crash {lower:.0%}<br>rally {upper:.0%}"


def _hover(edge: Edge, names: tuple[str, ...], q: float) -> str:
    given = [text(names[i]) for i in sorted(edge.given)]
    rows = [f"{text(names[edge.first])} – {text(names[edge.second])}"]
    rows += [
        f"{'' if i else 'given '}{', '.join(given[i : i + 5])}" for i in range(0, len(given), 5)
    ]
    return "<br>".join([*rows, _edge_label(edge, q, True), parameters(edge.copula)])


def _size(label: str) -> Point:
    """Judged by its letters, for the widest of the usual fonts: only a browser could measure it."""
    rows = html.unescape(re.sub("</?b>", "", label).replace("<br>", "\n")).split("\n")
    ems = (sum(1 if x > "\u2e7f" else 0.62 if x.islower() else 0.72 for x in row) for row in rows)
    return _FONT * max(ems) + 10, 1.3 * _FONT * len(rows) + 8


def _around(edges: list[Edge], market: int) -> list[Edge]:
    """The part of a tree that grows from a market, always along the strongest edge in reach."""
    left = sorted(edges, key=lambda edge: -abs(edge.copula.tau))
    kept = [next(x for x in left if market in (x.first, x.second))]
    while len(kept) < min(_EDGES_DRAWN, len(edges)):
        reached = {node for edge in kept for node in ends(edge)}
        kept.append(next(x for x in left if len(reached & set(ends(x))) == 1))
    return kept


def _tree(model: FittedModel, number: int, around: str = "") -> Tree:
    """A small vine's trees grow downward. A large one's take the way that needs less room."""
    every, few = model.vine.edges, len(model.assets) <= _ALL_SHOWN
    edges = [edge for edge in every if edge.tree == number]
    if shown.too_many(model.assets):
        edges = _around(edges, model.assets.index(around or shown.ranked(model)[0]))
    before = {x.variables: x for x in every if x.tree == number - 1}
    labels = [_edge_label(edge, model.study.crash_share, few) for edge in edges]

    def grown(across: bool) -> Tree:
        gap = " – " if across else "<br>"
        nodes = {
            x: _node_label(model.assets, x, before.get(x), gap) for y in edges for x in ends(y)
        }
        sizes = {node: _size(label) for node, label in nodes.items()}
        drawing = arrange(edges, sizes, list(map(_size, labels)), across)
        return Tree(number, edges, nodes, labels, drawing)

    def cost(tree: Tree) -> tuple[float, float]:
        width, height = tree.drawing[:2]
        return max(width / _WIDTH, 1), width * max(height / _HEIGHT, 1) ** 3

    return grown(False) if few else min(grown(False), grown(True), key=cost)


def _width(trees: list[Tree]) -> float:
    return sum(tree.drawing.width + _GUTTER for tree in trees)


def trees_from(model: FittedModel, first: int = 1, around: str = "") -> list[Tree]:
    """All of a small vine's trees, or as many of a large one's as can be read."""
    end = model.vine.depth + 1
    if len(model.assets) <= _ALL_SHOWN:
        return [_tree(model, number) for number in range(1, end)]
    trees, shrunk = [_tree(model, first, around)], _SMALLEST_FONT / _FONT
    for number in range(first + 1, end):
        tree = _tree(model, number, around)
        too_tall = len(trees) > 1 and shrunk * tree.drawing.height > _HEIGHT
        if too_tall or shrunk * _width([*trees, tree]) > _WIDTH:
            break
        trees.append(tree)
    return trees


def _title(_: FittedModel, trees: list[Tree]) -> str:
    first, last = trees[0].number, trees[-1].number
    return f"Tree {first}" if first == last else f"Trees {first} to {last}"


def _explain(model: FittedModel, trees: list[Tree]) -> str:
    shares = f"λ({percent(model.study.crash_share)})"
    labels = (
        f"Crash and rally are its lower and upper {shares}."
        if len(model.assets) <= _ALL_SHOWN
        else f"Its label is τ, and its colour goes by {shares}; hover for its family."
    )
    later = " After the first tree, all are conditional on the markets that both ends share."
    drawn, every = len(trees[0].edges), len(model.assets) - trees[0].number
    part = f"Of tree {trees[0].number}'s {every} edges, {drawn} around one market are drawn. "
    return (
        f"{part * (drawn < every)}An edge is as wide as its |τ|, and dotted if τ is negative. "
        f"{labels}{later * (model.vine.depth > 1)}"
    )


@view("trees", _title, note=_explain)
def trees_chart(model: FittedModel, trees: list[Tree]) -> go.Figure:
    names, q, width = model.assets, model.study.crash_share, _width(trees)
    height = max(tree.drawing.height for tree in trees)
    scale = min(_WIDTH / width, max(_HEIGHT / height, _SMALLEST_FONT / _FONT), 1)
    height = max(height, 0.85 * _HEIGHT / scale)
    font = {"color": INK, "size": _FONT * scale}
    box = {"showarrow": False, "borderpad": 2, "bgcolor": PAPER, "font": font}
    traces = [line([None], [None], name, colour, 5) for name, colour in _TAILS.values()]
    notes: list[dict[str, Any]] = []
    targets, rules, left = [], [], _GUTTER / 2
    for number, edges, nodes, labels, tight in trees:
        drawing = stretched(tight, height)
        for edge, label, path, (x, y) in zip(
            edges, labels, drawing.paths, drawing.labels, strict=True
        ):
            tau, colour = edge.copula.tau, _TAILS[heavier_tail(edge.copula, q)][1]
            xs, ys = [left + point[0] for point in path], [point[1] for point in path]
            look = colour, 1.2 + 11 * abs(tau), "dot" if round(tau, 2) < 0 else "solid"
            traces.append(line(xs, ys, "", *look, hoverinfo="skip", showlegend=False))
            notes.append(box | {"x": left + x, "y": y, "text": label, "bordercolor": colour})
            targets.append((left + x, y, [edge.first, edge.second], _hover(edge, names, q)))
        for node, (x, y) in drawing.nodes.items():
            colour = style.asset_colour(min(node)) if number == 1 else FAINT
            notes.append(
                box
                | {"x": left + x, "y": y, "text": nodes[node]}
                | {"bordercolor": colour, "borderwidth": 2}
                | {"hovertext": text(", ".join(names[i] for i in sorted(node)))}
            )
        heading = {"text": f"<b>Tree {number}</b>", "showarrow": False, "yanchor": "bottom"}
        notes.append(heading | {"x": left + drawing.width / 2, "y": 1, "yref": "paper"})
        left += drawing.width + _GUTTER
        rule = {"type": "line", "y0": 0, "y1": 1, "yref": "paper"}
        rule_x = dict.fromkeys(("x0", "x1"), left - _GUTTER / 2)
        rules.append(rule | rule_x | {"line": {"color": FAINT, "width": 1}})
    xs, ys, pairs, hovers = map(list, zip(*targets, strict=True))
    traces.append(
        style.click_targets(xs, ys, pairs, 60 if len(names) <= _ALL_SHOWN else 30, hovers)
    )
    chart = style.figure(
        traces,
        height=int(height * scale) + 60,
        annotations=notes,
        shapes=rules[:-1],
        margin={"l": 0, "r": 0, "t": 24, "b": 28},
        legend={"y": 0, "yanchor": "top", "itemclick": False, "itemdoubleclick": False},
    )
    chart.update_xaxes(visible=False, range=[0, width])
    return chart.update_yaxes(visible=False, range=[height + 6, -6])
