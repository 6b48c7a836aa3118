"""What a picture shows: the function that a plot's arguments name, and its title."""

from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks
from .._support.types import Floats
from ..grid import _mesh, as_function
from ..grid._order import goes_line_by_line
from ..modes._family import AnyModes, MeshValues, index, mesh_values
from ..modes._symmetric import SnowflakeModes
from . import _extrema, _raster

#: Above this λ, a true mode has far too many extrema for contours, and is drawn as an image.
_HIGH = 2.5e4


def function_and_title(
    u: AnyModes | ArrayLike,
    k: int | None,
    bc: str | None,
    at: ArrayLike | None,
    small: bool = False,
) -> tuple[MeshValues, str | None]:
    """The function that the arguments of `contour` name. A mode has a title, and a vector none."""
    if bc is not None:
        bc = checks.condition(bc)
    if isinstance(u, AnyModes):
        if k is None:
            k = u.first
        function = mesh_values(u, k, small, at)
        if bc is not None:
            function = function._replace(bc=bc)
        return function, title_of(u, k, function.rest)

    if k is not None or at is not None:
        raise ValueError("k and at pick from modes, and this is one vector; leave them out")
    grid, values = as_function(u)
    if goes_line_by_line(values):
        raise ValueError(
            "this vector is rough on the grid, and smooth if it is taken line by line, so its "
            "points have another order than Grid(level).points. Reorder it, or name the modes "
            "whose points it has: field(u, on=modes)"
        )
    if grid.kind == "lnr":  # that grid has no other condition
        bc = "dirichlet"
    return MeshValues(_mesh.mesh(grid), values, bc), None


def is_high(
    u: object, k: int | None, at: ArrayLike | None, above: float = _HIGH
) -> TypeGuard[SnowflakeModes]:
    """Whether the arguments of `contour` name a true mode with so high an eigenvalue."""
    if not _raster.is_true(u) or at is not None:
        return False
    return bool(u.eigenvalues[0 if k is None else index(u, k)] > above)


def at_nodes(function: MeshValues) -> Floats:
    """The function at all the nodes of its mesh, out to the boundary."""
    return function.mesh.values(_extrema.denoised(function.u), function.bc)


def title_of(modes: AnyModes, k: int, slice_at: tuple[float, ...] = ()) -> str:
    """ψk, four figures of its eigenvalue or its whole part, and a slice's other coordinates."""
    eigenvalue = modes.eigenvalues[k - modes.first]
    figures = max(4, len(f"{eigenvalue:.0f}")) if modes.first > 1 else 4
    lam = np.format_float_positional(
        eigenvalue, precision=figures, unique=False, fractional=False
    ).rstrip(".")
    title = rf"$\psi_{{{k}}}$, $\lambda = {lam}$"
    if slice_at:
        title += "\n" + slice_name(slice_at)
    return title


def slice_name(at: tuple[float, ...]) -> str:
    coordinates = ", ".join(f"{x:z.6g}" for x in np.round(at, 12))
    return f"$z = {coordinates}$"
