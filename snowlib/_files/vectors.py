"""Read a grid function from a file. docs/formats.md lists what is accepted."""

import io
import re
from os import PathLike
from pathlib import Path
from tokenize import TokenError

import numpy as np

from .. import geometry
from .._support.types import Floats
from ..grid import Grid, as_function
from .numbers import LineError, Numbers, decode, parse


def read_vector(path: str | PathLike[str]) -> Floats:
    """The (N,) values, in the grid's order, from a `.npy` or a text file.

    The file holds a column, a row, or rows x, y, u in any order. Whatever could be read in two
    ways is a ValueError that names the line and the cause.
    """
    raw = Path(path).expanduser().read_bytes()
    try:
        if raw.startswith(b"\x93NUMPY"):
            return _from_npy(raw)
        if raw.startswith(b"PK\x03\x04"):
            raise ValueError("it is an archive; use `load` for modes, or save a workbook as CSV")
        return _from_text(decode(raw))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _from_npy(raw: bytes) -> Floats:
    try:
        array = np.load(io.BytesIO(raw), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise ValueError(f"it is truncated, damaged or pickled ({error}); save it again") from None
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2) or not array.size:
        raise ValueError(f"it holds {array.dtype} of shape {array.shape}, not a real vector")
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0] + 1
        raise ValueError(f"entry {', '.join(map(str, row))} is NaN or infinite; all must be finite")
    table = array.astype(float).reshape(len(array), -1)
    return _vector(Numbers(table, np.arange(1, len(table) + 1), []))


def _from_text(text: str) -> Floats:
    """A comma may separate or be a decimal mark. Only one of the two readings may fit a grid."""
    readings = []
    failures: dict[tuple[int, int], ValueError] = {}  # by how far the reading got
    for decimal in ".," if re.search(r"\d,\d", text) else ".":
        try:
            numbers = parse(text, decimal)
        except ValueError as error:
            failures.setdefault((0, getattr(error, "line", 0)), error)
            continue
        try:
            readings.append((_vector(numbers), decimal, numbers))
        except ValueError as error:
            failures[len(numbers.lines) >= len(numbers.header), len(numbers.lines)] = error
    if not readings:
        raise failures[max(failures)]
    u, decimal, numbers = readings[0]
    if not all(np.array_equal(u, other) for other, _, _ in readings):
        cause = "a comma may be a decimal mark or a separator; save with decimal points"
        raise LineError(numbers.lines[0], cause)
    if decimal == ",":
        body = text.split("\n", numbers.lines[0] - 1)[-1]
        commas = list(re.finditer(r"\d+,\d+(?:[eE]\S)?", body))
        if commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", comma[0]) for comma in commas):
            cause = f"{commas[0][0]!r} may have a decimal or a thousands comma; save with points"
            raise LineError(numbers.lines[0] + body.count("\n", 0, commas[0].start()), cause)
    return u


def _vector(numbers: Numbers) -> Floats:
    table, lines = numbers.table, numbers.lines
    if len(table) in (1, 3) and table.shape[1] > 4:  # laid out in rows
        table, lines = table.T, lines[:1].repeat(table.shape[1])
    if table.shape[1] == 1 and len(table) > 2 and table[0, 0] == len(table) - 1:
        table = table[1:] if _fits(table[1:, 0]) else table  # the length comes first
    if table.shape[1] in (2, 4) and len(table) > 1 and table[0, 0] in (0, 1):
        table = table[:, 1:] if (np.diff(table[:, 0]) == 1).all() else table  # row numbers
    if table.shape[1] not in (1, 3):
        cause = f"there are {table.shape[1]} columns; give one column, one row, or x, y, u"
        raise LineError(lines[0], cause)
    try:
        grid, values = as_function(table[:, -1])
    except ValueError as error:
        skipped = "".join(
            f"; {line.strip()[:60]!r}, above line {lines[0]}, was taken as a title"
            for line in numbers.header[-1:]
        )
        raise ValueError(f"{error}{skipped}") from None
    if table.shape[1] == 1:
        return values.copy()

    names = re.findall(
        r"[^\s,;|\"'#%]+", re.sub(r"\(.*?\)|\[.*?\]", "", "".join(numbers.header[-1:]))
    )
    names = [name.lower() for name in names][-3:]
    if len(set(names)) == 3 and {"x", "y"} < set(names):
        table = table[:, np.argsort([{"x": 0, "y": 1}.get(name, 2) for name in names])]
    nearest = np.rint(table[:, :2].clip(-1, 1) @ np.linalg.inv(geometry.BASIS * grid.h))
    index = grid.index(nearest.astype(int))
    missed = (index < 0) | (np.hypot(*(grid.points[index] - table[:, :2]).T) > grid.h / 4)
    repeated = np.ones(len(index), dtype=bool)
    repeated[np.unique(index, return_index=True)[1]] = False
    for wrong, cause in (
        (missed, f"is not a point of {grid}; give columns x, y, u with enough digits"),
        (repeated, "appears twice, so another point has no value"),
    ):
        if wrong.any():
            x, y, _ = table[wrong.argmax()]
            raise LineError(lines[wrong.argmax()], f"({x:g}, {y:g}) {cause}")
    return table[np.argsort(index), 2]


def _fits(values: Floats) -> bool:
    try:
        return bool(Grid.of(values))
    except ValueError:
        return False
