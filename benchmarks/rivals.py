"""Two rules to set beside the filter. They are our own models, and not anybody's product.

Each takes the car's Motion, its length and width, and rows as `see_objects` does. It gives the
most acceleration that it allows.
"""

import math

import numpy as np

REACTION, OWN_BRAKES, OTHERS_BRAKES, SPEEDING_UP = 0.3, 6.0, 7.0, 2.0


def ahead(motion, length, width, rows):
    """For each object in the strip along the car's present arc: its gap, and its speed that way."""
    facing, bend = np.exp(1j * motion.yaw), motion.yaw_rate / max(motion.forward, 3.0)
    place = (rows[:, 1] - motion.x + 1j * (rows[:, 2] - motion.y)) / facing
    turned = rows[:, 3] - motion.yaw - bend * place.real
    cos, sin = np.abs(np.cos(turned)), np.abs(np.sin(turned))
    aside = np.abs(place.imag - bend * place.real**2 / 2)
    inside = (place.real > 0) & (aside < (width + rows[:, 5] * cos + rows[:, 4] * sin) / 2 + 0.1)
    gaps = place.real - (length + rows[:, 4] * cos + rows[:, 5] * sin) / 2
    return gaps[inside], ((rows[:, 6] + 1j * rows[:, 7]) / facing).real[inside]


def rss(motion, length, width, rows):
    """The longitudinal rule of Shalev-Shwartz, Shammah and Shashua (2017)."""
    (gaps, speeds), own = ahead(motion, length, width, rows), motion.forward
    later = own + REACTION * SPEEDING_UP
    needed = REACTION * (own + later) / 2 + later**2 / (2 * OWN_BRAKES)
    needed = needed - speeds * np.abs(speeds) / (2 * OTHERS_BRAKES)
    return -OWN_BRAKES if (gaps < needed).any() else math.inf


def emergency_braking(motion, length, width, rows):
    """It brakes at the last moment for what keeps its speed."""
    gaps, speeds = ahead(motion, length, width, rows)
    closing = np.maximum(motion.forward - speeds, 0.0)
    needed = REACTION * closing + closing**2 / (2 * OWN_BRAKES) + 1.0
    return -OWN_BRAKES if ((gaps < needed) & (closing > 0)).any() else math.inf


RIVALS = {"RSS": rss, "emergency braking": emergency_braking}
