"""The two trials that carry the guarantee: containment, and a hostile proposer."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.kernel.kernel import propose_nothing
from rcbf_ros.robot.columns import AHEAD, BACK, HIGH, LATE, LEFT, LOW, PACE, RIGHT, TURNING
from rcbf_ros.world.box import Box
from support.adversary import Car, Robot
from support.hostile import HostileProposer, random_car_plan, random_robot_plan

AT_REST = 0.1  # m/s
PLANTS = {"car": (Car, random_car_plan), "robot": (Robot, random_robot_plan)}


class Outcome(NamedTuple):
    tried: bool  # the vehicle had the guarantee, and moved
    escape: float = 0.0  # by which its true state left the certificate's set: m, rad, or per second
    clearance: float = math.inf  # while it moved
    lapses: int = 0  # ticks without the guarantee, once it had been given


def lapses_of(plant):
    guaranteed = [answer.guaranteed for answer in plant.answers]
    return guaranteed[guaranteed.index(True) :].count(False) if any(guaranteed) else 0


def containment(kind, seed, told=lambda p: p):
    """After a short drive the proposer falls silent, and the kernel replays one certificate.

    `told` gives the filter's parameters from the true ones. Odd seeds drive on random plans.
    """
    rng, (make, random_plan) = np.random.default_rng([seed, 1]), PLANTS[kind]
    plant, until = make(rng, told), rng.uniform(0.3, 1.2)
    if seed % 2:
        plant.kernel.propose = HostileProposer(seed, random_plan)
    while plant.time < until:
        answer = plant.tick(plant.driver())
    certificate, plant.kernel.propose = plant.kernel.certificate, propose_nothing
    if not (answer.guaranteed and certificate.reach.top_speed):
        return Outcome(tried=False, lapses=lapses_of(plant))
    stop = certificate.reach
    while (
        plant.time
        < certificate.time + (stop.speeds if kind == "car" else stop.steps).duration + 0.1
    ):
        plant.tick(plant.driver())
    rows = np.array(plant.track)
    rows[:, 0] -= certificate.time
    rows = rows[rows[:, 0] >= 0]
    rows = rows[:: len(rows) // 120 + 1]
    if kind == "robot":
        return Outcome(True, escape_of_robot(stop.steps, rows), lapses=lapses_of(plant))
    start = stop.speeds.start
    wheel = np.interp(certificate.time - start.age, np.array(plant.track)[:, 0], plant.wheels)
    escape = max(
        escape_of_car(stop, plant, rows), abs(wheel - start.state.wheel) - start.wheel_error
    )
    return Outcome(True, escape, lapses=lapses_of(plant))


def escape_of_car(stop, plant, rows):
    """While it moves, one box of that time must hold all four corners, and its speed its bound."""
    rows, box, times = rows[np.abs(rows[:, 4]) > 0], Box(), []
    for k in range(stop.tube.count):
        stop.tube.read(k, box)
        times.append((box.early, box.late))
    early, late = np.transpose(times)
    boxes = stop.tube.corners() @ [1, 1j]  # each runs clockwise
    edges = np.roll(boxes, -1, axis=1) - boxes
    outside = (
        (plant.corners(rows)[:, None, :, None] - boxes[:, None]) / (edges / abs(edges))[:, None]
    ).imag
    outside = outside.max((2, 3))
    is_timely = (early <= rows[:, :1] + 1e-6) & (
        (rows[:, :1] <= late + 1e-6) | (abs(rows[:, 4:5]) < AT_REST)
    )
    fastest = [stop.speeds.fastest(time + stop.speeds.start.age) for time in rows[:, 0]]
    too_fast = np.abs(rows[:, 4]) - np.maximum(fastest, AT_REST)
    return float(np.r_[np.where(is_timely, outside, 9.0).min(1), too_fast].max(initial=-1.0))


def escape_of_robot(steps, rows):
    bounds, then = np.asarray(steps.rows)[: steps.count], steps.origin
    index = bounds[:, LATE].searchsorted(rows[:, 0] - 1e-9)
    bounds, moves = bounds[np.minimum(index, steps.count - 1)], index < steps.count
    place = (rows[:, 1] - then.x + 1j * (rows[:, 2] - then.y)) * np.exp(-1j * then.yaw)
    values = place.real, place.imag, rows[:, 3] - then.yaw
    excesses = [np.hypot(rows[:, 4], rows[:, 5]) - moves * bounds[:, PACE]]
    excesses.append(abs(rows[:, 6]) - moves * bounds[:, TURNING])
    for value, low, high in zip(values, (BACK, RIGHT, LOW), (AHEAD, LEFT, HIGH), strict=True):
        excesses += [bounds[:, low] - value, value - bounds[:, high]]
    return float(np.max(excesses))


def hostile_drive(kind, seed):
    """Among posts, traffic and a road's edges, with every proposer replaced by a hostile one."""
    rng, (make, random_plan) = np.random.default_rng([seed, 2]), PLANTS[kind]
    state = rng.bit_generator.state
    size, rng.bit_generator.state = make(rng).size, state
    edge = size * [3.0, 6.0, math.inf][seed % 3] if kind == "car" else math.inf
    plant = make(rng, changes={"road": {"left": edge, "right": edge}} if kind == "car" else None)
    plant.kernel.propose = HostileProposer(seed, random_plan)

    speed, count = plant.track[0][4], 8
    first = math.copysign(4 * size + speed * speed / 4 + abs(speed) / 2, speed)
    places = (
        first
        + rng.uniform(-1, 12, count) * math.copysign(size, speed)
        + 1j * rng.normal(0, 3 * size, count)
    )
    # They cross or come head on. What follows the car has to keep its own distance.
    velocities = (
        plant.top * rng.uniform(0.05, 0.3, count) * np.exp(1j * rng.uniform(1.6, 4.7, count))
    )
    velocities *= (np.arange(count) < rng.integers(3)) * math.copysign(1, speed)
    radii = size * rng.uniform(0.1, 1.0, count)
    while plant.time < min(8 * size + 0.8, 3.5):
        now = places + velocities * plant.time
        rows = np.c_[now.real, now.imag, radii, velocities.real, velocities.imag]
        plant.safety.see_discs(rows, plant.time)
        plant.tick(plant.driver())
    return judged(plant, places, velocities, radii, edge)


