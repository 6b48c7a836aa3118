"""Web pages that need no network: a notebook's copy, and the index of a folder of results."""

import html
import re
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import quote

from jinja2 import DictLoader
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

_TEMPLATE = """{% extends "lab/index.html.j2" %}
{% block html_head_js %}{% endblock %}
{% block html_head_js_mathjax %}{% endblock %}
{% block html_head_js_mermaidjs %}{% endblock %}
{% block extra_css %}<style>
body.jp-Notebook { max-width: 1060px; margin: auto }
math { font-size: 1.12em }
math[display=block] { margin: 1em 0; overflow: auto hidden; padding: 3px 0 }
summary { cursor: pointer }
</style>{% endblock %}
{% block input_group %}
{% if cell.metadata.get("jupyter", {}).get("source_hidden") %}
<details><summary>Code</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock %}"""

_INDEX = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>snowlib: results</title>
<style>
:root {{ color-scheme: light dark }}
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 60em; margin: auto; padding: 1em }}
h2 {{ margin: 1.4em 0 0.2em }}
img {{ height: 110px; max-width: 100%; object-fit: contain; margin: 4px; background: white }}
</style>
<h1>Eigenfunctions on the Koch snowflake</h1>
<p>{totals}: <a href="scorecard.csv">the scorecard</a>.</p>
{sections}
</html>
"""


class _MathML(IPythonRenderer):
    """Browsers typeset MathML by themselves. TeX that cannot be converted stays as it is."""

    def _math(self, body: str, display: str) -> str:
        try:
            markup = convert(body, display=display)
        except Exception:  # the converter has a class for each mistake, with no common base
            markup = "<"
        # It does not escape the text in \\text{}.
        tags = re.findall(r"<(?!/?m[a-z]+(?: [a-z]+=\"[^\"<>]*\")* ?/?>)", markup)
        return html.escape(f"${body}$") if tags else markup

    def inline_math(self, body: str) -> str:
        return self._math(body, "inline")

    def block_math(self, body: str) -> str:
        return self._math(body, "block")


def page(notebook: NotebookNode, stem: str) -> str:
    """A notebook as HTML, whose links lead to the other notebooks' pages."""

    def markdown(source: str, **_: Any) -> str:
        return MarkdownWithMath(renderer=_MathML(escape=False)).render(source)

    exporter = HTMLExporter(extra_loaders=[DictLoader({"page": _TEMPLATE})], template_file="page")
    exporter.filters = {"markdown2html": markdown}
    text, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": stem}})
    return re.sub(r'(href="\d\d_\w+)\.ipynb', r"\1.html", text)


def index(
    notebooks: Mapping[str, tuple[NotebookNode, Iterable[str]]], totals: str, explorer: bool
) -> str:
    """A page that links each notebook and its files."""

    def link(path: str, content: str) -> str:
        return f'<a href="{quote(path)}">{content}</a>'

    sections = [f"<p>{link('snowflake.html', 'Play the drum')}, in this browser.</p>"] * explorer
    for stem, (notebook, files) in notebooks.items():
        prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        title = heading[1] if (heading := re.search(r"^# (.+)", prose, re.MULTILINE)) else stem
        names = {path: html.escape(path.partition("/")[2]) for path in files}
        tables = [link(path, name) for path, name in names.items() if path.endswith(".csv")]
        figures = [
            link(path, f'<img src="{quote(path)}" alt="{name}">')
            for path, name in names.items()
            if path.endswith(".png")
        ]
        sections += [
            f"<h2>{link(f'{stem}.html', html.escape(title))}</h2>",
            f"<p>{' · '.join([link(f'{stem}.ipynb', 'notebook'), *tables])}</p>",
            "".join(figures),
        ]
    return _INDEX.format(totals=html.escape(totals), sections="\n".join(sections))
