"""By how long a scan is older than its stamp, and which of its beams meet the vehicle itself."""

import numpy as np
from scipy.ndimage import binary_dilation, find_objects, label
from scipy.spatial import cKDTree

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.findings import Findings
from rcbf_ros.tools.calibration.movement import MOVING, Movement, sampled
from rcbf_ros.tools.calibration.recording import Parameters, Recording, Scans
from rcbf_ros.tools.logs.signal import LogError
from rcbf_ros.world.sweep import within

_APART = 0.1  # s between the two scans of a pair
_PAIRS = 240
_BEAMS = 360  # more are thinned
_LATENCIES = np.arange(-0.2, 0.6, 0.001)  # s; those that are tried
_CERTAIN = 0.01  # s; the standard error up to which a latency counts as measured
_OFTEN = 0.03  # of the scans in which a beam must end inside the body
_PARTS = 8  # of the drive. That must hold in all but one, since a foot or a wall comes and goes.
_SKIN = 0.02  # m round the body, for the ranges' noise
_GRAZING = 0.015  # rad beside a part of the vehicle, in which beams give mixed ranges
_LEAST_SCANS = 50


def measure_scanners(recording: Recording, moved: Movement, p: Parameters, found: Findings) -> None:
    for name, sensor in p.all_sensors.items():
        if sensor.type != "scan":
            continue
        group = "scan" if name == "scan" and p.scan.enabled else f"sensors.{name}"
        if (scans := recording.scans.get(name)) is None:
            remedy = f"record its scans, or name their topic with --topic {sensor.topic}=TOPIC"
            found.keep(f"{group}.latency", f"{group}.mask", advice=remedy)
            continue
        own = np.zeros(len(scans.angles), bool)
        try:
            own = _own_beams(scans, moved, p)
            stated = list(found.stated.get(f"{group}.mask") or ())
            if (fresh := own & ~within(scans.angles, tuple(stated))).any():
                mask = stated + _spans(scans.angles, fresh)
                found.measure(f"{group}.mask", mask, "these beams end on the vehicle")
            else:
                found.keep(f"{group}.mask", remark="no other beam ends on the vehicle")
        except LogError as error:
            found.keep(f"{group}.mask", advice=str(error))
        try:
            found.measure(f"{group}.latency", _latency(scans, ~own, moved), "against the yaw")
        except LogError as error:
            found.keep(f"{group}.latency", advice=str(error))


def _own_beams(scans: Scans, moved: Movement, p: Parameters) -> Array:
    """Those that often end inside the body while it moves, where nothing else can be."""
    if scans.mount is None:
        raise LogError(f"record tf_static, or state where {scans.frame!r} is under `mount`")
    moving = np.abs(sampled(moved.speed, np.array(scans.stamps))) > MOVING
    if moving.sum() < _LEAST_SCANS:
        raise LogError("too few scans were taken on the move")
    ranges, mount = np.array(scans.ranges)[moving], scans.mount
    rays = np.array([1, 1j]) @ mount[:2, :2] @ [np.cos(scans.angles), np.sin(scans.angles)]
    origin = complex(*mount[:2, 3]) - complex(p.odometry.centre_x, p.odometry.centre_y)
    inside = [_inside(origin + ray * r, p) for ray, r in zip(rays, ranges.T, strict=True)]
    parts = np.array_split(np.array(inside), _PARTS, axis=1)
    own = np.sum([part.mean(1) > _OFTEN for part in parts], axis=0) >= _PARTS - 1
    if own.mean() > 0.6:
        raise LogError("most beams end inside the body; check its size, and the scanner's mount")
    return own


def _inside(points: Array, p: Parameters) -> Array:
    if isinstance(p, FilterParameters):
        car = p.vehicle
        along = np.maximum(np.abs(points.real - car.centre) - car.length / 2, 0)
        return (
            np.hypot(along, np.maximum(np.abs(points.imag) - car.width / 2, 0)) < car.radius + _SKIN
        )
    if p.robot.radius:
        return np.abs(points) < p.robot.radius + _SKIN
    # Each point is inside if the corners, as it sees them, go once round it.
    corners = np.reshape(p.robot.footprint, (-1, 2)) @ [1, 1j] - points[:, None]
    return np.abs(np.angle(np.roll(corners, 1, axis=1) * corners.conj()).sum(1)) > np.pi


