"""Whole objects over DDS, in our own message and in other stacks'."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Pose, Vector3
from test_stacks import messages, predicted
from visualization_msgs.msg import MarkerArray

from rcbf_ros import Reason
from rcbf_ros.msg import Object, ObjectArray
from rcbf_ros.nodes import objects
from rcbf_ros.world.discs import spatial
from support.stack import Stack
from support.street import ROAD_CAR

CAR = ROAD_CAR | {"objects": {"type": "rcbf_ros/msg/ObjectArray", "max_height": 2.5}}


def barrier(x, z=0.5, speed=0.0):
    item = Object(id=3, size=Vector3(x=1.0, y=30.0, z=1.0), velocity=Vector3(x=speed))
    item.position.x, item.position.z = x, z
    return ObjectArray(objects=[item])


@pytest.mark.parametrize(("z", "pitch"), [(0.5, 0.0), (4.0, -0.25), (100.0, 0.0)])
def test_it_passes_under_what_is_overhead_but_not_under_a_hill_or_in_another_frame(
    tmp_path, z, pitch
):
    def odometry():
        message = stack.odometry()
        q = message.pose.pose.orientation
        q.w, q.y = math.cos(pitch / 2), math.sin(pitch / 2)
        return message

    with Stack(tmp_path, CAR, Vector3(y=14.0)) as stack:
        stack.speed, stack.sources["objects"] = (
            14.0,
            lambda: stack.stamped(barrier(14.0, 4.0), "map"),
        )
        stack.expect(Reason.NOMINAL, lambda sent: sent.y == 14)
        stack.sources["odom"] = odometry
        stack.sources["objects"] = lambda: stack.stamped(barrier(14.0, z), "map")
        stack.until(lambda: stack.outputs[-1].y < 13)


def test_markers_show_an_object_and_its_envelope(tmp_path):
    with Stack(tmp_path, CAR, Vector3(y=5.0)) as stack:
        stack.speed, heard = 5.0, stack.listen(MarkerArray, "safety_filter/markers")
        stack.sources["objects"] = lambda: stack.stamped(barrier(30.0, speed=4.0), "base_link")
        stack.until(lambda: heard and "envelopes" in {marker.ns for marker in heard[-1].markers})
        reach = {m.ns: max(point.x for point in m.points) for m in heard[-1].markers if m.points}
        assert 33.9 < reach["objects"] < 36.5
        assert 38 < reach["envelopes"] < 41


def test_autowares_identity_class_height_error_and_paths():
    perception, message = messages("autoware_perception_msgs"), predicted(5.0, 0.0, 3.0)
    item = message.objects[0]
    item.kinematics.initial_pose_with_covariance.pose.position.z, item.shape.dimensions.z = 5.0, 1.0
    assert objects.read_objects(message)[0].bottom == 4.5
    item.object_id.uuid[:2], item.kinematics.initial_twist_with_covariance.covariance[0] = 171, 0.04
    item.classification = [perception.ObjectClassification(label=7, probability=1.0)]
    for confidence in (0.1, 0.5, 0.4):
        path = perception.PredictedPath(path=[Pose(), Pose()], confidence=confidence)
        path.path[1].position.x = confidence
        item.kinematics.predicted_paths.append(path)
    shape = objects.read_objects(message)[0].placed(spatial(1, 0, 0, 0, 0, math.pi / 2))
    assert shape.is_person
    assert shape.name.startswith("person abab")
    assert shape.bottom < 0
    assert (shape.centre, shape.velocity, shape.error) == pytest.approx((1 + 5j, 3j, 0.4))
    assert np.array(shape.paths)[:, 1] == pytest.approx(np.array([[1, 0.5], [1, 0.4]]))


def test_carlas_and_vision_msgs_identities_and_classes():
    derived, vision = messages("derived_object_msgs"), messages("vision_msgs")
    walker = derived.Object(id=12, classification=derived.Object.CLASSIFICATION_PEDESTRIAN)
    walker.shape.type, walker.shape.dimensions = 1, [0.4, 0.4, 1.8]
    shape = objects.read_objects(derived.ObjectArray(objects=[walker]))[0]
    assert (shape.identity, shape.is_person, shape.name) == (12, True, "person 12")
    found = vision.Detection3D(id="a", results=[vision.ObjectHypothesisWithPose()])
    found.results[0].hypothesis.class_id = "Car"
    shape = objects.read_detections(vision.Detection3DArray(detections=[found]))[0]
    assert (shape.identity, shape.is_person, shape.velocity) == ("a", False, None)
