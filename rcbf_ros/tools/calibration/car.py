"""A car's steering, tyres, brakes, grip and `estimate`, from one drive."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from rcbf_ros.car.bicycle import understeer
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.tools.calibration import COVERAGE, YAW_COVERAGE
from rcbf_ros.tools.calibration.brakes import find_brakes
from rcbf_ros.tools.calibration.doubts import EchoError
from rcbf_ros.tools.calibration.drive import align, from_yaw_rate
from rcbf_ros.tools.calibration.findings import Findings
from rcbf_ros.tools.calibration.fit import Calibration, calibrate
from rcbf_ros.tools.calibration.guesses import rounded
from rcbf_ros.tools.calibration.movement import Movement, sampled
from rcbf_ros.tools.calibration.recording import Recording
from rcbf_ros.tools.calibration.tyres import STEP, fit_response
from rcbf_ros.tools.logs.signal import LogError, Signal

_STEERING = ("sector", "trim", "offset", "delay", "lag")
_TYRES = ("front_stiffness", "rear_stiffness")
_WEAVE = "weave in quick steps of all sizes, to both sides, for a minute"
_STOPS = "stop from the highest speed three times, by a command of zero"
_SUSTAINED = 0.4  # s for which an acceleration must last, to show grip
_MOST_GRIP = 9.81  # m/s^2; more is likelier a spin, or a wheel that slips
_LEAST_GRIP = 1.0  # m/s^2; a gentler drive shows nothing of use
_BRAKING_SHARE = 0.7  # of the grip, which leaves as much to turn with


def measure_car(
    recording: Recording,
    moved: Movement,
    p: FilterParameters,
    found: Findings,
    coverage: float | None,
    margin: float,
) -> None:
    if p.odometry.lateral_velocity == "measured" and not recording.signals["sideways"].values.any():
        found.measure("odometry.lateral_velocity", "model", "the odometry gives none")
    if "odometry.lateral_velocity" in found.values or p.odometry.lateral_velocity == "model":
        moved = replace(moved, sideways=replace(moved.sideways, values=0 * moved.speed.values))
        moved = replace(moved, noise={k: x for k, x in moved.noise.items() if k != "e_dot"})
    try:
        _steering(recording, moved, p, found, coverage, margin)
    except EchoError:
        raise
    except LogError as error:
        names = [f"actuator.{name}" for name in _STEERING] + [f"vehicle.{name}" for name in _TYRES]
        found.keep(*names, advice=f"{error}; {_WEAVE}")
    _brakes(recording.signals.get("speed command"), moved.speed, found)
    _grip(moved, p, found)
    for name, noise in moved.noise.items():
        if (bound := math.ceil(noise * 1e4) / 1e4) > getattr(p.estimate, name):
            found.measure(f"estimate.{name}", bound, "its noise; add any bias or drift")
        else:
            found.keep(f"estimate.{name}", remark="it covers the noise")


def _steering(
    recording: Recording,
    moved: Movement,
    p: FilterParameters,
    found: Findings,
    coverage: float | None,
    margin: float,
) -> None:
    """A rough fit takes the body for a lag. The tyres' model then takes the body out of it."""
    command, car = recording.signals["steering command"], p.vehicle
    command = replace(command, values=command.values / p.command.steering_scale)

    def steady_angle(turn: Signal) -> Signal:
        return from_yaw_rate(moved.speed, turn, car.wheelbase, understeer(car))

    share = coverage or YAW_COVERAGE
    rough = calibrate(align(command, steady_angle(moved.turn)), share, margin, from_yaw=True)[0]
    _refuse_little(rough)
    unknown = [name for name in ("yaw_inertia", "height") if f"vehicle.{name}" in found.guesses]
    response = fit_response(command, moved, car, rough, [*_TYRES, *unknown])
    car = replace(car, **response.measured)
    if wheel := recording.signals.get("wheel angle"):
        angle, share = replace(wheel, values=wheel.values / p.wheel.scale), coverage or COVERAGE
    else:  # the model's wheel, and the angle that would account for the rest of the yaw rate
        rest = moved.turn.values - sampled(response.turn, moved.turn.times)
        angle = steady_angle(replace(moved.turn, values=rest))
        angle = replace(angle, values=angle.values + sampled(response.wheel, angle.times))
    known = angle.times < response.command.times[-1]
    angle = replace(angle, times=angle.times[known], values=angle.values[known])
    actuator = calibrate(align(response.command, angle), share, margin, from_yaw=False)[0]
    if actuator.explained < 0.8:
        raise LogError(f"the model explains only {max(actuator.explained, 0):.0%} of the turning")

    found.warnings += [f"steering: {warning}" for warning in actuator.warnings]
    for name in _STEERING:
        found.measure(f"actuator.{name}", getattr(actuator, name))
    if not actuator.trim:
        found.measure("actuator.trim", 0.0, "none stands out; the offset holds what there is")
    covered = f"holds {actuator.coverage:.1%} of the held-out samples, with the offset"
    found.measure("actuator.sector", list(actuator.sector), covered)
    for name, value in response.measured.items():
        found.measure(f"vehicle.{name}", rounded(value))
    if unseen := [f"vehicle.{name}" for name in _TYRES if name not in response.measured]:
        found.keep(*unseen, advice="weave in quick steps at a low speed, and again at a high one")
    if response.max_rate < p.actuator.max_rate:
        found.measure("actuator.max_rate", rounded(response.max_rate), "the wheel turns no faster")
    if (lock := min(response.max_angle, actuator.max_angle or math.inf)) < p.actuator.max_angle:
        found.measure("actuator.max_angle", rounded(lock), "the car turns no tighter past this")
    elif p.actuator.max_angle == math.inf:
        largest = rounded(float(np.abs(command.values).max()))
        found.limit("actuator.max_angle", largest, "the largest command of the drive")


