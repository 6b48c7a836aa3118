import doctest
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from snowlib import limit
from snowlib._cli import suite

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
    assert "```python" not in text  # examples are `pycon` sessions, so that they are checked
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.slow
def test_the_table_of_true_eigenvalues_is_current():
    text = (ROOT / "docs" / "true-snowflake.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d+) \| ([\d.]+) \| `(...)` \| ([\d.]+) \| `(...)` \|$", text, re.M)
    assert len(rows) == 24
    for bc, column in (("dirichlet", 1), ("neumann", 3)):
        true = limit(24, bc, digits=11)
        assert tuple(row[column + 1] for row in rows) == true.symmetries
        assert [float(row[column]) for row in rows] == pytest.approx(true.eigenvalues, rel=5e-11)
        assert (true.errors <= 1e-11 * true.eigenvalues).all()


def test_conda_gets_the_same_packages():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    names = {"qdldl-python": "qdldl", "jupyter_client": "jupyter-client"}
    listed = {re.sub(r"^[\w-]+", lambda m: names.get(m[0], m[0]), line) for line in conda} - {"pip"}
    required = {"python" + project["requires-python"]}
    required |= {line.partition(";")[0] for line in project["dependencies"]}
    assert required <= listed <= required | set(project["optional-dependencies"]["test"])
    assert pip == {"pip": ["--editable .[test]"]}


@pytest.mark.slow
def test_a_wheel_reproduces_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "results", "__pycache__"))
    for stray in ("Untitled.ipynb", "01_grid-Copy1.ipynb", "psi6.png"):
        (source / "notebooks" / stray).touch()
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    site = tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), site], check=True
    )
    code = (
        "from snowlib._cli import main, suite; print(suite.FOLDER);"
        "suite.editable_notebooks(); raise SystemExit(main(['reproduce', '01']))"
    )
    env = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(site))
    assert (tmp_path / "results" / "01_grid.html").exists()
    for folder in (tmp_path / "snowlib-notebooks", site / "snowlib" / "notebooks"):
        assert sorted(os.listdir(folder)) == [notebook.name for notebook in suite.NOTEBOOKS]


def test_the_proved_table_holds_the_true_one():
    proved, true = (
        re.findall(r"^\| \d+ \| (.*) \|$", (ROOT / "docs" / name).read_text("utf-8"), re.M)
        for name in ("proof.md", "true-snowflake.md")
    )
    assert len(proved) == len(true) == 24
    for bounds, values in zip(proved, true, strict=True):
        bounds, values = bounds.split(" | "), values.split(" | ")
        for (low, high, label), (value, same) in (
            (bounds[:3], values[:2]),
            (bounds[3:], values[2:]),
        ):
            assert float(low) <= float(value) <= float(high) <= float(low) * (1 + 1e-9)
            assert label == same
