"""A step of the explorer's k slider against a fresh matplotlib figure. Under a minute."""

import io
import time
from collections.abc import Callable
from functools import partial
from statistics import median

from matplotlib.figure import Figure
from timing import verdict

from snowlib import plot
from snowlib.explorer import Explorer
from snowlib.tables import Table


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def redraw(explorer: Explorer) -> None:
    figure = Figure(figsize=(5.6, 5.6), dpi=100)
    plot.contour(explorer.mode.u, figure.add_axes((0, 0, 1, 1)))
    figure.savefig(io.BytesIO(), format="png")


rows = []
for level, target in ((5, 1), (6, 3), (7, 3)):
    explorer = Explorer(level, 24)
    steps, figures = [], []
    for k in range(1, 24, 2):
        steps.append(seconds(partial(setattr, explorer.k, "value", k)))
        figures.append(seconds(partial(redraw, explorer)))
    step, figure = median(steps), median(figures)
    rows.append((level, step, figure, *verdict(figure / step, target)))
print(Table("One picture", ["level", "explorer s", "matplotlib s", "ratio", "target"], rows, ".3f"))
