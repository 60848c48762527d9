"""A Jackal in the BARN worlds, by a 270 degree scan, beside our own model of stop-and-slow zones.

Usage: barn.py WORLDS.txt, where each line is a world's number and then 64 rows of 30 cells, in
hexadecimal. The careful driver follows a planned path, and only worlds that it clears by 5 cm
count. The reckless one heads for the goal, and then backs up blind.
"""

import timing  # noqa: F401  # isort: skip

import cmath
import sys
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter1d
from scipy.sparse import diags
from scipy.sparse.csgraph import shortest_path

from rcbf_ros import Answer, Reason
from support.robots import JACKAL, SCAN, Robot

CELL, START, GOAL = 0.15, 2.175 + 2.925j, 7.2  # in the world's grid, and metres driven up it


class Zones:
    """The stop and slowdown polygons of Nav2's sample collision_monitor_params.yaml."""

    def see_scan(self, ranges, first, step, *_):
        beams = (ranges < 9).nonzero()[0]
        points = ranges[beams] * np.exp(1j * (first + step * beams))
        self._x, self._y = points.real, abs(points.imag)

    def step(self, motion, command, time):
        stop = ((self._x > 0) & (self._x < 0.3) & (self._y < 0.3)).sum() >= 4
        slow = ((abs(self._x) < 0.4) & (self._y < 0.4)).sum() >= 4
        share = 0.0 if stop else 0.3 if slow else 1.0
        return Answer(command, (share * command[0], share * command[1]), Reason.DISABLED)


class Nothing(Zones):
    def step(self, motion, command, time):
        return Answer(command, command, Reason.DISABLED)


def route(cells):
    """The cheapest way up a finer grid, as the robot sees it from its start."""
    fine = np.pad(np.kron(cells, np.ones((3, 3))), ((0, 30), (0, 0)))
    cost, width = 1 + (9 / (distance_transform_edt(1 - fine).ravel() + 0.01)) ** 6, fine.shape[1]
    steps = {1: 1, width: 1, width - 1: 1.41, width + 1: 1.41}
    graph = diags([(cost[k:] + cost[:-k]) * length for k, length in steps.items()], list(steps))
    nodes = [60 * width + 45]
    onward = shortest_path(graph, "D", False, True, indices=nodes[0] + 158 * width)[1]
    while onward[nodes[-1]] >= 0:
        nodes.append(onward[nodes[-1]])
    rows, columns = np.divmod(nodes, width)
    return gaussian_filter1d(
        (((columns - 1) + 1j * (rows - 1)) * CELL / 3 - START) / 1j, 2, mode="nearest"
    )


def run(posts, path, guard, limit, seed):
    robot = Robot(JACKAL | SCAN, posts, lambda robot: robot.scan(270))
    robot.safety = guard() if guard else robot.safety
    robot.gains = np.random.default_rng(seed).integers(0, 2, 3)
    while robot.time < limit and robot.x < GOAL and robot.clearance > 0:
        target = (
            12 if path is None else path[min(abs(path - robot.place).argmin() + 5, len(path) - 1)]
        )
        off = cmath.phase((target - robot.place) / cmath.rect(1, robot.yaw))
        command = 0.5 * max(1 - abs(off), 0.0), min(max(2.5 * off, -1.2), 1.2)
        if path is None:
            command = (1.0, command[1]) if robot.time < 6 else (-1.0, 0.6)
        robot.drive(0.05, command)
    altered = np.mean([answer.intervened for answer in robot.answers])
    creeping = robot.answers[-1].reason is Reason.UNSEEN and abs(robot.rates[0]) <= 0.125
    hit = robot.clearance <= 0
    return (
        robot.x >= GOAL,
        robot.time,
        altered,
        hit and not creeping,
        hit and creeping,
        robot.clearance,
    )


def world(line):
    number, *rows = line.split()
    cells = np.array([[int(row, 16) >> 29 - k & 1 for k in range(30)] for row in rows])
    places = (np.argwhere(cells) @ [1j, 1] * CELL - START) / 1j
    posts, path = [(z.real, z.imag, CELL / 2, 0, 0) for z in places], route(cells)
    arrived, alone, *_, clearance = run(posts, path, Nothing, 60, int(number))
    if not arrived or clearance < 0.05:
        return None
    found = []
    for guard in (None, Zones):
        arrived, time, altered, hit, *_ = run(posts, path, guard, 3 * alone, int(number))
        _, _, _, crash, touch, _ = run(posts, None, guard, 12, int(number))
        found.append([arrived, time / alone - 1 if arrived else np.nan, altered, hit, crash, touch])
    return found


if __name__ == "__main__":
    with Pool() as pool:
        results = np.array(
            [x for x in pool.map(world, Path(sys.argv[1]).read_text().splitlines()) if x]
        )
    for name, table in zip(("rcbf_ros", "zones"), results.swapaxes(0, 1), strict=True):
        (arrived, lost, altered), (hits, crashes, touches) = (
            np.nanmean(table[:, :3], 0),
            table[:, 3:].sum(0),
        )
        print(
            f"{name}, {len(table)} worlds. Careful: {arrived:.0%} arrive, {lost:.1%} later,"
            f" {altered:.1%} altered, {hits:.0f} hits. Reckless: {crashes:.0f} hits,"
            f" and {touches:.0f} touches at a flagged creep"
        )
