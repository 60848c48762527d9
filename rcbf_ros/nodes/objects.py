"""Whole objects, from our own message and from other stacks'. Their packages are optional, so none
is imported here."""

import cmath
import math
from typing import Any

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes.convert import read_yaw
from rcbf_ros.world.discs import check_count
from rcbf_ros.world.shapes import STILL, Shape

_AUTOWARE = ("", "car", "truck", "bus", "trailer", "motorcycle", "bicycle", "person", "animal")
_DERIVED = (*("",) * 4, "person", "bicycle", "car", "truck", "motorcycle", "vehicle")
_OWN = {1: True, 2: False}  # whether each kind of our own message is a person
_WALKERS = ("person", "pedestrian", "human", "animal")
_MOST_PATHS, _MOST_POINTS = 3, 40  # for one object, and in one path
_MOST_ERROR = 3.0  # m/s; a tracker gives a new object a covariance that says only that it is new


def read_detections(message: Any) -> list[Shape]:
    """A vision_msgs/Detection3DArray. It carries no velocities, so they come from the places."""
    check_count(len(message.detections))
    return [_detection(item) for item in message.detections]


def read_objects(message: Any) -> list[Shape]:
    check_count(len(message.objects))
    return [
        _autoware(x) if hasattr(x, "kinematics") else _derived(x) if hasattr(x, "pose") else _own(x)
        for x in message.objects
    ]


def _own(item: Any) -> Shape:
    is_person = _OWN.get(item.kind)
    shape = Shape(
        centre=_point(item.position),
        yaw=item.yaw,
        length=item.size.x,
        width=item.size.y or None,
        velocity=_point(item.velocity),
        error=item.velocity_error,
    )
    shape = _known(shape, item.id, "person" if is_person else "", item.position.z, item.size.z)
    return shape._replace(is_person=is_person)


def _detection(item: Any) -> Shape:
    box, best = item.bbox, max(item.results, key=lambda each: each.hypothesis.score, default=None)
    shape = Shape(*_pose(box.center), box.size.x, box.size.y, velocity=None)
    label = best.hypothesis.class_id.lower() if best else ""
    label = label if label in (*_WALKERS, *_AUTOWARE) else ""
    return _known(shape, item.id or None, label, box.center.position.z, box.size.z)


def _autoware(item: Any) -> Shape:
    """Its twist is in its own frame."""
    kinematics, form, size = item.kinematics, item.shape, item.shape.dimensions
    pose, twist = (
        kinematics.initial_pose_with_covariance.pose,
        kinematics.initial_twist_with_covariance,
    )
    if form.type > 2:
        raise Fault(Reason.OBSTACLES_INVALID, f"a shape has the unknown type {form.type}")
    centre, yaw = _pose(pose)
    velocity = _point(twist.twist.linear) * cmath.exp(1j * yaw)
    shape = Shape(
        centre=centre,
        yaw=yaw,
        length=size.x,
        width=None if form.type == 1 else size.y,
        velocity=velocity,
        outline=[_point(corner) for corner in form.footprint.points] if form.type == 2 else (),
        error=min(2 * math.sqrt(max(twist.covariance[0], 0.0)), _MOST_ERROR),
        turn=twist.twist.angular.z or None,
        paths=_likely_paths(kinematics.predicted_paths) if abs(velocity) >= STILL else (),
    )
    best = max(item.classification, key=lambda each: each.probability, default=None)
    label = _AUTOWARE[best.label] if best and best.label < len(_AUTOWARE) else ""
    key = bytes(item.object_id.uuid)
    return _known(shape, key.hex() if any(key) else None, label, pose.position.z, size.z)


def _likely_paths(paths: Any) -> list[Array]:
    """Those that are at least half as likely as the likeliest."""
    ranked = sorted((p for p in paths if len(p.path) > 1), key=lambda path: -path.confidence)
    return [
        np.array(
            [
                (pose.position.x, pose.position.y)
                for pose in p.path[:: len(p.path) // _MOST_POINTS + 1]
            ]
        )
        for p in ranked[:_MOST_PATHS]
        if 2 * p.confidence >= ranked[0].confidence
    ]


def _derived(item: Any) -> Shape:
    """CARLA's bridge gives the twist in the message's frame."""
    pose, velocity, height = _pose(item.pose), _point(item.twist.linear), math.inf
    kind, size = item.shape.type, list(item.shape.dimensions)
    if kind == 1 and len(size) > 1:
        shape, height = Shape(*pose, size[0], size[1], velocity), (*size, math.inf)[2]
    elif kind in (2, 3, 4) and len(size) > (kind > 2):  # a sphere; a cylinder or a cone, by height
        shape, height = (
            Shape(*pose, 2 * size[kind > 2], None, velocity),
            size[0] * (1 + (kind == 2)),
        )
    elif item.polygon.points:
        shape = Shape(*pose, 0.0, 0.0, velocity, [_point(p) for p in item.polygon.points])
    else:
        raise Fault(Reason.OBSTACLES_INVALID, "an object has neither a shape nor a polygon")
    label = _DERIVED[item.classification] if item.classification < len(_DERIVED) else ""
    return _known(shape, item.id, label, item.pose.position.z, height)


def _known(shape: Shape, identity: Any, label: str, z: float, height: float) -> Shape:
    """With its identity and its class. Whatever has a class stands on the ground."""
    return shape._replace(
        identity=identity,
        name=f"{label or 'object'} {'' if identity is None else identity!s:.20}".strip(),
        is_person=label in _WALKERS if label else None,
        bottom=-math.inf if label else z - height / 2,
    )


def _pose(pose: Any) -> tuple[complex, float]:
    return _point(pose.position), read_yaw(pose.orientation, Reason.OBSTACLES_INVALID)


def _point(point: Any) -> complex:
    return complex(point.x, point.y)
