"""How the centre of gravity moved, by the odometry and the gyro, and how noisy they are."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import binary_erosion

from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.bounds import white_noise
from rcbf_ros.tools.calibration.findings import Findings
from rcbf_ros.tools.calibration.recording import Parameters, Recording
from rcbf_ros.tools.logs.signal import LogError, Signal

MOVING = 0.03  # m/s, or rad/s
_REST = 0.5  # s on either side of a sample that counts as at rest
_SCALES = np.array([1.0, -1.0, 57.2958, -57.2958])
_AGREEMENT = 0.1  # of the yaw rate's spread, between the odometry and the gyro
_SIGMAS = 3.5


@dataclass(frozen=True)
class Movement:
    """`speed` and `sideways` have the odometry's times."""

    speed: Signal
    sideways: Signal
    turn: Signal  # the gyro's, if there is one
    yaw: Signal  # by which the filter places its scans
    noise: dict[str, float]  # bounds, by their names under `estimate`


def held(command: Signal, times: Array) -> Array:
    """The command that stood at each time."""
    return command.values[np.maximum(np.searchsorted(command.times, times, "right") - 1, 0)]


def sampled(signal: Signal, times: Array) -> Array:
    return np.interp(times, signal.times, signal.values)


def find_movement(recording: Recording, p: Parameters, found: Findings) -> Movement:
    signals, sign = recording.signals, -1 if p.odometry.reversed else 1
    times = signals["x"].times
    x, y, speed, sideways, turn = (
        sampled(signals[name], times) for name in ("x", "y", "speed", "sideways", "turn")
    )
    yaw = sign * np.interp(times, signals["yaw"].times, np.unwrap(signals["yaw"].values))
    place, velocity, turn = sign * x + 1j * y, sign * speed + 1j * sideways, sign * turn
    if not velocity.any() and not turn.any() and np.ptp(x) + np.ptp(y) > 0.5:
        raise LogError(f"{recording.topics['odom']}: its pose moves, but it has no twist")
    if max(np.percentile(np.abs(values), 98) for values in (velocity, turn)) < MOVING:
        raise LogError(f"{recording.topics['odom']}: the vehicle never moves")
    if p.odometry.twist_frame == "parent":
        velocity = velocity * np.exp(-1j * yaw)
    _check_direction(signals.get("speed command"), times, velocity.real, p)

    yaw_rate = own = Signal(signals["turn"].label, times, turn)
    uses_gyro = False
    if "gyro" in signals:
        yaw_rate = _gyro(signals["gyro"], own, np.abs(velocity), p, found)
        uses_gyro = p.imu.enabled or _enable_gyro(yaw_rate, own, found)
    lever = complex(p.odometry.centre_x, p.odometry.centre_y)
    centre = velocity + 1j * lever * sampled(yaw_rate, times)

    # What the twist does not explain of each step of the pose is the noise of two poses.
    def strays(pose: Array, rate: Array) -> Array:
        return (np.diff(pose) - (rate[1:] + rate[:-1]) / 2 * np.diff(times)) / math.sqrt(2)

    moving = np.abs(velocity) > MOVING
    moving |= moving.sum() < 10
    position = float(np.std(strays(place, velocity * np.exp(1j * yaw))[moving[1:]])) / math.sqrt(2)
    rate = yaw_rate if uses_gyro else own
    heading = cumulative_trapezoid(rate.values, rate.times, initial=0) if uses_gyro else yaw
    noise = {
        "s": position,
        "e": position,
        "psi": white_noise(heading) if uses_gyro else float(strays(yaw, turn)[moving[1:]].std()),
        "e_dot": white_noise(velocity.imag[moving]),
        "psi_dot": white_noise(rate.values[np.interp(rate.times, times, moving) > 0]),
        "speed": white_noise(velocity.real[moving]),
    }
    return Movement(
        speed=Signal(signals["speed"].label, times, centre.real),
        sideways=Signal(signals["sideways"].label, times, centre.imag),
        turn=yaw_rate,
        yaw=Signal(rate.label, rate.times, heading),
        noise={name: _SIGMAS * size for name, size in noise.items()},
    )


def _check_direction(command: Signal | None, times: Array, speed: Array, p: Parameters) -> None:
    if command is not None and not getattr(p.command, "reverse_field", ""):
        agreement = held(command, times) * speed
        if agreement.sum() < -0.5 * np.abs(agreement).sum():
            raise LogError(
                "the odometry runs against the commanded speed; set odometry.reversed to "
                f"{str(not p.odometry.reversed).lower()}"
            )


def _gyro(gyro: Signal, odometry: Signal, speed: Array, p: Parameters, found: Findings) -> Signal:
    """In rad/s to the left, less its bias at rest."""
    turn, scale = sampled(odometry, gyro.times), p.imu.scale
    if np.ptp(gyro.values) == 0 and turn.std() > MOVING:
        raise LogError(f"{gyro.label}: never changes; leave it out with --topic imu=")
    if turn.std() > MOVING and abs(likeness := np.corrcoef(turn, gyro.values)[0, 1]) > 0.5:
        ratio = math.copysign(gyro.values.std() / turn.std(), likeness)
        nearest = float(_SCALES[np.abs(ratio / _SCALES + _SCALES / ratio - 2).argmin()])
        if not 0.5 < ratio / scale < 2:
            if "imu.scale" in found.stated or not 0.5 < ratio / nearest < 2:
                raise LogError(
                    f"{gyro.label}: reads {ratio:.3g} times the odometry's yaw rate, and imu.scale "
                    f"is {scale:g}; correct that, or leave the gyro out with --topic imu="
                )
            found.measure("imu.scale", scale := nearest, "against the odometry's yaw rate")
    still = (np.interp(gyro.times, odometry.times, speed) < MOVING) & (np.abs(turn) < 3 * MOVING)
    still = binary_erosion(still, np.ones(2 * round(_REST / gyro.step) + 1), border_value=1)
    if not still.any():
        found.warnings.append("it never rests, so the gyro's bias passes for trim; stand for 3 s")
    bias = np.median(gyro.values[still]) if still.any() else 0.0
    return Signal(gyro.label, gyro.times, (gyro.values - bias) / scale)


def _enable_gyro(gyro: Signal, odometry: Signal, found: Findings) -> bool:
    """The filter must not steer by a yaw rate that the gyro contradicts."""
    error = odometry.values - sampled(gyro, odometry.times)
    noise = math.hypot(white_noise(odometry.values), white_noise(gyro.values))
    if error.std() < _AGREEMENT * gyro.values.std() + 1.5 * noise:
        return False
    found.measure("imu.enabled", True, "the odometry's yaw rate disagrees with the gyro")
    return True
