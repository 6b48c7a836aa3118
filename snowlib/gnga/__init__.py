"""Solve Δu + λu + u³ = 0 in a basis of eigenfunctions: the Gradient Newton Galerkin Algorithm.

After Neuberger, Sieben and Swift, "Symmetry and Automated Branch Following for a Semilinear
Elliptic PDE on a Fractal Region", arXiv:1010.1054. Pictures are in `snowlib.gnga.plot`.
"""

from ._diagram import Bifurcation, Branch, Diagram
from ._explore import explore
from ._galerkin import ConvergenceError, Solution, newton
from ._isotropy import Breaking, IsotropyType, isotropy_types
from ._nonlinearity import Nonlinearity

__all__ = [
    "Bifurcation",
    "Branch",
    "Breaking",
    "ConvergenceError",
    "Diagram",
    "IsotropyType",
    "Nonlinearity",
    "Solution",
    "explore",
    "isotropy_types",
    "newton",
]
