"""The words beside the picture, in HTML that takes its colours from the theme."""

import math

from ._library import Shelf


def level_name(level: float) -> str:
    return "∞" if level == math.inf else str(level)


def place(level: float) -> str:
    return "true snowflake" if level == math.inf else f"level {level}"


def meaning(symmetry: str) -> str:
    """A type's code in words."""
    x, y = ("even" if parity == "+" else "odd" for parity in symmetry[:2])
    return f"{x} in x, {y} in y, {'simple' if symmetry[2] == '1' else 'one of a pair'}"


def ticks(shelf: Shelf, ks: list[int]) -> list[tuple[int, float, str]]:
    """The spectrum as the viewer wants it."""
    lam, labels = shelf.modes.eigenvalues.tolist(), shelf.modes.symmetries
    return [(k, lam[k - 1], f"λ{k} = {shelf.eigenvalue(k)}, {labels[k - 1]}") for k in ks]


def caption(shelf: Shelf, k: int, angle: float, history: dict[float, str]) -> str:
    """Describe a mode, with its λ on each of some levels."""
    label, partner, name = shelf.modes.symmetries[k - 1], shelf.partner(k), f"ψ<sub>{k}</sub>"
    parity = meaning(label) + (f", with partner ψ<sub>{partner}</sub>" if partner else "")
    if angle:
        name = f"cos {angle:g}° {name} + sin {angle:g}° ψ<sub>{partner}</sub>"
        parity = "turned: the same λ, but not canonical"
    levels = "".join(
        f'<div style="font-weight: {"bold" if level == shelf.level else "normal"}">'
        f"level {level_name(level)}: {value}</div>"
        for level, value in history.items()
    )
    if levels:
        levels = f"""<div style="margin-top: 8px; opacity: 0.75">This mode, by level:</div>
<div style="columns: 2; font-variant-numeric: tabular-nums">{levels}</div>"""
    return f"""<div style="font-size: 1.5em">λ<sub>{k}</sub> = {shelf.eigenvalue(k)}</div>
<div>{name}, {shelf.modes.bc.title()}, {place(shelf.level)}</div>
<div>type <b style="font-family: monospace">{label}</b>, number {shelf.rank(k)} of that type</div>
<div>{parity}</div>{levels}"""
