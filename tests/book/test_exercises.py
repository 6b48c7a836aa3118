import re

import nbformat
import pytest

from snowlib._cli import suite
from snowlib._cli.execute import execute


@pytest.mark.slow
@pytest.mark.parametrize("path", suite.NOTEBOOKS, ids=lambda path: path.stem)
def test_the_folded_solutions_run_after_their_notebook(path):
    notebook = suite.read(path)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    solutions = re.findall(r"<details>.*?```python\n(.*?)```\s*</details>", prose, re.DOTALL)
    assert len(solutions) == prose.count("<details>") >= 3
    assert all("assert " in solution for solution in solutions)
    notebook.cells += map(nbformat.v4.new_code_cell, solutions)
    assert execute(notebook, {})[1] is None
