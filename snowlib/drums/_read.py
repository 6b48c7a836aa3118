"""A drum from a file: WKT, GeoJSON, or vertices in any of the forms that `read_vector` takes."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .._files import containers, numbers, text
from .._support.types import Floats
from ._regions import Polygons, as_drum


def read(path: Path) -> Polygons:
    raw = path.expanduser().read_bytes()
    try:
        return as_drum(_parse(raw))
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(raw: bytes) -> Any:
    if not (arrays := containers.binary(raw)):
        content = text.decode(raw)
        body = "\n".join(line for line in content.split("\n") if not text.is_comment(line))
        if wkt := re.match(
            r'\s*"?(?:SRID=\d+;)?((?:MULTI)?POLYGON[\sZM]*(?:\(|EMPTY)[^"]*)', body, re.IGNORECASE
        ):
            return shapely.from_wkt(wkt[1])
        if re.match(r"\s*\{", body) and '"coordinates"' in body:
            found = shapely.from_geojson(body)
            if found.geom_type != "GeometryCollection":
                return found
            return shapely.union_all(list(map(as_drum, found.geoms)))
        if not (arrays := containers.textual(content)):
            return _from_lines(text.plain(content))
    if {"x", "y"} <= set(arrays):
        return np.column_stack([arrays["x"].ravel(), arrays["y"].ravel()])
    if len(arrays) > 1:
        raise ValueError(f"which of {list(arrays)} are the vertices? Name them x and y")
    return _two_columns(*arrays.values())


def _from_lines(lines: numbers.Lines) -> Floats:
    """Only one reading of a comma can leave two numbers to a vertex."""
    failures = []
    for decimal in ".," if any(re.search(r"\d,\d", line) for _, line in lines) else ".":
        try:
            if named := numbers.columns(lines, "xy"):
                cells, rows = named
                pairs = zip(cells["x"], cells["y"], rows.tolist(), strict=True)
                return np.array(
                    [[numbers.value(c, line, decimal) for c in xy] for *xy, line in pairs]
                )
            return _bare(numbers.parse(lines, decimal))
        except ValueError as error:
            failures.append(error)
    raise text.known_trouble(lines) or max(failures, key=lambda error: getattr(error, "line", 0.5))


def _bare(found: numbers.Numbers) -> Floats:
    for title in found.titles:  # or a vertex with a slip of the pen would be lost in silence
        if re.match(r"\s*[-+.(]*\d", title[1]):
            raise text.LineError(
                title[0], "it starts with a number and holds text; mend it, or start it with #"
            )
    if found.widths[0] == 1 and found.values[0] == len(found.widths) - 1 > 0:  # their count
        found = found.below()
    if (table := found.table()) is None:
        odd = np.flatnonzero(found.widths != 2)[0]
        raise text.LineError(
            found.lines[odd], f"it has {found.widths[odd]} numbers, and a vertex has two"
        )
    if table.shape[1] == 3 and table[0, 0] in (0, 1) and np.all(np.diff(table[:, 0]) == 1):
        table = table[:, 1:]  # row numbers
    return _two_columns(table)


def _two_columns(table: Floats) -> Floats:
    if table.ndim != 2 or 2 not in table.shape:
        raise ValueError(
            f"the numbers have the shape {table.shape}; give a row x, y for each vertex"
        )
    return table if table.shape[1] == 2 else table.T
