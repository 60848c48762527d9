"""The look that all figures share."""

from typing import Any

from matplotlib import rc_context

# Okabe and Ito's colours, which colour-blind readers can tell apart.
GREY, ORANGE, BLUE, GREEN = "#777777", "#E69F00", "#0072B2", "#009E73"
RED, SKY, PINK, BLACK = "#D55E00", "#56B4E9", "#CC79A7", "#000000"

_SETTINGS: Any = {
    "text.parse_math": False,  # titles and run names are users' text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "font.size": 10,
}
styled = rc_context(_SETTINGS)  # a decorator
