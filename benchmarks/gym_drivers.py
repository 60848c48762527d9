"""Drivers for the F1TENTH gym. Each maps (motion, scan, time) to (steering, speed)."""

import math

import numpy as np
from scipy.ndimage import minimum_filter1d

WHEELBASE, LOCK = 0.3302, 0.4189
BEAMS = np.linspace(-2.35, 2.35, 1080)


def pure_pursuit(line, speeds, look=0.825):
    """The look-ahead distance is that of the gym's own example. `line` is complex."""

    def drive(motion, scan, time):
        here = complex(motion.x, motion.y)
        nearest = int(abs(line - here).argmin())
        ahead = line.take(np.arange(nearest, nearest + 200), mode="wrap") - here
        target = ahead[(abs(ahead) >= look).argmax()] * np.exp(-1j * motion.yaw)
        steering = math.atan(2 * WHEELBASE * target.imag / abs(target) ** 2)
        return min(max(steering, -LOCK), LOCK), float(speeds[nearest])

    return drive


def follow_the_gap(motion, scan, time):
    """Make for the deepest direction that the car fits through, faster where there is room."""
    front = np.abs(BEAMS) < 1.4
    angles, ranges = BEAMS[front], np.minimum(scan[front], 4.0)
    turn = angles[::4, None] - angles[::2]
    blocks = (np.abs(ranges[::2] * np.sin(turn)) < 0.45) & (np.abs(turn) < 1.5)
    depth = np.where(blocks, ranges[::2] * np.cos(turn), 4.0).min(1)
    weights = np.exp(8 * (minimum_filter1d(depth, 3) - depth.max()))
    best = angles[::4][depth.argmax()]
    weights *= np.abs(angles[::4] - best) < 0.4
    steering = 0.45 * float(weights @ angles[::4] / weights.sum())
    speed = np.interp(abs(steering), [0.03, 0.25], [4.5, 2.0])
    return min(max(steering, -LOCK), LOCK), float(speed)


def hostile(kind, line, rng):
    """All of them start well, so that they come to the trouble at speed."""
    speed = rng.uniform(10, 20) if kind == "too fast" else rng.uniform(3, 7)
    pursue = pure_pursuit(line, np.full(len(line), speed))
    side, angles, hold = (
        rng.choice([-LOCK, LOCK]),
        rng.uniform(-LOCK, LOCK, 999),
        rng.uniform(0.1, 0.6),
    )

    def drive(motion, scan, time):
        if time < 1.5 or kind not in ("full lock", "random"):
            return pursue(motion, scan, time)
        return float(side if kind == "full lock" else angles[int(time / hold)]), speed

    return drive


def time_to_collision(motion, scan, command, threshold=0.5):
    """The emergency brake of the F1TENTH course: stop if any beam closes within the threshold."""
    closing = motion.forward * np.cos(BEAMS)
    return (command[0], 0.0) if (scan - 0.165 < threshold * closing).any() else command
