"""A path in another frame, with transforms from a recording, since tf2_ros may be missing."""

from types import SimpleNamespace

import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import Odometry, Path

from rcbf_ros import Reason
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.nodes.convert import to_stamp
from rcbf_ros.nodes.filter.car import CarShell
from rcbf_ros.params.schema import build
from support.stack import CAR

transforms = pytest.importorskip("rcbf_ros.tools.replay.transforms", reason="needs `tools`")


def test_a_path_in_the_map_follows_its_transform_and_is_a_fault_without_one():
    frames = transforms.RecordedFrames()
    shell = CarShell(build(FilterParameters, CAR | {"path": {"topic": True}}), frames)
    path = Path(poses=[PoseStamped() for _ in range(20)])
    path.header.frame_id = "map"
    for k, pose in enumerate(path.poses):
        pose.pose.position.x = 10.0 * k
    shell.receive("path", path, 1.0)

    for k in range(40):
        now, link = 1 + k / 50, TransformStamped(child_frame_id="odom")
        odometry = Odometry(child_frame_id="base")
        link.header.frame_id, odometry.header.frame_id = "map", "odom"
        link.header.stamp = odometry.header.stamp = to_stamp(now)
        link.transform.translation.y = k / 10
        if k <= 20:
            frames.put(SimpleNamespace(transforms=[link]), static=False)
        shell.receive("odom", odometry, now)
        shell.guard.command.put((0.0, 0.0), now, now)
        answer = shell.guard.tick(now)
        assert shell.guard.located.e == pytest.approx(min(k, 20) / 10, abs=0.011)
    assert answer.reason is Reason.UNKNOWN_FRAME
