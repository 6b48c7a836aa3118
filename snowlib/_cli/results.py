"""The files that an executed notebook yields, and the folder that holds them."""

import base64
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .._support import atomic
from ..scorecard import Score, Scorecard
from . import pages, suite


def _outputs(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, NotebookNode]]:
    return ((cell, output) for cell in notebook.cells for output in cell.get("outputs", []))


def scorecard(*notebooks: NotebookNode) -> Scorecard:
    """Every score that the notebooks show."""
    attached = [o.get("metadata", {}).get("snowlib", {}) for n in notebooks for _, o in _outputs(n)]
    return Scorecard(tuple(Score(*row) for each in attached for row in each.get("scores", [])))


def extracts(notebook: NotebookNode, stem: str) -> dict[str, bytes]:
    """The notebook's figures and tables, by their paths in the results."""
    found: dict[str, bytes] = {}
    prefix = stem[:2] if stem in suite.NAMES else stem

    def keep(folder: str, title: str, suffix: str, content: bytes) -> None:
        slug = "-".join([prefix, *re.findall(r"[a-z0-9]+", title.lower())[:8]])
        paths = (f"{folder}/{slug}{f'-{n}' * (n > 1)}{suffix}" for n in range(1, len(found) + 2))
        found[next(path for path in paths if path not in found)] = content

    for cell, output in _outputs(notebook):
        if image := output.get("data", {}).get("image/png"):
            keep("figures", cell.metadata.get("name", "figure"), ".png", base64.b64decode(image))
        if "csv" in (table := output.get("metadata", {}).get("snowlib", {})):
            # The byte-order mark tells Excel that λ is UTF-8.
            keep("tables", table["title"], ".csv", table["csv"].encode("utf-8-sig"))
    return found


def _files(notebook: NotebookNode, stem: str) -> dict[str, bytes]:
    copy = nbformat.writes(notebook) + "\n"
    return extracts(notebook, stem) | {
        f"{stem}.html": pages.page(notebook, stem).encode(),
        f"{stem}.ipynb": copy.encode(),
    }


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with atomic.writing(folder / name) as file:
            file.write(content)


class Results:
    """A run writes under `unfinished/`. Only at its end does what succeeded replace the earlier."""

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise NotADirectoryError(f"--out {folder} is a file; name a folder")
        self.folder, self.unfinished = folder, folder / "unfinished"
        for part in ("figures", "tables"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        self._staged: dict[str, list[str]] = {}

    def stage(self, notebook: NotebookNode, stem: str) -> None:
        """Keep a notebook's files, however far it ran."""
        files = _files(notebook, stem)
        shutil.rmtree(self.unfinished / stem, ignore_errors=True)
        _write(self.unfinished / stem, files)
        self._staged[stem] = list(files)

    def publish(self, stems: list[str]) -> None:
        """Move these notebooks' files into place, and score all that the folder then holds."""
        for stem in stems:
            stale = {name for old in self._held([stem]).values() for name in extracts(old, stem)}
            for name in self._staged[stem]:
                (self.unfinished / stem / name).replace(self.folder / name)
            for name in stale - set(self._staged[stem]):
                (self.folder / name).unlink(missing_ok=True)
            shutil.rmtree(self.unfinished / stem)
        with suppress(OSError):  # unless it is empty
            self.unfinished.rmdir()
        if stems:
            held = self._held(sorted(path.stem for path in self.folder.glob("*.ipynb")))
            card = scorecard(*held.values())
            contents = {stem: (each, extracts(each, stem)) for stem, each in held.items()}
            summaries = {
                "scorecard.csv": card.table().csv().encode("utf-8-sig"),
                "index.html": pages.index(
                    contents, card.totals(), bool({*held} & {*suite.NAMES})
                ).encode(),
            }
            if any(stem in suite.NAMES for stem in stems):
                from ..explorer._page import page

                summaries["snowflake.html"] = page()
            _write(self.folder, summaries)

    def _held(self, stems: list[str]) -> dict[str, NotebookNode]:
        held = {}
        for stem in stems:
            with suppress(OSError, ValueError):
                if (self.folder / f"{stem}.html").exists():  # or it is not one of ours
                    held[stem] = suite.read(self.folder / f"{stem}.ipynb")
        return held
