"""Seeded logs of a known actuator, made with none of the product's code."""

import numpy as np
from scipy.signal import lfilter

COMMANDS = ("sines", "steps", "chirp", "wander")
ACTUATORS = (
    "sides",
    "varying",
    "switching",
    "compressing",
    "rippled",
    "constant",
    "expanding",
    "dip",
)


def command_of(kind, time, rng):
    """Within plus and minus one."""
    if kind == "sines":
        u = sum(np.sin(2 * np.pi * f * time + rng.uniform(0, 7)) for f in rng.uniform(0.1, 1.5, 4))
    elif kind == "steps":
        starts = np.cumsum(rng.uniform(0.3, 1.5, int(time[-1] / 0.3) + 1))
        u = rng.uniform(-1, 1, len(starts) + 1)[np.searchsorted(starts, time)]
    elif kind == "chirp":
        u = np.sin(2 * np.pi * (0.1 + 0.03 * (time % 30)) * (time % 30))
    else:
        window = np.hanning(round(0.8 / time[1]))
        u = np.convolve(rng.normal(size=len(time)), window, "same")
    return u / np.abs(u).max()


def share_of(kind, u, time, rng):
    """Where the gain is in its sector, from 0 to 1."""
    if kind == "switching":
        return np.searchsorted(np.cumsum(rng.exponential(1.0, 2 * int(time[-1]))), time) % 2
    return {
        "sides": u > 0,
        "varying": (1 + np.sin(2 * np.pi * time / rng.uniform(2, 15))) / 2,
        "compressing": 1 - np.minimum(np.abs(u) / 0.8, 1) ** 2,
        "expanding": np.minimum(np.abs(u) / 0.8, 1) ** 2,
        "dip": 1 - np.exp(-((u / 0.2) ** 2)),
        "rippled": (1 + np.sin(8 * u)) / 2,
        "constant": 0 * u,
    }[kind]


def draw(command, actuator, seed, duration=60.0, rate=100.0):
    """Columns of time, command and measured angle, and the true parameters."""
    rng = np.random.default_rng([seed, COMMANDS.index(command), ACTUATORS.index(actuator)])
    low, size = rng.uniform(0.55, 0.95), rng.uniform(0.1, 0.4)
    high = low if actuator == "constant" else rng.uniform(1.0, 1.4)
    delay, lag = rng.uniform(0, 0.2), rng.choice([0, 1, 1, 1]) * rng.uniform(0.02, 0.2)
    time = np.arange(0, duration, 1 / rate)
    u = command_of(command, time, rng)
    delivered = (low + (high - low) * share_of(actuator, u, time, rng)) * u * size
    # Exactly, for a held command: the lagged value at each tick, then part of a tick more.
    lagged, pole = np.zeros(len(time)), np.exp(-1 / rate / max(lag, 1e-9))
    lagged[1:] = lfilter([1 - pole], [1, -pole], delivered)[:-1]
    whole = int(np.ceil(delay * rate))
    wheel = delivered + (lagged - delivered) * np.exp((delay - whole / rate) / max(lag, 1e-9))
    wheel = np.r_[np.zeros(whole), wheel][: len(time)]
    measured = wheel + rng.normal(0, size * rng.uniform(0.001, 0.01), len(time))
    truth = {"sector": (low, high), "delay": delay, "lag": lag}
    return np.column_stack([time, u * size, measured]), truth


def misses(found, truth):
    """Which of the promised tolerances a calibration breaks."""
    (low, high), (true_low, true_high) = found["sector"], truth["sector"]
    checks = {
        "contains": low <= true_low and true_high <= high,
        "tight": true_low - low <= 0.1 and high - true_high <= 0.1,
        "delay": abs(found["delay"] - truth["delay"]) <= 0.02,
        "lag": abs(found["lag"] - truth["lag"]) <= 0.02,
    }
    return [name for name, holds in checks.items() if not holds]


def save(path, rows, header="time,command,measured"):
    np.savetxt(path, rows, "%.6f", ",", header=header, comments="")
    return path
