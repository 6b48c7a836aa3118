"""Evaluate a function on the true snowflake, by folding each point into a copy of T."""

import numpy as np

from .. import geometry
from .._support.types import Bools, Floats, Ints
from ..geometry import _d6
from ._recursion import Model
from ._triangle import B, P

_SECTOR = np.pi / 6
#: Each generation triples the rounding error, so deeper than this a point is on the boundary.
_DEPTH = 28


def into_wedge(points: Floats) -> tuple[Floats, Ints]:
    """For (n, 2) points x, the points w of the wedge and the elements g with x = g·w."""
    middle = np.array([np.cos(_SECTOR / 2), np.sin(_SECTOR / 2)])
    g = np.argmax(points @ (_d6.PLANE @ middle).T, axis=1)
    return np.einsum("nji,nj->ni", _d6.PLANE[g], points), g


def _in_triangle(points: Floats, generation: int) -> Bools:
    return points[:, 0] <= P[0] + 1e-15 * 3.0**generation


def _into_child(points: Floats) -> tuple[Floats, Ints]:
    """For points beyond T, their place in a child's own wedge, and which child, from 0."""
    x, y = 3 * (points - B).T
    turn = np.clip(np.arctan2(x, -y), 0, 4 * _SECTOR)
    angle, radius = np.abs(turn % (2 * _SECTOR) - _SECTOR), np.hypot(x, y)
    child = np.minimum(turn // _SECTOR, 3).astype(int)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), child


def contains(points: Floats) -> Bools:
    """Whether each point of the wedge's sector lies in the closed snowflake."""
    inside, active = np.ones(len(points), dtype=bool), np.arange(len(points))
    for generation in range(_DEPTH):
        out = np.hypot(*points.T) > geometry.RADIUS + 2e-15 * 3.0**generation
        inside[active[out]] = False
        deeper = ~out & ~_in_triangle(points, generation)
        active, points = active[deeper], _into_child(points[deeper])[0]
    return inside


def on_wedge(model: Model, coefficients: Floats, points: Floats) -> Floats:
    """The (m, n, d) values, at n points of the wedge, of modes with (m, size, d) coefficients."""
    m, size, d = coefficients.shape
    recipe, x = model.recipe, coefficients.transpose(1, 0, 2).reshape(size, m * d)
    values = np.zeros((m * d, len(points)))
    # Each point lies in one copy of the wedge, and x holds the m·d columns of every such copy.
    active, copy = np.arange(len(points)), np.zeros(len(points), dtype=int)
    generation = 0
    while active.size and recipe.parts:
        (t, in_t), (sector, x) = recipe.split(x)
        here = _in_triangle(points, generation)
        if here.any():
            columns = m * d * copy[here] + np.arange(m * d)[:, None]
            values[:, active[here]] = model.triangle.evaluate(t, in_t, columns, points[here])
        active, (points, child) = active[~here], _into_child(points[~here])

        (pair, near), (_, far) = sector.split(x)
        (recipe, first), (_, second) = pair.split(near)
        (_, fourth), (_, third) = pair.split(far)
        wanted, copy = np.unique(4 * copy[~here] + child, return_inverse=True)
        children = np.stack(
            [c.reshape(len(c), -1, m * d) for c in (first, second, third, fourth)], 2
        )
        x = children.reshape(len(first), -1, m * d)[:, wanted].reshape(len(first), -1)
        generation += 1
    values[:, active] = x[0].reshape(-1, m * d)[copy].T  # a stand-in has only its centre's value
    return values.reshape(m, d, -1).transpose(0, 2, 1)
