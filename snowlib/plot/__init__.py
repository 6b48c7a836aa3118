"""Pictures of any modes, or of a vector. Each draws on `ax`, or on a new figure, and returns it.

`contour` is the plot that the paper describes at the end of its Section 3. It is in `_pictures.py`,
its dots are found in `_extrema.py`, and its contour levels and black regions are in `_contours.py`.
`field` draws any function in colour, through `_colours.py`. `_raster.py` draws true modes pixel by
pixel, and `_subject.py` finds the function that a plot's arguments name.
"""

import matplotlib as mpl
from matplotlib.rcsetup import cycler

from ._gallery import gallery
from ._pictures import contour, extrema, field, outline, surface

__all__ = ["contour", "extrema", "field", "gallery", "outline", "surface", "use_style"]


def use_style() -> None:
    """Give matplotlib the notebooks' look, with Okabe and Ito's colour-blind-safe colours.

    Fonts are then embedded in PDF and EPS files as TrueType, since many journals refuse Type 3.
    """
    colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
    mpl.rc("axes", prop_cycle=cycler(color=colours), titlesize="medium")
    mpl.rc("axes.spines", top=False, right=False)
    mpl.rc("axes.formatter", useoffset=False)
    mpl.rc("figure", figsize=(6.4, 4), dpi=110)
    mpl.rc("figure.constrained_layout", use=True)
    mpl.rc("legend", frameon=False)
    mpl.rc("lines", markersize=4.5)
    mpl.rc("pdf", fonttype=42)
    mpl.rc("ps", fonttype=42)
