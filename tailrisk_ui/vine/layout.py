"""Where the nodes and labels of a vine's tree go, so that none covers another."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tailrisk_engine.copulas import Edge

Node = frozenset[int]
Point = tuple[float, float]  # in pixels, from the top left; or a width and a height

_FAN, _STEM, _GAP = 18, 7, 8


class Drawing(NamedTuple):
    width: float
    height: float
    nodes: dict[Node, Point]
    paths: list[tuple[Point, Point, Point]]  # of each edge: its parent, its turn and its child
    labels: list[Point]


def ends(edge: Edge) -> tuple[Node, Node]:
    return edge.given | {edge.first}, edge.given | {edge.second}


def _levels(edges: Sequence[Edge]) -> list[dict[Node, list[Node]]]:
    """The nodes at each depth from the tree's centre, with their children."""
    neighbours = defaultdict(list)
    for one, other in map(ends, edges):
        neighbours[one].append(other)
        neighbours[other].append(one)

    def hung_from(root: Node) -> list[dict[Node, list[Node]]]:
        levels = [{root: neighbours[root]}]
        while below := {
            child: [x for x in neighbours[child] if x != parent]
            for parent, children in levels[-1].items()
            for child in children
        }:
            levels.append(below)
        return levels

    return min(map(hung_from, neighbours), key=len)


def arrange(
    edges: Sequence[Edge], nodes: Mapping[Node, Point], labels: Sequence[Point], across: bool
) -> Drawing:
    """A tree that grows downward or to the right, given the sizes of its nodes and labels.

    Each branch has a lane to itself. An edge turns into its child's lane before its label.
    """

    def turned(x: float, y: float) -> Point:
        return (y, x) if across else (x, y)

    levels = _levels(edges)
    depth = {node: d for d, level in enumerate(levels) for node in level}
    links = [sorted(ends(edge), key=depth.__getitem__) for edge in edges]
    own = {node: turned(*size) for node, size in nodes.items()}
    above = {child: turned(*size) for (_, child), size in zip(links, labels, strict=True)}

    lane: dict[Node, float] = {}
    for level in reversed(levels):
        for node, children in level.items():
            widest = max(own[node][0], above.get(node, own[node])[0])
            lane[node] = max(widest + _GAP, sum(lane[x] for x in children))

    (root,) = levels[0]
    side, length, turns, middles, rows = {root: lane[root] / 2}, 0.0, [], [], []
    for level in levels:
        room = max(own[node][1] for node in level)
        rows.append(length + room / 2)
        length += room
        for node, children in level.items():
            start = side[node] - sum(lane[x] for x in children) / 2
            for child in children:
                side[child], start = start + lane[child] / 2, start + lane[child]
        if room := max((above[x][1] for children in level.values() for x in children), default=0):
            turns.append(length + _FAN * any(len(children) > 1 for children in level.values()))
            middles.append(turns[-1] + _STEM + room / 2)
            length = turns[-1] + room + 2 * _STEM

    at = {node: turned(side[node], rows[d]) for node, d in depth.items()}
    return Drawing(
        *turned(lane[root], length),
        at,
        [(at[a], turned(side[b], turns[depth[a]]), at[b]) for a, b in links],
        [turned(side[b], middles[depth[a]]) for a, b in links],
    )


def stretched(drawing: Drawing, height: float) -> Drawing:
    """To that height, unless its edges would then be absurdly long."""
    ratio = min(height / drawing.height, 2)

    def moved(point: Point) -> Point:
        return point[0], point[1] * ratio

    return Drawing(
        drawing.width,
        drawing.height * ratio,
        {node: moved(point) for node, point in drawing.nodes.items()},
        [(moved(a), moved(b), moved(c)) for a, b, c in drawing.paths],
        list(map(moved, drawing.labels)),
    )
