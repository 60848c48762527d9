import numpy as np
import pytest

from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.grid import Grid


def random_box(rng, centre):
    box = Box()
    box.place(*(centre + rng.uniform(-8, 8, 2)), rng.uniform(-7, 7))
    box.ahead, box.behind = rng.uniform(0, 3), -rng.uniform(0, 3)
    box.front = box.rear = rng.uniform(0.1, 1)
    return box


@pytest.mark.parametrize("count", [0, 1, 30, 3000])
@pytest.mark.parametrize("centre", [0.0, -5e6])
def test_it_finds_the_nearest_disc_of_any_size(count, centre):
    rng = np.random.default_rng(count)
    for _ in range(2):
        radii = np.minimum(0.02 * rng.pareto(1.0, count), 20)
        discs = np.c_[centre + rng.uniform(-30, 30, (count, 2)), radii]
        grid = Grid(discs, 0.2)
        for enough in rng.choice([0.1, 2.0, 1e9], 40):
            box = random_box(rng, centre)
            gaps = [box.to_point(x, y) - radius for x, y, radius in discs.tolist()]
            assert grid.distance(box, enough) == pytest.approx(min([enough, *gaps]), abs=1e-6)


def test_a_run_of_boxes_lies_inside_its_enclosure():
    rng, whole = np.random.default_rng(0), Box()
    for _ in range(50):
        tube = Tube(5)
        for _ in range(5):
            box = random_box(rng, 0.0)
            box.rear = rng.uniform(0.1, 2)
            tube.append(box)
        tube.enclose(1, 5, whole)
        assert max(whole.to_point(*p) for p in tube.corners()[1:].reshape(-1, 2)) < 1e-9


def test_a_box_that_covers_another_holds_them_both():
    rng = np.random.default_rng(1)
    for _ in range(200):
        both, (box, other) = Tube(2), (random_box(rng, 0.0) for _ in range(2))
        other.place(*rng.normal((box.x, box.y, box.yaw), 0.5))
        box.rear, other.front = rng.uniform(0.1, 2, 2)
        both.append(box)
        both.append(other)
        box.cover(other)
        assert max(box.to_point(*p) for p in both.corners().reshape(-1, 2)) < 1e-9
