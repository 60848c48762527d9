"""Finds mixed pixels: a beam that falls on two surfaces reads a range between them."""

from rcbf_ros.core.types import Array
from rcbf_ros.world.beams import BLANK, OWN, RETURN, SILENT

_STEEP = 8.0  # times their spacing, by which the ranges of two beams differ on a ramp
_RISE = 0.01  # m, and by this at the least
_RAMP = 3  # beams that must rise; fewer may be a pole
_CLIMB = 0.1  # m that they must rise in all; less may be noise on a surface
_VEIL_ANGLE, _VEIL_DEPTH = 0.1, 1.2  # rad and m from the vehicle's part, that a veil may reach
_SURFACE = 0.005  # m across; returns at one range that are as wide as this are a thing
_NOISE = 0.03  # m
_APART = 0.1  # m from each surface, that a mixed pixel at an edge must be


def lift_veils(ranges: Array, kinds: Array, step: float) -> None:
    """Mark as the vehicle's own each ramp of ranges that begins at one of its own returns."""
    for k in range(len(kinds)):
        if kinds[k] == OWN:
            _lift(ranges, kinds, step, k, 1)
            _lift(ranges, kinds, step, k, -1)
    for k in range(len(kinds)):
        if kinds[k] < 0:
            kinds[k] = OWN


def _lift(ranges: Array, kinds: Array, step: float, own: int, side: int) -> None:
    """Mark the ramp on one side with -1, so that no other ramp begins at its end."""
    count, last, risen, level = len(kinds), own, 0, 1
    least = 1e9
    for offset in range(1, int(min(_VEIL_ANGLE / step, 1.0 * count)) + 1):
        k = own + side * offset
        if not (0 <= k + side < count and 0 <= k < count):
            break
        if risen == 0 and offset <= _RAMP and SILENT <= kinds[k] <= BLANK:
            continue  # the part is too near to measure here
        if kinds[k] > RETURN or ranges[k] > ranges[own] + _VEIL_DEPTH or kinds[k + side] >= BLANK:
            break
        least = min(least, ranges[k])
        rise = ranges[k + side] - ranges[k] if kinds[k + side] <= RETURN else 1e9
        if rise > max(_RISE, _STEEP * step * ranges[k]):
            last, risen, level = k, risen + 1, 1
        else:
            level += 1
            if level * step * ranges[k] >= _SURFACE:
                break
    if risen < _RAMP or ranges[last] < least + _CLIMB:
        return
    for offset in range(1, side * (last - own) + 1):
        kinds[own + side * offset] = -1
    for offset in range(1, _RAMP + 1):  # at its foot, noise puts returns just outside the body
        k = own - side * offset
        if 0 <= k < count and kinds[k] == RETURN and abs(ranges[k] - ranges[own]) < _NOISE:
            kinds[k] = -1


def at_edges(ranges: Array, kinds: Array, step: float) -> list[tuple[int, float]]:
    """The beams that hang, alone or in twos, between two surfaces, and the nearer one's range."""
    found = []
    for k in range(2, len(kinds) - 2):
        if kinds[k] != RETURN or not abs(ranges[k] - ranges[k - 1]) > _APART:
            continue
        for end in range(k + 1, min(k + 3, len(kinds) - 1)):
            if _bridges(ranges, kinds, step, k - 1, end):
                for beam in range(k, end):
                    found.append((beam, min(ranges[k - 1], ranges[end])))
                break
    return found


def _bridges(ranges: Array, kinds: Array, step: float, start: int, end: int) -> bool:
    """Whether the ranges climb or fall steeply all the way from one surface to another."""
    for k in range(start - 1, end + 2):
        if kinds[k] != RETURN:
            return False
    sign = 1.0 if ranges[end] > ranges[start] else -1.0
    least = max(_APART, _STEEP * step * min(ranges[start], ranges[end]))
    for k in range(start, end):
        if not sign * (ranges[k + 1] - ranges[k]) > least:
            return False
    before, after = ranges[start] - ranges[start - 1], ranges[end + 1] - ranges[end]
    return max(abs(before), abs(after)) < least / 2
