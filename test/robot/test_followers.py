"""A long robot's tail swings out of its lane, where someone may be walking past."""

import pytest

from support.robots import JACKAL, Robot

LONG = JACKAL | {"robot.footprint": [0.6, 0.25, -0.6, 0.25, -0.6, -0.25, 0.6, -0.25]}


def see_people(robot):
    rows = [(1, x, y, 0.0, 2 * r, 2 * r, vx, vy) for x, y, r, vx, vy in robot.discs.tolist()]
    robot.safety.see_objects(rows, robot.time)


@pytest.mark.parametrize("behind", [0.8, 1.0])
@pytest.mark.parametrize(("speed", "pace"), [(0.15, 0.6), (0.3, 0.6), (0.3, 1.2)])
def test_it_does_not_swing_its_tail_into_someone_who_comes_up_beside_it(speed, pace, behind):
    walker = (2 * speed - behind - 2 * pace, -0.7, 0.2, pace, 0.0)
    robot = Robot(LONG, [walker], sense=see_people)
    robot.drive(2.0, (speed, 0.0))
    robot.drive(1.5, (speed, 1.5))
    assert robot.clearance > 0
