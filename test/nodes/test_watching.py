"""The gyro's topic, and the monitors' wider bounds, over DDS."""

import json

from sensor_msgs.msg import Imu
from std_srvs.srv import Trigger

from rcbf_ros import Reason
from support.stack import CAR, Stack


def gyro(stack, rate):
    message = Imu()
    message.angular_velocity.z = rate
    return lambda: stack.stamped(message)


def test_a_gyro_is_required_once_it_is_enabled(tmp_path):
    with Stack(tmp_path, CAR | {"imu": {"enabled": True}}) as stack:
        stack.until(lambda: any("no imu" in status.detail for status in stack.statuses))
        stack.sources["imu"] = gyro(stack, 0.0)
        assert stack.expect(Reason.NOMINAL).guaranteed


def test_wider_bounds_are_in_the_diagnostics_and_can_be_adopted(tmp_path):
    def odometry():
        """It is told to go straight, and drives round a circle of 100 m."""
        message, angle = stack.odometry(), 0.1 * (stack.time() - began)
        place, facing = 100j * (1 - 1j ** (angle / 1.5707963)), 1j ** (angle / 3.1415927)
        pose, message.twist.twist.angular.z = message.pose.pose, 0.1
        pose.position.x, pose.position.y = place.real, place.imag
        pose.orientation.w, pose.orientation.z = facing.real, facing.imag
        return message

    def wider():
        return {x.key: x.value for x in stack.diagnosis().values}.get("wider bounds")

    car = {"vehicle": CAR["vehicle"], "actuator": CAR["actuator"], "path": {"follow_heading": True}}
    with Stack(tmp_path, car, is_watched=True) as stack:
        stack.speed, began, stack.sources["odom"] = 10.0, stack.time(), odometry
        stack.until(wider)
        assert 0.025 < json.loads(wider())["actuator.offset"] < 0.05
        assert "actuator.trim" in stack.expect(Reason.ACTUATOR_MISMATCH).detail
        assert stack.call(Trigger, "adopt_bounds").success
        stack.until(lambda: not wider())