def judged(plant, places, velocities, radii, edge):
    """The promise ends where something runs into a vehicle that is at rest."""
    rows, ticks = np.array(plant.track), np.array(plant._times[1:])
    corners, body = plant.corners(rows), plant.p.get("vehicle") or plant.p["robot"]
    middle, facing = corners.mean(1)[:, None], np.exp(1j * rows[:, 3:4])
    half = (corners[0] - middle[0]) / facing[0]
    local = (places + velocities * rows[:, :1] - middle) / facing
    along, aside = abs(local.real) - half.real.max(), abs(local.imag) - half.imag.max()
    gaps = np.hypot(along.clip(0), aside.clip(0)) + np.minimum(np.maximum(along, aside), 0) - radii
    gaps = np.minimum(gaps.min(1), edge - abs(corners.imag).max(1)) - body.get("radius", 0)

    guaranteed = np.array([answer.guaranteed for answer in plant.answers])
    begins = ticks[guaranteed].min(initial=math.inf)
    pace = np.hypot(rows[:, 4], rows[:, 5]) + abs(half).max() * abs(rows[:, 6])
    moves = (pace if isinstance(plant, Robot) else abs(rows[:, 4])) > AT_REST
    ends = rows[(gaps < 0) & ~moves, 0].min(initial=math.inf)
    counts = moves & (rows[:, 0] >= begins) & (rows[:, 0] < ends)
    lapses = (~guaranteed & (ticks > begins) & (ticks < ends)).sum()
    return Outcome(
        bool(counts.any()), clearance=gaps[counts].min(initial=math.inf), lapses=int(lapses)
    )
