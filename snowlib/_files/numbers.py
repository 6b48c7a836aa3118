"""Find the table of numbers in a text file, however a person or a program laid it out."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .._support.types import Floats, Ints

# A mantissa, Mathematica's precision mark, and an exponent as C, Fortran or Mathematica write it.
_NUMBER = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+))(?:`+[\d.]*)?(?:(?:[edq]|\*\^|\*10\^)([+-]?\d+)|(?<=\d{4})([+-]\d{3}))?",
    re.IGNORECASE | re.ASCII,
)
_NOT_FINITE = re.compile(r"[+-]?(nan|na|inf|infinity|indeterminate)|#[A-Z/0]+[!?]|#N/A", re.I)
_QUOTED = r""""[^"]*"|'[^']*'"""
_FIELDS = {
    ".": re.compile(rf"{_QUOTED}|[^\s,;|]+|[,;|]"),
    ",": re.compile(rf"{_QUOTED}|[;|]|(?<=[\"']),|[^\s;|]+"),
}
_OPENING = re.compile(r"\s*(?:[\w.]+\s*=\s*)?(?:array\()?(?=[{\[][\s{\[]*(?:[-+.\d]|$))")


class LineError(ValueError):
    """What is wrong, and on which line."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


@dataclass(frozen=True)
class Numbers:
    """A (rows, columns) table, the line of each row, and the text above it."""

    table: Floats
    lines: Ints
    header: list[str]


def decode(raw: bytes) -> str:
    """The text, by its byte-order mark if it has one. Digits are the same in every code page."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif raw.count(0) > len(raw) / 3:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252" if encoding == "utf-8-sig" else encoding, errors="replace")
    if "\0" in text:
        raise ValueError("it is binary; export the vector as text or as .npy")
    text = text.translate({0x2212: "-", 0x2013: "-", 0xFEFF: None, 0x200B: None, 0x1A: None})
    return re.sub(r"\r+\n|\r", "\n", text)


def parse(text: str, decimal: str) -> Numbers:
    """The numbers of a text whose decimal mark is "." or ","."""
    text = re.sub(r"\(\*.*?\*\)", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.S)
    lines = _unwrapped(text)
    header: list[str] = []
    rows: list[tuple[int, list[float]]] = []
    rejected = ""
    for index, line in enumerate(lines):
        if re.match(r"\s*(?:[%!#]|//|```)", line) and not _NOT_FINITE.match(line.strip()):
            header += [] if rows else [line]
        elif not rows and re.fullmatch(r"[,;\t]0(?:[,;\t]1[,;\t]2)?\s*", line):
            header.append(line)  # pandas numbers its columns, after a blank for the index
        elif not rows and decimal == "." and (opening := _OPENING.match(line)):
            body = "\n".join([line[opening.end() :], *lines[index + 1 :]])
            return _bracketed(body, index + 1, header)
        elif fields := _fields(line, decimal):
            try:
                rows.append((index + 1, _row(fields, index + 1, decimal)))
            except LineError as error:
                if rows or all(_is_number(field, decimal) for field in fields):
                    raise
                if re.fullmatch(r"\s*\S+e[+-]\d+\s+\*\s*", line):
                    cause = "a scale factor from MATLAB's display; export with writematrix"
                    raise LineError(index + 1, cause) from None
                header.append(line)
                rejected = f"; on {error}"
    if not rows:
        raise ValueError(f"no line holds only numbers{rejected}")
    return _table(rows, header, wrapped="," not in text and ";" not in text)


def _unwrapped(text: str) -> list[str]:
    """The lines, with Mathematica's backslash continuations joined and line numbers kept."""
    lines = text.split("\n")
    for index in reversed(range(len(lines) - 1)):
        if re.search(r"[\d.,`*^ -]\\$", lines[index][-2:]):
            lines[index : index + 2] = lines[index][:-1] + lines[index + 1], ""
    return lines


def _fields(line: str, decimal: str) -> list[str]:
    """The cells of a line, less any empty ones at its ends."""
    fields, gap = [], False
    for token in _FIELDS[decimal].findall(line):
        is_separator = token in (";", "|", ",")
        if gap or not is_separator:
            fields.append("" if is_separator else token.strip("\"'").strip())
        gap = is_separator
    filled = [index for index, field in enumerate(fields) if field]
    return fields[filled[0] : filled[-1] + 1] if filled else []


def _match(field: str, decimal: str) -> re.Match[str] | None:
    if decimal == "," and "." in field:
        return None
    return _NUMBER.fullmatch(field.replace(decimal, "."))


def _is_number(field: str, decimal: str) -> bool:
    return bool(_match(field, decimal) or _NOT_FINITE.fullmatch(field))


def _row(fields: list[str], line: int, decimal: str) -> list[float]:
    row = []
    for field in fields:
        match = _match(field, decimal)
        value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else np.nan
        if not abs(value) < np.inf:
            kind = "finite" if _is_number(field, decimal) else "a number"
            what = f"{field[:40]!r} is not {kind}" if field else "a cell is empty"
            raise LineError(line, f"{what}; every grid point needs one finite value")
        row.append(value)
    return row


def _bracketed(body: str, first: int, header: list[str]) -> Numbers:
    """A list in braces or brackets, as Mathematica, MATLAB and Python print one."""
    body = body.rstrip("; \t\n)'")
    if body.count(body[0]) != body.count(closing := "}" if body[0] == "{" else "]") or (
        not body.endswith(closing)
    ):
        raise LineError(first + body.count("\n"), f"the list does not end in its {closing!r}")

    def pieces(text: str, pattern: str) -> Iterator[tuple[int, list[float]]]:
        line, seen = first, 0
        for piece in re.finditer(pattern, text):
            line, seen = line + text.count("\n", seen, piece.start()), piece.start()
            if fields := _fields(piece[0].strip("{}[]").removesuffix("..."), "."):
                yield line, _row(fields, line, ".")

    inner, group = body[1:-1], r"[{\[][^{}\[\]]*[}\]]"
    if not re.search(group, inner):
        rows = list(pieces(inner, r"[^;\n]+"))
        # Only MATLAB's [x y u; ...] has rows. In any other flat list, line breaks mean nothing.
        columns = body[0] == "[" and not re.search(r",\s*\n", inner)
        if not (columns and {len(row) for _, row in rows} == {3}):
            rows = [(line, [value]) for line, row in rows for value in row]
    elif re.sub(rf"{group}|[\s,]", "", inner):
        raise LineError(first, "the list mixes depths; give values, or rows of x, y, u")
    else:
        rows = list(pieces(inner, group))
    if not rows:
        raise LineError(first, "the list is empty")
    return _table(rows, header, wrapped=False)


def _table(rows: list[tuple[int, list[float]]], header: list[str], wrapped: bool) -> Numbers:
    """`wrapped` allows one long row broken over lines, which shows by its short last line."""
    lines, widths = np.array([(line, len(row)) for line, row in rows]).T
    values = np.fromiter(chain.from_iterable(row for _, row in rows), float)
    usual = np.bincount(widths).argmax()
    odd = np.flatnonzero(widths != usual)
    if wrapped and len(rows) > 1 and widths[-1] < widths[0] and (widths[:-1] == widths[0]).all():
        return Numbers(values[:, None], lines.repeat(widths), header)
    if odd.size:
        cause = f"it has {widths[odd[0]]} numbers where other lines have {usual}"
        raise LineError(lines[odd[0]], cause)
    return Numbers(values.reshape(len(rows), usual), lines, header)
