"""Notebook 7."""

from collections.abc import Mapping

import numpy as np
from matplotlib import pyplot as plt

from .. import plot
from ..gnga import Branch, GridSolution
from ..gnga._diagram import from_origin
from ..gnga.plot import typeset
from ..grid import Grid
from ..tables import Digits, Table


def along(branch: Branch, bc: str) -> None:
    """Four solutions of a branch, from its origin to its end."""
    path = from_origin(branch)
    stops = [path[i] for i in np.linspace(0, len(path) - 1, 4).astype(int)]
    plot.gallery({rf"{typeset(s.symmetry)}, $\lambda = {s.lam:z.1f}$": s.u for s in stops}, bc=bc)
    plt.show()


def energies(coarse: Mapping[str, GridSolution], fine: Mapping[str, GridSolution]) -> Table:
    """Each type's energy, to the figures on which two levels agree, and how far apart they are."""
    rows = []
    for name, a in coarse.items():
        b, shared = fine[name], "0"
        for decimals in range(6 * bool(a.energy)):
            if (text := f"{b.energy:.{decimals}e}") == f"{a.energy:.{decimals}e}":
                shared = text
        change = f"{b.energy / a.energy - 1:+.1%}" if a.energy else None
        shown = Digits(shared) if shared != "0" or not a.energy else None
        rows.append((name, a.lam, shown, change, a.morse_index, b.morse_index))
    low, high = (Grid.of(next(iter(found.values())).u).level for found in (coarse, fine))
    columns = ["type", "λ", "J, shared figures", f"change, {low} to {high}"]
    columns += [f"Morse index, {level}" for level in (low, high)]
    return Table("One solution of each type", columns, rows)
