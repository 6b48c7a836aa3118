"""Lay a digraph out in rows, so that no arrow passes behind a node."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

#: A node takes this many times the room of a lane.
_WIDTH = 7


def layered(
    depths: Mapping[str, int], arrows: Sequence[tuple[str, str]]
) -> tuple[dict[str, float], list[list[float]]]:
    """Each node's x in (0, 1), and each arrow's x in every row from its tail to its head.

    An arrow has a lane in each row that it crosses. Rows are sorted by where their neighbors are.
    """
    paths = [
        [(a, ""), *((a, f"{b} {row}") for row in range(depths[a] + 1, depths[b])), (b, "")]
        for a, b in arrows
    ]
    rows: dict[int, dict[tuple[str, str], list[tuple[str, str]]]] = {}
    for path in paths:
        for row, (upper, lower) in enumerate(pairwise(path), depths[path[0][0]]):
            rows.setdefault(row, {}).setdefault(upper, []).append(lower)
            rows.setdefault(row + 1, {}).setdefault(lower, []).append(upper)
    x = {item: 0.5 for row in rows.values() for item in row}
    for _ in range(12):
        for _, items in sorted(rows.items()):
            order = sorted(
                items, key=lambda item: sum(x[n] for n in items[item]) / len(items[item])
            )
            widths = np.array([1 if lane else _WIDTH for _, lane in order])
            x.update(zip(order, (np.cumsum(widths) - widths / 2) / widths.sum(), strict=True))
    return {name: x[name, ""] for name in depths}, [[x[item] for item in path] for path in paths]
