"""A vine's trees as graphs."""

from collections import defaultdict

import plotly.graph_objects as go

from tailrisk_core import Fit
from tailrisk_core.dependence.vine import Edge, Vine
from tailrisk_ui.style import FAINT, INK, PAPER, asset_colour, click_targets, figure, line, text
from tailrisk_ui.view import view

Node = frozenset[int]

_MOST_COLUMNS = 4
_LONGEST_NAME = 14


def _ends(edge: Edge) -> tuple[Node, Node]:
    return edge.given | {edge.first}, edge.given | {edge.second}


def tidy_layout(edges: list[Edge]) -> dict[Node, tuple[int, float]]:
    """(depth, lane) of each node, from the tree's centre. Each leaf has a lane to itself."""
    neighbours = defaultdict(list)
    for one, other in map(_ends, edges):
        neighbours[one].append(other)
        neighbours[other].append(one)

    def laid_out_from(root: Node) -> dict[Node, tuple[int, float]]:
        places: dict[Node, tuple[int, float]] = {}
        leaves = 0

        def place(node: Node, parent: Node | None, depth: int) -> float:
            nonlocal leaves
            lanes = [place(child, node, depth + 1) for child in neighbours[node] if child != parent]
            if not lanes:
                lanes, leaves = [leaves], leaves + 1
            places[node] = depth, (lanes[0] + lanes[-1]) / 2
            return places[node][1]

        place(root, None, 0)
        return places

    return min(map(laid_out_from, neighbours), key=lambda places: max(places.values())[0])


def _short(name: str) -> str:
    return text(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…")


def _node_label(vine: Vine, node: Node, names: tuple[str, ...], roomy: bool) -> str:
    if len(node) == 1:
        return f"<b>{_short(names[min(node)])}</b>"
    edge = next(e for e in vine.edges if e.given | {e.first, e.second} == node)
    label = f"<b>{_short(names[edge.first])}<br>{_short(names[edge.second])}</b>"
    if len(edge.given) > (2 if roomy else 1):
        return f"{label}<br>given {len(edge.given)} others"
    return label + "".join(f"<br>| {_short(names[i])}" for i in sorted(edge.given))


def _edge_label(edge: Edge, roomy: bool) -> str:
    lower, upper = edge.copula.tail_dependence
    gap = "  " if roomy else "<br>"
    gap = f" (conditional){gap}" if edge.given and roomy else gap
    return (
        f"<b>{edge.copula.label}</b>{gap}τ {edge.copula.tau:.2f}<br>"
        f"λ<sub>L</sub> {lower:.2f}  λ<sub>U</sub> {upper:.2f}"
    )


def describe_vine(fit: Fit) -> str:
    study, edges = fit.study, fit.view().vine.edges
    if study.vine == "c":
        how = "you chose it" if study.order else "it has the largest sum of |τ| with the others"
        return f"The root is {fit.assets[edges[0].first]}, because {how}."
    if study.vine == "d":
        start = ", after the start that you chose" if study.order else ""
        return f"The path is the one with the largest sum of |τ|{start}."
    return "Each tree joins the pairs with the largest sum of |τ|."


@view(lambda _, tree: f"tree-{tree}", lambda _, tree: f"Tree {tree}")
def tree_chart(fit: Fit, tree: int) -> go.Figure:
    """Shallow trees grow to the right, and deep ones downward, where there is always more room."""
    vine, names = fit.view().vine, fit.assets
    edges = [edge for edge in vine.edges if edge.tree == tree]
    places = tidy_layout(edges)
    depth, lanes = max(places.values())[0], max(lane for _, lane in places.values())
    across = depth < _MOST_COLUMNS
    at = {node: (d, -lane) if across else (lane, -d) for node, (d, lane) in places.items()}

    traces, labels = [], []
    box = {"showarrow": False, "borderpad": 4, "bgcolor": PAPER}
    for edge in edges:
        (x0, y0), (x1, y1) = (at[n] for n in sorted(_ends(edge), key=places.__getitem__))
        # An edge turns into its child's lane early, so no two labels can share a place.
        turn = (x0 + 0.25, y1) if across else (x1, y0 - 0.28)
        width = 1.5 + 9 * abs(edge.copula.tau)
        path = [x0, turn[0], x1], [y0, turn[1], y1]
        traces.append(line(*path, "", FAINT, width, hoverinfo="skip"))
        x, y = (x0 + 0.52, y1) if across else (x1, y0 - 0.52)
        traces.append(click_targets([x], [y], [[edge.first, edge.second]], 70))
        font = {"color": INK, "size": 12 if across else 11}
        labels.append(box | {"x": x, "y": y, "text": _edge_label(edge, across), "font": font})
    for node, (x, y) in at.items():
        colour = asset_colour(min(node)) if tree == 1 else FAINT
        labels.append(
            box
            | {"x": x, "y": y, "text": _node_label(vine, node, names, across)}
            | {"font": {"color": INK, "size": 13 if across else 11}}
            | {"bordercolor": colour, "borderwidth": 3}
            | {"hovertext": text(", ".join(names[i] for i in sorted(node)))}
        )
    lane_height = 64 + 14 * min(tree - 1, 3)
    height = (lanes + 1) * lane_height if across else (depth + 0.5) * (lane_height + 80)
    chart = figure(
        traces, height=int(height) + 20, annotations=labels, showlegend=False, margin_t=10
    )
    x_range = [-0.15 * depth, 1.15 * depth] if depth < 2 else [-0.25, depth + 0.25]
    chart.update_xaxes(visible=False, range=x_range if across else [-0.5, lanes + 0.5])
    y_range = [-lanes - 0.5, 0.5] if across else [-depth - 0.25, 0.25]
    return chart.update_yaxes(visible=False, range=y_range)
