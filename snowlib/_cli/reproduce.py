"""`snowlib reproduce`: run the notebooks one after another, and give the verdict."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from .. import published
from ..scorecard import Scorecard
from . import suite
from .execute import execute
from .results import Results, scorecard


def reproduce(names: Sequence[str], out: Path, parameters: Mapping[str, str]) -> bool:
    """Run the named notebooks, or all, into `out`. True if they ran and agree with the paper."""
    sources = list(dict.fromkeys(map(suite.find, names))) or list(suite.NOTEBOOKS)
    settings = suite.assign(parameters, sources)
    if any((out / source.name).resolve() == source.resolve() for source in sources):
        raise ValueError(f"--out {out} would overwrite the notebooks; choose another folder")
    if len({source.stem for source in sources}) < len(sources):
        raise ValueError("two of the notebooks have the same name; rename one")
    results = Results(out)

    notebooks, failed = {}, []
    for number, source in enumerate(sources, 1):
        print(f"[{number}/{len(sources)}] {source.stem}", flush=True)
        start = time.monotonic()
        notebook, error = execute(suite.read(source), settings[source])
        results.stage(notebook, source.stem)
        notebooks[source.stem] = notebook
        if not scorecard(notebook).passed:
            error = error or "its comparison with the paper"
        outcome = f"FAILED: {source.stem}, {error}" if error else "done"
        print(f"      {outcome} ({time.monotonic() - start:.0f} s)", flush=True)
        failed += [source.stem] if error else []
    results.publish([stem for stem in notebooks if stem not in failed])

    _report(scorecard(*notebooks.values()))
    if failed:
        print(f"FAILED: {', '.join(failed)}. What ran of that is in {results.unfinished}.")
    if len(failed) < len(sources):
        print(f"{'The other results' if failed else 'PASSED. Results'} are in {out}.")
    return not failed


def _report(card: Scorecard) -> None:
    print()
    if not card.passed:
        print(Scorecard(tuple(s for s in card.scores if not Scorecard((s,)).passed)).table(), "\n")
    print(f"{card.totals()}.")
    if unscored := sum(map(len, published.PRINTED.values())) - len({s[:2] for s in card.scores}):
        print(f"{unscored} published values were not computed in this run.")
