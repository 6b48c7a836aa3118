"""Ghost points on any region, in any dimension. Pictures are in `snowlib.drums.plot`.

`_regions` says what a drum is, and `_lattice` lays points over it. `_cuts` and `_cells` find where
its rim meets them. `_stencil` makes the matrix, `_mirrors` splits it, and `_solve` solves it.
"""

from ._regions import Region
from ._shapes import isospectral, koch, quadratic_koch
from ._solve import DrumModes, solve

__all__ = ["DrumModes", "Region", "isospectral", "koch", "quadratic_koch", "solve"]
