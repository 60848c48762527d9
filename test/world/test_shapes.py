import numpy as np
import pytest

from rcbf_ros.world.shapes import Shape, cover

GRID = np.linspace(-0.5, 0.5, 101)


def gaps(points, discs):
    return (np.abs(points.reshape(-1, 1) - discs[:, :2] @ [1, 1j]) - discs[:, 2]).min(1)


@pytest.mark.parametrize("size", [(4.5, 1.8), (1.0, 1.0), (2.5, 12.0), (0.1, 0.1), (3.0, 0.0)])
def test_a_boxs_discs_cover_it_and_stick_out_little(size):
    discs = cover([Shape(0j, 0.0, *size)], 0j)
    assert gaps(size[0] * GRID[:, None] + 1j * size[1] * GRID, discs).max() < 1e-9
    assert (np.abs(discs[:, :2]) + discs[:, 2:3] - np.divide(size, 2)).max() < 0.101 * max(
        1, size[1] / 6
    )
    assert len(discs) <= 32


def test_a_polygon_keeps_its_outline():
    corners = np.array([0, 2, 2 + 0.5j, 0.5 + 0.5j, 0.5 + 1j, 1j])
    discs = cover([Shape(0j, 0.0, 0.0, 0.0, 1j, corners.tolist())], 0j)
    edges = corners + (GRID[:, None] + 0.5) * (np.roll(corners, -1) - corners)
    assert gaps(edges, discs).max() < 1e-9 < gaps(np.array([1.2 + 0.7j]), discs)[0]
    assert (discs[:, 3:] == (0, 1)).all()


def test_many_shapes_stay_within_the_limit_and_are_all_covered():
    shapes = [Shape(complex(9 * k, 0), 0.0, 4.5, 1.8) for k in range(500)]
    discs = cover(shapes, 0j)
    assert len(discs) < 2000
    assert gaps(9 * np.arange(500) + 2.25 + 0.9j, discs).max() < 1e-9
