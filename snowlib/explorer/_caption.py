"""The panel beside the picture, in HTML that takes its colours from the theme."""

import math

from .._support.types import Floats
from ._library import Mode

_WIDTH = 280
_ACCENT = "#E66100"


def level_name(level: float) -> str:
    return "∞" if level == math.inf else str(level)


def caption(mode: Mode, rank: int, spectrum: Floats, history: dict[float, str]) -> str:
    """Describe a mode of this rank in its type, among a spectrum, with its λ on each level."""
    where = "true snowflake" if mode.level == math.inf else f"level {mode.level}"
    x, y = ("even" if parity == "+" else "odd" for parity in mode.symmetry[:2])
    kind, name, parity = "1, simple", f"ψ<sub>{mode.k}</sub>", f"{x} in x, {y} in y"
    if mode.partner:
        kind = f"2, with partner ψ<sub>{mode.partner}</sub>"
    if mode.angle:
        name = f"cos {mode.angle:g}° {name} + sin {mode.angle:g}° ψ<sub>{mode.partner}</sub>"
        parity = "turned: the same λ, but not canonical"
    levels = "".join(
        f'<tr style="font-weight: {"bold" if level == mode.level else "normal"}">'
        f'<td style="width: 70px">level {level_name(level)}</td><td>{value}</td></tr>'
        for level, value in history.items()
    )
    return f"""<div style="line-height: 1.55; width: {_WIDTH}px">
<div style="font-size: 1.35em; height: 1.8em; white-space: nowrap">{name}</div>
<div>{mode.bc.title()}, {where}</div>
<div style="font-size: 1.35em; margin: 6px 0">λ<sub>{mode.k}</sub> = {history[mode.level]}</div>
<div>type <b style="font-family: monospace">{mode.symmetry}</b>, number {rank} of that type</div>
<div>{parity}</div>
<div style="height: 1.8em">multiplicity {kind}</div>
<div style="margin-top: 14px">In the {len(spectrum)} eigenvalues solved:</div>
{_rug(mode.eigenvalue, spectrum)}
<div style="margin-top: 14px">On the levels solved so far:</div>
<table>{levels}</table></div>"""


def _rug(eigenvalue: float, spectrum: Floats) -> str:
    top = spectrum[-1] or 1
    scale = (_WIDTH - 4) / top
    ticks = "".join(f"M{2 + scale * lam:.1f} 10v18" for lam in spectrum)
    return f"""<svg width="{_WIDTH}" height="52" fill="currentColor" font-size="11">
<path d="{ticks}" stroke="currentColor" stroke-width="0.7" opacity="0.6"/>
<path d="M{2 + scale * eigenvalue:.1f} 2v34" stroke="{_ACCENT}" stroke-width="3"/>
<text y="49">0</text><text x="{_WIDTH}" y="49" text-anchor="end">{spectrum[-1]:.0f}</text></svg>"""
