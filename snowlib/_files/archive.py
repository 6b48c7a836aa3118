"""The `.npz` file of saved modes. docs/formats.md describes it."""

import zipfile
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np

from .._support import atomic, checks
from .._support.types import Floats, frozen
from ..geometry import _d6
from ..grid import Grid
from ..operator import Scheme

FORMAT, VERSION = "snowlib.modes", 1


class Contents(NamedTuple):
    """What a file holds. The two modes of a pair share one array of `values`."""

    grid: Grid
    bc: str
    ghosts: str
    symmetry: str | None
    eigenvalues: Floats
    symmetries: tuple[str, ...]
    values: tuple[Floats, ...]


def write(modes: Contents, path: str | PathLike[str]) -> None:
    spaces = {id(values): values.T for values in modes.values}
    starts = dict(zip(spaces, np.cumsum([0, *map(len, spaces.values())]), strict=False))
    with atomic.writing(path) as file:
        np.savez(
            file,
            format=FORMAT,
            version=VERSION,
            level=modes.grid.level,
            kind=modes.grid.kind,
            bc=modes.bc,
            ghosts=modes.ghosts,
            symmetry=modes.symmetry or "",
            eigenvalues=modes.eigenvalues,
            symmetries=modes.symmetries,
            wedge=Scheme(modes.grid.level, modes.grid.kind).wedge.lattice,
            values=np.concatenate(list(spaces.values())),
            rows=[starts[id(values)] for values in modes.values],
        )


def is_modes(path: str | PathLike[str]) -> bool:
    """Whether a file is for `read` and not for `read_vector`. A damaged `.npz` is."""
    try:
        with zipfile.ZipFile(Path(path).expanduser()) as file:
            return "format.npy" in file.namelist()
    except zipfile.BadZipFile:
        return Path(path).suffix.lower() == ".npz"


def read(path: str | PathLike[str]) -> Contents:
    with open(Path(path).expanduser(), "rb") as file:
        foreign = ValueError(
            f"{path} is not a file of snowlib modes; `load` reads what `Modes.save` writes, and "
            "`read_vector` reads a plain vector"
        )
        if not b"PK\x03\x04".startswith(file.read(4)):
            raise foreign
        file.seek(0)
        try:
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as arrays:
                ours = "format" in arrays and str(arrays["format"]) == FORMAT
                version = checks.integer("version", arrays["version"][()]) if ours else None
                if version == VERSION:
                    return _contents(arrays)
        except checks.TooLargeError:
            raise
        except _DAMAGE as error:
            raise ValueError(
                f"{path} is truncated or damaged ({error}); copy it again, or solve and save anew"
            ) from error
    if version is None:
        raise foreign
    raise ValueError(
        f"{path} has format version {version}, newer than the version {VERSION} that this snowlib "
        "reads; upgrade snowlib"
    )


# What zipfile and numpy raise on bytes that are not what they should be.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, TokenError, EOFError, OSError, RuntimeError),
    *(KeyError, SyntaxError, TypeError, ValueError),
)


def _contents(arrays: Mapping[str, Any]) -> Contents:
    grid = Grid(arrays["level"][()], str(arrays["kind"]))
    scheme = Scheme.on(grid, str(arrays["bc"]), str(arrays["ghosts"]))
    only = str(arrays["symmetry"]) or None
    allowed = [checks.choice("symmetry", only, tuple(_d6.TYPES))] if only else tuple(_d6.TYPES)
    labels = tuple(checks.choice("a type", str(t), allowed) for t in arrays["symmetries"])
    eigenvalues, values, rows = arrays["eigenvalues"], arrays["values"], arrays["rows"]
    ends = rows + [int(label[-1]) for label in labels]
    if not (
        np.array_equal(arrays["wedge"], scheme.wedge.lattice)
        and eigenvalues.shape == rows.shape == (len(labels),)
        and values.shape[1:] == (len(scheme.wedge),)
        and 0 <= rows.min() <= ends.max() <= len(values)
        and all(a.dtype.kind == "f" and np.isfinite(a).all() for a in (eigenvalues, values))
    ):
        raise ValueError("its arrays do not fit together")
    spans = list(zip(rows, ends, strict=True))
    spaces = {span: values[slice(*span)].T for span in spans}
    functions = tuple(spaces[span] for span in spans)
    return Contents(grid, scheme.bc, scheme.ghosts, only, frozen(eigenvalues), labels, functions)
