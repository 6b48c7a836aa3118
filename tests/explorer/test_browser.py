"""The explorer in real JupyterLab. Set SNOWLIB_SCREENSHOTS to a folder to keep pictures of it."""

import io
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import Image

from snowlib import read_vector, solve
from snowlib.explorer import Explorer

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "05_contours.ipynb"
NAMES = (os.environ.get("SNOWLIB_BROWSER", "chromium"), "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def page(tmp_path):
    if not BROWSER:
        reason = "no Chromium found: install it, or set SNOWLIB_BROWSER to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import expect, sync_playwright

    shutil.copy(NOTEBOOK, tmp_path)
    home, token = tmp_path / "jupyter", secrets.token_hex()
    folders = ("CONFIG", "RUNTIME", "DATA")
    env = os.environ | {f"JUPYTER_{name}_DIR": str(home / name) for name in folders}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        f"--IdentityProvider.token={token}",
    ]
    with open(tmp_path / "server.log", "w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = psutil.Popen(command, cwd=tmp_path, env=env, stdout=log, stderr=subprocess.STDOUT)
    try:
        port = None
        for _ in range(1200):
            assert server.poll() is None, (tmp_path / "server.log").read_text()
            for info in (home / "RUNTIME").glob("jpserver-*.json"):
                port = json.loads(info.read_text() or "{}").get("port")
            if port and any(c.status == "LISTEN" for c in server.net_connections()):
                break
            time.sleep(0.1)
        expect.set_options(timeout=120_000)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
            page = browser.new_page(viewport={"width": 1400, "height": 1150})
            page.set_default_timeout(120_000)
            page.goto(f"http://127.0.0.1:{port}/lab/tree/{NOTEBOOK.name}?token={token}")
            yield page
            browser.close()
    finally:
        for process in (*server.children(recursive=True), server):
            process.kill()


def command(page, name, arguments=None):
    page.evaluate(
        "([n, a]) => window.jupyterapp.commands.execute(n, a).then(() => 0)",
        [name, arguments or {}],
    )


@pytest.mark.slow
def test_every_control(page, tmp_path):
    from playwright.sync_api import expect

    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    command(page, "notebook:run-all-cells")
    widget = page.locator(".snowlib-explorer")
    widget.scroll_into_view_if_needed()
    picture, twin = widget.locator("img"), Explorer(5, 6)

    def shows(*texts, **values):
        """The caption has the texts, and the picture is that of an explorer set to the values."""
        for name, value in values.items():
            getattr(twin, name).value = value
        for text in texts:
            expect(widget).to_contain_text(text)
        wanted = np.asarray(Image.open(io.BytesIO(twin.picture.value)), dtype=int)
        fetch = "async i => [...new Uint8Array(await (await fetch(i.src)).arrayBuffer())]"
        for _ in range(200):
            shown = np.asarray(Image.open(io.BytesIO(bytes(picture.evaluate(fetch)))), dtype=int)
            if np.abs(shown - wanted).max() <= 1:
                return
            page.wait_for_timeout(100)
        pytest.fail(f"the picture for {values} never appeared")

    def handle(name):
        return widget.locator(f".snowlib-{name} .noUi-handle")

    def enter(name, text):
        readout = widget.locator(f".snowlib-{name} .widget-readout")
        readout.fill(text)
        readout.press("Enter")

    def slide_to(level, wait=True):
        track = widget.locator(".snowlib-level .noUi-base").bounding_box()
        handle("level").hover()
        page.mouse.down()
        page.mouse.move(track["x"] + track["width"] * (level - 1) / 7, track["y"], steps=5)
        page.mouse.up()
        if wait:
            expect(widget).to_contain_text("true snowflake" if level == 8 else f", level {level}")

    def click(label):
        widget.get_by_role("button", name=label, exact=True).click()

    shows("λ6 = 190.2", "++1", "Dirichlet, level 5")
    box = picture.bounding_box()
    handle("k").press("ArrowRight")
    shows("λ7 = 208.", "+-1", k=7)
    enter("k", "2")
    shows("λ2 = 97.4", "partner ψ3", k=2)
    handle("angle").press("ArrowRight")
    shows("cos 5° ψ2 + sin 5° ψ3", angle=5)
    click("Neumann")
    shows("λ2 = 12.0323", bc="neumann")
    handle("level").press("ArrowRight")
    shows("λ2 = 11.9105", "12.0323", level=6)
    for control, labels in (("view", "Colour Nodal Surface Paper"), ("zoom", "Tip Corner Whole")):
        for label in labels.split():
            click(label)
            shows(**{control: label.lower()})
    widget.locator("select").select_option(label="--1")
    shows("λ15 = ", "number 1 of that type", symmetry="--1")
    widget.locator("select").select_option(label="all")
    shows(symmetry="all")

    # A drag over the whole range paints far fewer pictures than the values that it passes.
    picture.evaluate(
        "i => { window.paints = 0; i.addEventListener('load', () => window.paints++) }"
    )
    handle("k").hover()
    page.mouse.down()
    page.mouse.move(1390, handle("k").bounding_box()["y"], steps=285)
    page.mouse.up()
    shows("λ300 = 4445.1136", k=300)
    assert 0 < page.evaluate("window.paints") < 200
    slide_to(2)
    shows("λ13 = ", "level 2", level=2)
    assert picture.bounding_box() == box

    slide_to(7, wait=False)
    expect(widget.get_by_text("solving")).to_be_visible()
    command(page, "notebook:interrupt-kernel")
    expect(widget.get_by_text("solving")).to_be_hidden()
    expect(widget).to_contain_text("Stopped.")
    slide_to(2)

    for label, suffix in (
        ("Save vector", "csv"),
        ("Save picture", "png"),
        ("Save vector", "-2.csv"),
    ):
        click(label)
        expect(widget).to_contain_text(f"level2{suffix if '.' in suffix else '.' + suffix}")
    assert np.allclose(
        read_vector(tmp_path / "psi13-neumann-level2.csv"), solve(2, 13, "N").psi(13)
    )

    if folder := os.environ.get("SNOWLIB_SCREENSHOTS"):
        slide_to(6)
        enter("k", "52")
        click("Dirichlet")
        for level in (4, 5, 8, 6):
            slide_to(level)
        for theme in ("Light", "Dark"):
            command(page, "apputils:change-theme", {"theme": f"JupyterLab {theme}"})
            page.wait_for_timeout(3000)
            widget.screenshot(path=Path(folder, f"explorer-{theme.lower()}.png"))
