"""A slider along the branches of a diagram."""

import html

import ipywidgets as widgets

from ..explorer import _raster
from ..grid import Grid
from ._diagram import Diagram
from ._galerkin import Solution


class BranchSlider(widgets.VBox):  # type: ignore[misc]
    """Choose a `branch` and a `step` along it, and see the contour plot of that `solution`."""

    solution: Solution

    def __init__(self, diagram: Diagram) -> None:
        self._branches = diagram.branches
        grid = Grid.of(diagram.branches[0].solutions[0].u)
        if grid.kind != "nss":
            raise ValueError("the slider draws on the NSS grid; solve with kind='nss'")
        self._canvas = _raster.canvas(grid.level, diagram.bc, "whole")
        options = [
            (
                f"{i}: {b.symmetry}"
                + (f" from λ = {b.origin.solution.lam:.1f}" if b.origin else ""),
                i,
            )
            for i, b in enumerate(diagram.branches)
        ]
        self.branch = widgets.Dropdown(
            description="branch", options=options, index=min(1, len(options) - 1)
        )
        self.step = widgets.IntSlider(description="step")
        self.picture, self.caption = _raster.frame(), widgets.HTML()
        self.branch.layout.width = self.step.layout.width = self.picture.layout.width
        super().__init__([self.branch, self.step, self.caption, self.picture])
        self._show()
        for control in (self.branch, self.step):
            control.observe(self._show, "value")

    def __repr__(self) -> str:
        return "<BranchSlider: run this cell in JupyterLab to get the slider>"

    def _show(self, _: object = None) -> None:
        solutions = self._branches[self.branch.value].solutions
        self.step.max = len(solutions) - 1
        self.solution = s = solutions[self.step.value]
        self.picture.value = self._canvas.paint(s.u, self._canvas.matrix @ s.u, "paper")
        self.caption.value = html.escape(
            f"{s.symmetry}: λ = {s.lam:z.2f}, J = {s.energy:z.2f}, Morse index {s.morse_index}"
        )
