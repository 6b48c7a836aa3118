"""The numbers in lines of text.

The rule: titles come first and hold words, and every other line holds nothing but numbers. Only
under a header that names the columns may there be more.
"""

import csv
import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from .._support.types import Bools, Floats, Ints
from .text import LineError, is_comment

Lines = list[tuple[int, str]]

# A mantissa, Mathematica's precision mark, and an exponent as C, Fortran or Mathematica write it.
# Fortran leaves out the letter before three digits.
_NUMBER = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+))(?:`+[\d.]*)?(?:(?:[edq]|\*\^|\*10\^)([+-]?\d+)|([+-]\d{3}))?",
    re.IGNORECASE | re.ASCII,
)
_NOT_FINITE = re.compile(r"[+-]?(nan|na|inf|infinity|indeterminate)|#[A-Z/0]+[!?]|#N/A", re.I)
_QUOTED = r""""[^"]*"|'[^']*'"""
_FIELDS = {
    ".": re.compile(rf"{_QUOTED}|[^\s,;|]+|[,;|]"),
    ",": re.compile(rf"{_QUOTED}|[;|]|(?<=[\"']),|[^\s;|]+"),
}
_LABEL = re.compile(r"\s*[^\W\d][\w.]*\s*[=:]")
#: This many numbers in a row make a line data, whatever else is on it.
_RUN = 4


class NoNumbers(ValueError):
    """A reading that got nowhere."""

    line = 0


@dataclass(frozen=True)
class Numbers:
    """Rows of numbers. `values` has them all in reading order, and `whole` marks bare integers."""

    values: Floats
    whole: Bools
    widths: Ints
    lines: Ints
    titles: Lines = field(default_factory=list)

    @staticmethod
    def of(table: Floats) -> "Numbers":
        """The rows of an array."""
        values, widths = table.ravel(), np.full(len(table), table.size // len(table))
        return Numbers(values, np.zeros(table.size, bool), widths, np.arange(1, len(table) + 1))

    def below(self) -> "Numbers":
        """All but the first row."""
        rest = slice(self.widths[0], None)
        return Numbers(self.values[rest], self.whole[rest], self.widths[1:], self.lines[1:])

    def table(self) -> Floats | None:
        """The (rows, columns) array, if the rows are equally long."""
        even = len(self.widths) and not np.ptp(self.widths)
        return self.values.reshape(len(self.widths), -1) if even else None


def parse(lines: Lines, decimal: str) -> Numbers:
    """The numbers of lines whose decimal mark is "." or ","."""
    titles: Lines = []
    rows: list[tuple[int, list[str]]] = []
    for number, line in lines:
        if is_comment(line) or not (cells := _cells(line, decimal)):
            continue
        if not rows:
            marks = "".join("n" if _is_number(cell, decimal) else "w" for cell in cells if cell)
            if "w" in marks and "n" * _RUN not in marks:
                titles.append((number, line))
                continue
            cells = _cells(line[label.end() :], decimal) if (label := _LABEL.match(line)) else cells
        rows.append((number, cells))
    if not rows:
        raise NoNumbers("no line holds only numbers" + "".join(map(taken_as_title, titles[-1:])))
    return Numbers(
        np.array([value(cell, number, decimal) for number, cells in rows for cell in cells]),
        np.array([cell.isdecimal() for _, cells in rows for cell in cells]),
        np.array([len(cells) for _, cells in rows]),
        np.array([number for number, _ in rows]),
        titles,
    )


def taken_as_title(title: tuple[int, str]) -> str:
    return f"; line {title[0]}, {title[1].strip()[:60]!r}, was taken as a title"


def columns(lines: Lines, needed: Collection[str]) -> tuple[dict[str, list[str]], Ints] | None:
    """The cells under a header with the `needed` names, by name, and the line of each row.

    Row labels that the header does not name, as from pandas and R, are the column "".
    """
    body = [(number, line) for number, line in lines if re.search(r"[^\s,;|:\"-]", line)]
    for at, (_, header) in enumerate(body[:100]):
        if not set(needed) <= set(re.findall(r"\w+", header.lower())):
            continue
        rows = [(number, line) for number, line in body[at + 1 :] if not is_comment(line)]
        if not rows or not re.search(r"\d", rows[0][1]):
            continue
        header = re.sub(r"\(.*?\)|\[.*?\]|^\s*[#%!/]+", "", header).lower()
        mark = next((mark for mark in "\t;|," if mark in header and mark in rows[0][1]), None)
        names = _split(header if mark else re.sub("[,;]", " ", header), mark)
        table = [_split(line, mark) for _, line in rows]
        while names and not names[-1]:
            names.pop()
        width = max((i for i, cell in enumerate(table[0], 1) if cell), default=0)
        names = [""] * (width == len(names) + 1) + (names if mark else names[-width:])
        if set(needed) <= set(names) and width <= len(names) <= len(table[0]):
            for name in (*needed, "u"):
                if names.count(name) > 1:
                    raise LineError(body[at][0], f"two columns are named {name}; rename one")
            for (number, _), cells in zip(rows, table, strict=True):
                if len(cells) < len(names) or any(cells[len(names) :]):
                    raise LineError(number, f"it has {len(cells)} cells, and not {len(names)}")
            found = {name: [row[i] for row in table] for i, name in reversed([*enumerate(names)])}
            return dict(reversed(found.items())), np.array([number for number, _ in rows])
    return None


def _split(line: str, mark: str | None) -> list[str]:
    if mark is None:
        return _cells(line, ",")
    return [
        cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    ]


def _cells(line: str, decimal: str) -> list[str]:
    """The cells of a line, less any empty ones at its ends."""
    cells, gap = [], False
    for token in _FIELDS[decimal].findall(line):
        is_separator = token in (";", "|", ",")
        if gap or not is_separator:
            cells += [""] if is_separator else _apart(token.strip("\"'").strip())
        gap = is_separator
    filled = [index for index, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def _apart(token: str) -> list[str]:
    """Fortran's fixed-width fields touch when they are full. A sign or the width parts them."""
    if token.count(".") < 2 or _NUMBER.fullmatch(token):
        return [token]
    cells = []
    for run in re.split(r"(?<=\d)(?=[-+]\d*\.\d)", token):
        tail = len(run) - run.rfind(".")  # every field ends as far after its point as the last
        ends = [point.start() + tail for point in re.finditer(r"\.", run)]
        fields = [run[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        widths = set(map(len, fields[1:]))
        even = tail > 3 and len(widths) == 1 and len(fields[0].lstrip("+-")) <= min(widths)
        cells += fields if even else [run]
    return cells if all(map(_NUMBER.fullmatch, cells)) else [token]


def _match(cell: str, decimal: str) -> re.Match[str] | None:
    if decimal == "," and "." in cell:
        return None
    match = _NUMBER.fullmatch(cell.replace(decimal, "."))
    return None if match and match[3] and decimal not in cell else match


def _is_number(cell: str, decimal: str) -> bool:
    return bool(_match(cell, decimal) or _NOT_FINITE.fullmatch(cell))


def value(cell: str, line: int, decimal: str) -> float:
    """The finite number in a cell."""
    match = _match(cell, decimal)
    number = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else np.nan
    if not abs(number) < np.inf:
        kind = "finite" if _is_number(cell, decimal) else "a number"
        what = f"{cell[:40]!r} is not {kind}" if cell else "a cell is empty"
        raise LineError(line, f"{what}; every point needs a finite value")
    return number
