"""Where the nodes and labels of a vine's tree go, so that none covers another."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tailrisk_core.dependence.vine import Edge

Node = frozenset[int]
Point = tuple[float, float]  # in pixels, from the top left

_FAN, _STEM, _GAP = 26, 8, 8


class Drawing(NamedTuple):
    width: float
    height: float
    nodes: dict[Node, Point]
    paths: list[tuple[Point, Point, Point]]  # of each edge: its parent, its turn and its child
    labels: list[Point]


def ends(edge: Edge) -> tuple[Node, Node]:
    return edge.given | {edge.first}, edge.given | {edge.second}


def tidy_layout(edges: Sequence[Edge]) -> dict[Node, tuple[int, float]]:
    """(depth, lane) of each node, from the tree's centre. Each leaf has a lane to itself."""
    neighbours = defaultdict(list)
    for one, other in map(ends, edges):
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


def arrange(edges: Sequence[Edge], node: Point, label: Point, across: bool) -> Drawing:
    """A tree that grows downward or to the right, given the size of a node and of a label."""
    way = -1 if across else 1
    (node_side, node_length), (label_side, label_length) = node[::way], label[::way]
    lane = max(node_side, label_side) + _GAP
    level = node_length + _FAN + label_length + 2 * _STEM

    def point(side: float, length: float) -> Point:
        return (length, side) if across else (side, length)

    places = tidy_layout(edges)
    at = {x: ((k + 0.5) * lane, node_length / 2 + d * level) for x, (d, k) in places.items()}
    paths, labels = [], []
    for edge in edges:
        parent, child = (at[x] for x in sorted(ends(edge), key=places.__getitem__))
        # An edge turns into its child's lane early, so no two labels can share a place.
        turn = parent[1] + node_length / 2 + _FAN
        paths.append((point(*parent), point(child[0], turn), point(*child)))
        labels.append(point(child[0], turn + _STEM / 2 + label_length / 2))
    side, length = map(max, zip(*at.values(), strict=True))
    size = point(side + lane / 2, length + node_length / 2)
    return Drawing(*size, {x: point(*place) for x, place in at.items()}, paths, labels)
