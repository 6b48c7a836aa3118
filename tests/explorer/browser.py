"""Headless Chromium and a private JupyterLab, for the tests and for benchmarks/explorer.py."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import nbformat
import psutil

NAMES = (os.environ.get("SNOWLIB_BROWSER", "chromium"), "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def chromium(**options):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
        page = browser.new_page(**{"viewport": {"width": 1280, "height": 720}} | options)
        page.set_default_timeout(60_000)
        yield page
        browser.close()


def command(page, name, arguments=None):
    page.evaluate(
        "([n, a]) => window.jupyterapp.commands.execute(n, a).then(() => 0)",
        [name, arguments or {}],
    )


@contextmanager
def lab(folder, *sources, **options):
    """A page on which a notebook of these cells has been run."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = list(map(nbformat.v4.new_code_cell, sources))
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "a.ipynb")
    home, token = folder / ".jupyter", secrets.token_hex()
    env = os.environ | {f"JUPYTER_{n}_DIR": str(home / n) for n in ("CONFIG", "RUNTIME", "DATA")}
    settings = home / "CONFIG/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    flags = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        f"--IdentityProvider.token={token}",
    ]
    with open(folder / "server.log", "w") as log:
        line = [sys.executable, "-m", "jupyterlab", *flags]
        server = psutil.Popen(line, cwd=folder, env=env, stdout=log, stderr=subprocess.STDOUT)
    try:
        port = None
        for _ in range(1200):
            assert server.poll() is None, (folder / "server.log").read_text()
            for info in (home / "RUNTIME").glob("jpserver-*.json"):
                port = json.loads(info.read_text() or "{}").get("port")
            if port and any(c.status == "LISTEN" for c in server.net_connections()):
                break
            time.sleep(0.1)
        with chromium(**options) as page:
            page.goto(f"http://127.0.0.1:{port}/lab/tree/a.ipynb?token={token}")
            kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
            page.wait_for_function(f"{kernel}?.status == 'idle'")
            command(page, "notebook:run-all-cells")
            page.locator(".snowlib-viewer canvas[data-frame]").first.wait_for()
            yield page
    finally:
        for process in (*server.children(recursive=True), server):
            with suppress(psutil.NoSuchProcess):
                process.kill()
