"""Gaussian elimination with a margin. Not trusted: a mistake only makes the checker refuse."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import linalg

from .._support.parallel import pause
from .._support.types import Floats
from ._checker import Form, Proposal


def proposals(side: int, form: Form, kept: int) -> Iterator[Proposal]:
    """With ever wider margins. The first nearly always does."""
    pause()
    for margin in 2e-14 * 2.5 ** np.arange(14):
        with suppress(np.linalg.LinAlgError):
            yield propose(side, form, kept, margin)


def propose(side: int, form: Form, kept: int, margin: float) -> Proposal:
    """The margin is relative to the diagonal."""
    a = (form.matrix.mid + form.matrix.mid.T) / 2
    sizes = np.abs(a.diagonal()) + 1e-70
    sizes[:1] = np.abs(a[:1]).max(
        axis=1, initial=1e-70
    )  # the constant's diagonal may pass through 0
    shifted = a - side * np.diag(margin * sizes)
    inner, cross = shifted[kept:, kept:], shifted[kept:, :kept]
    try:
        root, signs = np.linalg.cholesky(inner), np.ones(len(inner))
        outer = linalg.solve_triangular(root, cross, lower=True).T if len(root) else cross.T
    except np.linalg.LinAlgError:  # the clamped piece has a mode below λ
        scale = np.sqrt(sizes[kept:, None])
        values, vectors = np.linalg.eigh(inner / scale / scale.T)
        root, signs = scale * vectors * np.sqrt(np.abs(values)), np.sign(values)
        outer = np.linalg.solve(root, cross).T * signs
    # Near such a mode the squares are large, and so are their rounding errors.
    excess = np.maximum(np.sum(outer**2, axis=1) - sizes[:kept], 0)
    reduced = shifted[:kept, :kept] - outer * signs @ outer.T - side * np.diag(margin * excess)
    weights: Floats = 1 / np.sqrt(np.r_[sizes[:kept] + excess, sizes[kept:]])
    return Proposal((reduced + reduced.T) / 2, np.vstack([outer, root]), signs, weights)
