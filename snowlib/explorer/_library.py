"""The modes that an explorer has solved so far, fetched in growing batches."""

import math
from dataclasses import dataclass, field

from .._support.types import Floats
from ..fractal import TrueModes, limit
from ..geometry import _d6
from ..modes import Modes
from ..operator import Scheme
from ..solvers._spectrum import Spectrum, enough

#: The levels on offer. The true snowflake is the level beyond the last.
LEVELS = (*range(1, 8), math.inf)
MOST = 300
#: The grid on which a true eigenfunction is handed over as a vector.
SAMPLED_LEVEL = 6
_TRUE_BATCHES, _TRUE_DIGITS = (24, 100, 300), 5


@dataclass(frozen=True, eq=False)
class Mode:
    """What an explorer shows.

    Attributes:
        level: 1 to 7, or `math.inf` for the true snowflake.
        k: the index in the whole spectrum, from 1.
        partner: the other index of a double eigenvalue, or None.
        angle: θ in degrees; the function is cos θ·ψk + sin θ·ψpartner.
        u: its (N,) values on the level's grid; for the true snowflake, on that of level 6.
    """

    level: float
    bc: str
    k: int
    eigenvalue: float
    symmetry: str
    partner: int | None
    angle: float
    u: Floats = field(repr=False)


def indices(modes: Modes | TrueModes, symmetry: str | None) -> list[int]:
    """The k of every mode of a type, or of all."""
    return [k for k, label in enumerate(modes.symmetries, 1) if symmetry in (None, label)]


def partner(modes: Modes | TrueModes, k: int) -> int | None:
    """The other index of the pair that ψk belongs to."""
    irrep, row = _d6.TYPES[modes.symmetries[k - 1]]
    return None if _d6.DIMENSIONS[irrep] == 1 else k + 1 - 2 * row


def _reaches(modes: Modes | TrueModes | None, rank: int, symmetry: str | None) -> bool:
    if modes is None or len(ks := indices(modes, symmetry)) < rank:
        return False
    return (partner(modes, ks[rank - 1]) or 0) <= len(modes)


class Library:
    """Solved modes by level and condition. It holds at most some 500 modes of each."""

    def __init__(self) -> None:
        self._spectra: dict[tuple[float, str], Spectrum] = {}
        self.solved: dict[tuple[float, str], Modes | TrueModes] = {}

    def most(self, level: float, symmetry: str | None) -> int:
        """How far the slider goes: 300 modes, or a type's share of them, if there are as many."""
        share = MOST if symmetry is None else MOST * _d6.DIMENSIONS[_d6.TYPES[symmetry][0]] // 12
        if level == math.inf:
            return share
        return min(share, Spectrum(Scheme(int(level))).size(symmetry))

    def fetch(self, level: float, bc: str, rank: int, symmetry: str | None) -> Modes | TrueModes:
        """Modes of all types, up to the given rank in one type or in all, and its partner."""
        key = (level, bc)
        while not _reaches(self.solved.get(key), rank, symmetry):
            if level == math.inf:
                least = enough(rank, symmetry) if symmetry else rank
                least = max(least, len(self.solved.get(key, ())))
                k = next((k for k in _TRUE_BATCHES if k >= least), math.ceil(1.2 * least))
                self.solved[key] = limit(k + 1, bc, _TRUE_DIGITS)
            else:
                spectrum = self._spectra.setdefault(key, Spectrum(Scheme(int(level), bc=bc)))
                ahead = max(3 * rank // 2, 1 if symmetry else 24)
                spectrum.extend(min(ahead, self.most(level, symmetry)), symmetry)
                self.solved[key] = spectrum.modes()
        return self.solved[key]

    def history(self, bc: str, symmetry: str, rank: int) -> dict[float, str]:
        """The eigenvalue of one type and rank, as text, on each level that has reached it."""
        found = {}
        for level in LEVELS:
            modes = self.solved.get((level, bc))
            if modes and len(ks := indices(modes, symmetry)) >= rank:
                lam = modes.eigenvalues[ks[rank - 1] - 1]
                found[level] = f"{lam:#.{_TRUE_DIGITS}g}" if level == math.inf else f"{lam:.4f}"
        return found
