import re

import nbformat
import pytest

from snowlib._cli import pages, suite


def body(page):
    return page[page.index("<body") :]


@pytest.mark.parametrize("path", suite.NOTEBOOKS, ids=lambda path: path.stem)
def test_every_formula_is_typeset_and_nothing_is_fetched(path):
    page = pages.page(suite.read(path), path.stem)
    assert "<math" in page
    assert not re.search(r"""(src=|<link[^>]*href=|url\(|import\()["']?(http|//)""", page)
    assert not re.search(r"\$|\\[a-z]", re.sub(r"<pre.*?</pre>", "", body(page), flags=re.DOTALL))


def test_text_stays_text():
    source = r"# <i>a & b" + "\n\n" + r"$\text{<script>x</script>}$ and $\frac{$"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(source)])
    assert "<script>x" not in pages.page(notebook, "a")
    index = pages.index({'a"#b': (notebook, ["figures/<x>.png"])}, "<b>", False)
    assert not {"<i>", "<b>", "<x>"} & set(re.findall(r"<\w>", index))
    assert 'href="a%22%23b.html"' in index
