"""A function to be drawn, and what the browser is sent of it. web/types.d.ts has the fields."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from scipy import ndimage

from .. import geometry
from .._support.types import Floats, Ints
from ..geometry import _d6
from ..grid import Grid, folded
from ..grid._wedge import spacing, wedge
from ..modes import Modes, at
from ..plot import _extrema
from ..plot._mesh import ALMOST_ZERO

#: The centre and the half-width of the square in sight.
Sight = tuple[float, float, float]
WHOLE: Sight = (0.0, 0.0, 0.595)


@dataclass(frozen=True, eq=False)
class Picture:
    """The function u(g·x) = rows[g]·values[x], for x in a grid's wedge.

    If `level` is finer than the grid, `exact` gives u at any points, and NaN outside.
    """

    level: float
    bc: str
    grid: Grid
    values: Floats
    rows: Floats
    label: str
    k: int = 0
    eigenvalue: float | None = None
    exact: Callable[[Floats], Floats] | None = None
    angle: float = 0
    id: int = field(default_factory=count().__next__)

    @staticmethod
    def of(u: Floats, bc: str, label: str) -> "Picture":
        """A function with no symmetry."""
        grid = Grid.of(u)
        images = grid.index(wedge(grid.level).lattice @ _d6.LATTICE.transpose(0, 2, 1))
        return Picture(grid.level, bc, grid, u[images].T, np.eye(12), label)

    @cached_property
    def u(self) -> Floats:
        w, g = folded(self.grid)
        return _extrema.denoised((self.values @ self.rows.T).ravel())[12 * w + g]

    @cached_property
    def dots(self) -> Floats:
        return _extrema.extrema(self.grid, self.u, bc=self.bc)

    def frame(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "key": key(self.level, self.bc),
            "level": min(self.level, 99),
            "sampled": self.grid.level,
            "dirichlet": self.bc == "dirichlet",
            "lattice": wedge(self.grid.level).lattice.astype("<i2").tobytes(),
            "moves": _d6.LATTICE.reshape(12, 4).tolist(),
            "values": _floats(self.values),
            "rows": self.rows.tolist(),
            "dots": self.dots.round(6).tolist(),
            "lines": _extrema.contours(self.u, len(self.dots))[1],
            "label": self.label,
            "eigenvalue": self.eigenvalue,
            "k": self.k,
        }

    def is_refined(self, sight: Sight) -> bool:
        """Whether a sight is so close that the grid's values will not do."""
        return self.exact is not None and sight[2] < WHOLE[2] / 2

    def raster(self, sight: Sight, side: int) -> Floats:
        """u at side × side pixels, from the top. Those outside borrow from the nearest inside."""
        ticks = (2 * np.arange(side) + 1 - side) / side * sight[2]
        points = np.stack(np.meshgrid(sight[0] + ticks, sight[1] - ticks), -1).reshape(-1, 2)
        if self.exact and self.is_refined(sight):
            u = self.exact(points)
        else:
            grid, padded = self.grid, np.append(self.u, np.nan)
            u = interpolate(lambda x: padded[grid.index(x)], grid.level, self.bc, points)
        if (outside := np.isnan(u := u.reshape(side, side))).all():
            return np.zeros((side, side))
        nearest = ndimage.distance_transform_edt(
            outside, return_distances=False, return_indices=True
        )
        return u[tuple(nearest)] * np.where(outside & (self.bc == "dirichlet"), ALMOST_ZERO, 1)

    def patch(self, sight: Sight, side: int = 384) -> dict[str, Any]:
        sight = (sight[0], sight[1], 1.02 * sight[2])
        values = self.raster(sight, side).astype("<f4").tobytes()
        return {"id": self.id, "sight": sight, "side": side, "values": values}


def key(level: float, bc: str) -> str:
    return f"{bc} {'true' if level == math.inf else level}"


def interpolate(on_grid: Callable[[Ints], Floats], level: int, bc: str, points: Floats) -> Floats:
    """Linear on the lattice's triangles, from values that are NaN at ghosts. NaN outside."""
    lattice = points @ np.linalg.inv(geometry.BASIS * spacing(level, "nss"))
    cell = np.floor(lattice).astype(int)
    a, b = (lattice - cell).T
    up = a + b < 1
    corners = np.stack([cell + ~up[:, None], cell + geometry.STEPS[0], cell + geometry.STEPS[1]])
    values = on_grid(corners.reshape(-1, 2)).reshape(3, -1)
    weights = np.array([np.abs(1 - a - b), np.where(up, a, 1 - b), np.where(up, b, 1 - a)])
    ghost = np.max(weights * np.isnan(values), axis=0)
    total = np.sum(weights * ~np.isnan(values), axis=0)
    fade = np.maximum(1 - 2 * ghost, ALMOST_ZERO) if bc == "dirichlet" else 1
    total[(ghost > 1 / 2) | (total == 0)] = np.nan
    return np.nansum(weights * values, axis=0) / total * fade


def bank(modes: Modes, level: float) -> dict[str, Any]:
    """Every mode, for a struck wave. The two of a pair share their values."""
    points, listed, start = wedge(modes.grid.level).lattice, [], 0
    blocks: list[bytes] = []
    for k, label in enumerate(modes.symmetries, 1):
        if _d6.TYPES[label][1] == 0:
            start += len(blocks[-1]) // 4 if blocks else 0
            blocks.append(_floats(at(modes, k, points)))
        listed.append({"eigenvalue": modes.eigenvalues[k - 1], "type": label, "start": start})
    rows = {label: _d6.IRREPS[i][:, row].tolist() for label, (i, row) in _d6.TYPES.items()}
    return {"key": key(level, modes.bc), "modes": listed, "rows": rows, "values": b"".join(blocks)}


def _floats(values: Floats) -> bytes:
    return _extrema.denoised(values).astype("<f4").tobytes()
