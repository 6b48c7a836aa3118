"""Waves that are too short for a picture's pixels blend, and never pass for longer ones."""

import io
import math
from dataclasses import replace

import numpy as np
import pytest
from browser import chromium
from PIL import Image

from snowlib import Grid, solve
from snowlib.explorer import _figure
from snowlib.explorer._page import page
from snowlib.explorer._picture import WHOLE, Picture, Viewport

MIDDLE = Viewport(0, 0, 0.1)


def stripes(waves, view):
    """A row of the picture of a plane wave, which has so many wavelengths across it."""
    kappa = np.pi * waves / MIDDLE.half_width
    picture = replace(
        Picture.of(np.ones(len(Grid(2))), "neumann", "a plane wave"),
        level=math.inf,
        eigenvalue=kappa**2,
        exact=lambda points: np.cos(kappa * points[:, 0]),
    )
    image = Image.open(io.BytesIO(_figure.draw(picture, view, MIDDLE)))
    row = np.asarray(image.convert("L"), float)[280]
    return np.abs(np.fft.rfft(row - row.mean())) * 2 / len(row)


@pytest.mark.slow
@pytest.mark.parametrize("view", ["paper", "nodal", "colour"])
def test_a_picture_has_the_true_wavelength(view):
    """On the least raster, of 420 pixels, 240 waves would pass for 180."""
    amplitudes = stripes(240, view)
    assert amplitudes[235:246].max() > 3 * amplitudes[175:186].max()


@pytest.mark.slow
def test_waves_that_the_pixels_cannot_show_blend():
    assert stripes(440, "paper").max() < 0.2 * stripes(110, "paper").max()


def test_a_surface_is_drawn_from_a_grid_that_follows_its_waves():
    assert _figure._grid_for_surface(Grid(7), 3e4).level == 5
    assert _figure._grid_for_surface(Grid(7), 3e5).level == 6
    assert _figure._grid_for_surface(Grid(4), 3e5).level == 4
    with pytest.raises(ValueError, match="too many waves"):
        _figure._grid_for_surface(Grid(7), 4e5)


@pytest.mark.slow
@pytest.mark.usefixtures("needs_browser")
def test_the_browser_fades_them_until_it_zooms_in(tmp_path):
    from playwright.sync_api import expect

    modes = solve(6, 1, first=12_000)
    waves = 2 * WHOLE.half_width * modes.eigenvalues[0] ** 0.5 / (2 * np.pi)
    (tmp_path / "high.html").write_bytes(page(modes))
    with chromium(viewport={"width": int(2 * waves), "height": 700}) as browser:
        browser.goto((tmp_path / "high.html").as_uri())
        canvas, label = browser.locator("canvas"), browser.locator(".label")
        greys = "c => new Set(c.getContext('2d').getImageData(60, 60, 20, 20).data).size"
        expect(label).to_contain_text("zoom in to see its waves")
        assert canvas.evaluate(greys) == 2  # one grey, and its opacity
        for _ in range(2):
            browser.get_by_role("button", name="Zoom in").click()
        expect(label).not_to_contain_text("zoom in")
        assert canvas.evaluate(greys) > 20
