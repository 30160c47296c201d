"""A layered layout of a project's network, after Sugiyama, Tagawa and Toda (1981)."""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from multisched.model import Project

Node = str | tuple[str, str, int]
"""An activity, or the place where the link between two activities passes through a layer."""
Neighbours = dict[Node, list[Node]]

SWEEPS = 12
PASSAGE = 0.2
"""The width of a passing link, where an activity's is 1."""


class Layout(NamedTuple):
    """The (x, layer) of every activity, and of the points along every link."""

    places: dict[str, tuple[float, int]]
    links: list[list[tuple[float, int]]]


def layout(project: Project) -> Layout:
    """Put each activity in a layer below its predecessors, with few links crossing."""
    depth = _depths(project)
    layer_of: dict[Node, int] = {a.name: depth[a.name] for a in project.activities}
    above: Neighbours = defaultdict(list)
    below: Neighbours = defaultdict(list)
    paths: list[list[Node]] = []
    for activity in project.activities:
        for before in activity.predecessors:
            between = range(depth[before] + 1, depth[activity.name])
            passages: dict[Node, int] = {(before, activity.name, d): d for d in between}
            layer_of |= passages
            paths.append([before, *passages, activity.name])
            for upper, lower in pairwise(paths[-1]):
                below[upper].append(lower)
                above[lower].append(upper)
    layers: list[list[Node]] = [[] for _ in range(max(depth.values()) + 1)]
    for node, layer in layer_of.items():
        layers[layer].append(node)
    x = _spread(_untangle(layers, above, below), above, below)
    return Layout(
        {name: (x[name], layer) for name, layer in depth.items()},
        [[(x[node], layer_of[node]) for node in path] for path in paths],
    )


def _depths(project: Project) -> dict[str, int]:
    """Each activity as high as it can be, or as low if that shortens its links."""
    before = {activity.name: activity.predecessors for activity in project.activities}
    after = defaultdict(list)
    depth: dict[str, int] = {}
    for name in TopologicalSorter(before).static_order():
        depth[name] = max((depth[other] + 1 for other in before[name]), default=0)
        for other in before[name]:
            after[other].append(name)
    for name in reversed(depth):
        if len(after[name]) > len(before[name]):
            depth[name] = min(depth[other] for other in after[name]) - 1
    return depth


def _untangle(layers: list[list[Node]], above: Neighbours, below: Neighbours) -> list[list[Node]]:
    """Sort the layers by their neighbours' mean rank, down and up, and keep the best order."""
    rank = {node: i for layer in layers for i, node in enumerate(layer)}

    orders = []
    for sweep in range(SWEEPS):
        side, order = (below, layers[::-1]) if sweep % 2 else (above, layers)
        for layer in order:
            layer.sort(key=lambda node: fmean(rank[other] for other in side[node] or [node]))
            rank.update((node, i) for i, node in enumerate(layer))
        for layer in order * 2:
            _swap_neighbours(layer, rank, above, below)
        pairs = (pair for layer in layers for pair in combinations(layer, 2))
        crossings = sum(_crossings(left, right, rank, below) for left, right in pairs)
        orders.append((crossings, [list(layer) for layer in layers]))
    return min(orders, key=lambda found: found[0])[1]


def _swap_neighbours(layer: list[Node], rank: dict[Node, int], *sides: Neighbours) -> None:
    """Go along the layer, and swap two nodes, in `rank` too, wherever fewer links then cross."""
    for i in range(len(layer) - 1):
        left, right = layer[i], layer[i + 1]
        if _crossings(right, left, rank, *sides) < _crossings(left, right, rank, *sides):
            layer[i], layer[i + 1] = right, left
            rank[right], rank[left] = i, i + 1


def _crossings(left: Node, right: Node, rank: dict[Node, int], *sides: Neighbours) -> int:
    """How many links of the two nodes cross each other, if they stand in this order."""
    return sum(rank[a] > rank[b] for side in sides for a in side[left] for b in side[right])


def _spread(layers: list[list[Node]], above: Neighbours, below: Neighbours) -> dict[Node, float]:
    """Pull each node toward its neighbours, as far as its layer's order and widths allow."""
    x: dict[Node, float] = defaultdict(float)
    for layer in (layers + layers[::-1]) * SWEEPS:
        widths = np.array([1 if isinstance(node, str) else PASSAGE for node in layer])
        packed = widths.cumsum() - widths / 2
        # The slight pull to the middle keeps a long network from drifting sideways.
        wanted = [0.95 * fmean(x[n] for n in above[node] + below[node] or [node]) for node in layer]
        x.update(zip(layer, isotonic_regression(wanted - packed).x + packed, strict=True))
    return x