def _refuse_little(rough: Calibration) -> None:
    lacks = [x for x in rough.warnings if x.startswith("too little") and "the lag" not in x]
    if lacks:
        raise LogError(lacks[0])


def _brakes(command: Signal | None, speed: Signal, found: Findings) -> None:
    names = "braking.deceleration", "braking.delay", "braking.acceleration"
    if command is None:
        found.keep(*names, advice="the command is no speed, so time some stops by hand")
        return
    try:
        brakes = find_brakes(command, speed)
    except LogError as error:
        found.keep(*names, advice=f"{error}; {_STOPS}")
        return
    top = f"holds every stop, from up to {np.percentile(np.abs(speed.values), 99):.2g} m/s"
    found.measure(names[0], brakes.deceleration, top)
    found.measure(names[1], brakes.delay)
    if any("speed up" in warning for warning in brakes.warnings):
        found.keep(names[2], advice="start at full power")
    else:
        found.measure(names[2], brakes.acceleration, "the hardest start of the drive")
    found.warnings += [f"brakes: {x.removeprefix('Warning: ')}" for x in brakes.warnings]


def _grip(moved: Movement, p: FilterParameters, found: Findings) -> None:
    """The most that the tyres were seen to hold. The brakes may claim only a share of it."""
    times = np.arange(moved.speed.times[0], moved.speed.times[-1], STEP)
    speed, sideways, turn = (
        uniform_filter1d(sampled(signal, times), 21)
        for signal in (moved.speed, moved.sideways, moved.turn)
    )
    braking = np.minimum(np.gradient(speed, STEP) * np.sign(speed), 0)  # a wheel may spin up
    used = np.hypot(braking, speed * turn + np.gradient(sideways, STEP))
    shown = float(minimum_filter1d(used, round((_SUSTAINED - 0.2) / STEP)).max())
    grip = math.floor(10 * min(shown, _MOST_GRIP)) / 10
    circle = "drive a circle ever faster, until the tyres begin to slide"
    if grip < _LEAST_GRIP:
        found.keep("vehicle.grip", advice=circle)
        grip = p.vehicle.grip
    else:
        found.measure("vehicle.grip", grip, "a lower bound: the most that the drive used")
        if grip < p.vehicle.grip < math.inf:
            found.advice.append(f"vehicle.grip: the drive used only {grip:g}; for more, {circle}")
    deceleration = found.changes.get("braking.deceleration", p.braking.deceleration)
    source = found.values["braking.deceleration"].source
    is_new = "measured" in (source, found.values["vehicle.grip"].source)
    if deceleration > (_BRAKING_SHARE if is_new else 0.95) * grip:
        most = math.floor(100 * _BRAKING_SHARE * grip) / 100
        remark = f"lowered from {deceleration:g} ({source}), to leave grip to turn with"
        found.limit("braking.deceleration", most, remark)