def _spans(angles: Array, beams: Array) -> list[float]:
    step = abs(angles[1] - angles[0])
    beams = binary_dilation(beams, iterations=max(round(_GRAZING / step), 1))
    runs = [angles[run] for run in find_objects(label(beams)[0])]
    return [
        round(float(x), 4) for run in runs for x in (run.min() - step / 2, run.max() + step / 2)
    ]


def _latency(scans: Scans, beams: Array, moved: Movement) -> float:
    """The shift in time at which the yaw best gives the rotation between pairs of scans."""
    stamps, turn = np.array(scans.stamps) + scans.sweep / 2, moved.turn
    advice = "turn left and right in quick steps, near walls or furniture"
    inside = (stamps > turn.times[0] + _LATENCIES[-1]) & (stamps < turn.times[-1] - 1)
    if inside.sum() < _LEAST_SCANS or (period := np.median(np.diff(stamps))) <= 0:
        raise LogError("too few scans are stamped within the time of the odometry")
    gap = max(round(_APART / period), 1)
    firsts = inside[:-gap].nonzero()[0]
    # Only a change in the yaw rate shows a shift in time.
    change = np.abs(sampled(turn, stamps[firsts] + 0.1) - sampled(turn, stamps[firsts] - 0.2))
    firsts = firsts[change >= np.median(change)]
    firsts = firsts[:: max(len(firsts) // _PAIRS, 1)]
    rotations = np.array([_rotation(scans, beams, k, k + gap) for k in firsts])
    firsts, rotations = firsts[np.isfinite(rotations)], rotations[np.isfinite(rotations)]
    if len(firsts) < _LEAST_SCANS // 2:
        raise LogError(f"the scans cannot be matched with each other; {advice}")

    before, after = (
        sampled(moved.yaw, stamps[k] - _LATENCIES[:, None]) for k in (firsts, firsts + gap)
    )
    # The sign is that of the scanner's axis.
    errors = min((np.abs(after - before - s * rotations) for s in (1, -1)), key=np.mean)
    costs = errors.mean(1)
    draws = np.random.default_rng(0).integers(len(firsts), size=(40, len(firsts)))
    spread = np.std([_LATENCIES[errors[:, draw].mean(1).argmin()] for draw in draws])
    latency = float(_LATENCIES[costs.argmin()])
    if spread > _CERTAIN or costs.min() > 0.5 * costs.max() or latency == _LATENCIES[-1]:
        raise LogError(f"the scans' rotation does not single out a latency; {advice}")
    if latency < -2 * _CERTAIN:
        raise LogError(f"the scans are {-latency:.3f} s ahead of the yaw; check its stamps")
    return round(max(latency, 0.0), 3)


def _rotation(scans: Scans, beams: Array, first: int, second: int) -> float:
    """The scanner's, by matching points to lines. It is NaN if the two scans do not match."""
    thinning = max(len(beams) // _BEAMS, 1)
    angles = scans.angles[::thinning]
    old, new = (np.where(beams, scans.ranges[k], np.nan)[::thinning] for k in (first, second))
    shifts = np.arange(-(most := round(0.6 / abs(angles[1] - angles[0]))), most + 1)
    shifted = old.take(np.arange(len(old)) + shifts[:, None], mode="wrap")
    shift = shifts[np.fmin(np.abs(shifted / new - 1), 0.2).mean(1).argmin()]
    fixed, points = ((r * np.exp(1j * angles))[np.isfinite(r)] for r in (old, new))
    if min(len(fixed), len(points)) < 20:
        return np.nan
    tangents = np.roll(fixed, -2) - np.roll(fixed, 2)
    normals = 1j * tangents / (np.abs(tangents) + 1e-9)
    tree = cKDTree(np.c_[fixed.real, fixed.imag])
    rotation, place = float(shift * (angles[1] - angles[0])), 0j
    for _ in range(10):
        turned = points * np.exp(1j * rotation)
        apart, nearest = tree.query(np.c_[(turned + place).real, (turned + place).imag])
        normal = normals[nearest]
        errors = ((turned + place - fixed[nearest]) * normal.conj()).real
        weights = 1 / (1 + (apart / (3 * np.median(apart) + 0.005)) ** 2)
        weights /= np.hypot(1, errors / (2 * np.median(np.abs(errors)) + 0.002))
        rows = np.c_[normal.real, normal.imag, (1j * turned * normal.conj()).real]
        x, y, more = np.linalg.lstsq(rows * weights[:, None], -errors * weights, rcond=1e-4)[0]
        rotation, place = rotation + more, place + complex(x, y)
    return rotation if np.median(np.abs(errors)) < 0.02 * np.median(np.abs(points)) else np.nan
