"""Each kind of simulation and its driver, in terms of messages."""

from abc import ABC, abstractmethod
from array import array
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.types import Array
from rcbf_ros.msg import ObjectArray, ObstacleArray
from rcbf_ros.nodes import convert
from rcbf_ros.nodes.command import Codec, SteeringCodec
from rcbf_ros.nodes.filter.custom import codecs
from rcbf_ros.nodes.filter.robot import twist_codec
from rcbf_ros.nodes.parameters import declare, kind_of_node
from rcbf_ros.sim import robot
from rcbf_ros.sim.custom import CustomSimulation, CustomWorld
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.simulation import Simulation


class Rig(ABC):
    parameters: Any
    simulation: Any
    codec: Codec
    messages: dict[str, Any]  # by topic; the last is the state, which the driver answers
    ages: dict[str, float | None]  # of those that are late; None if none comes

    @abstractmethod
    def measure(self) -> float | None:
        """Bring `messages` up to date. Gives the state's age, or None if none arrives."""

    @abstractmethod
    def drive(self, state: Any) -> Values: ...

    def advance(self, answer: Answer, latency: float) -> None:
        """`latency` is how far into the tick the command came."""
        self.simulation.advance(answer)

    def halted(self, command: Values) -> Values:
        """What the plant does by itself when commands cease."""
        return (0.0,) * len(command)


class _MobileRig(Rig, ABC):
    def __init__(self, p: Any) -> None:
        self.parameters, self.ages = p, {}
        self.messages = {"obstacles": ObstacleArray(), "odom": Odometry(child_frame_id="base_link")}
        for message in self.messages.values():
            message.header.frame_id = "map"

    def _add_scan(self, angles: Array, farthest: float, frame: str) -> None:
        first, second = angles[:2].tolist()
        scan = LaserScan(angle_min=first, angle_increment=second - first, range_max=farthest)
        scan.header.frame_id, scan.angle_max = frame, float(angles[-1])
        self.messages = {"scan": scan} | self.messages


class CarRig(_MobileRig):
    def __init__(self, p: SimulatorParameters) -> None:
        super().__init__(p)
        self.simulation, self._driver = Simulation(p), BaselineDriver(p)
        self.codec = SteeringCodec(p.command)
        self._reports = "objects" if p.perception.reports == "objects" else "obstacles"
        if self._reports == "objects":
            self.messages = {"objects": ObjectArray(header=Header(frame_id="map"))} | self.messages
        if scanner := self.simulation.scanner:
            self._add_scan(scanner.angles, p.scanner.range, p.mount.frame or "base_link")

    def measure(self) -> float | None:
        if "scan" in self.messages:
            self.messages["scan"].ranges = array("f", self.simulation.scan())
        self.ages[self._reports] = None
        if report := self.simulation.report():
            write = convert.write_objects if self._reports == "objects" else convert.write_obstacles
            write(self.messages[self._reports], report[1])
            self.ages[self._reports] = self.simulation.time - report[0]
        if reading := self.simulation.measure():
            convert.write_odometry(self.messages["odom"], reading[1])
        return reading[0] if reading else None

    def drive(self, state: Odometry) -> Values:
        return self._driver.command(
            convert.read_odometry(state), convert.seconds(state.header.stamp)
        )

    def advance(self, answer: Answer, latency: float) -> None:
        self.simulation.advance(answer, latency)

    def halted(self, command: Values) -> Values:
        return command[0], 0.0


class RobotRig(_MobileRig):
    def __init__(self, p: robot.RobotWorld) -> None:
        super().__init__(p)
        self.simulation, self.codec = robot.RobotSimulation(p), twist_codec(p.command)
        self._add_scan(self.simulation.angles, robot.RANGE, "base_link")

    def measure(self) -> float:
        convert.write_odometry(self.messages["odom"], self.simulation.motion)
        self.messages["scan"].ranges = array("f", self.simulation.scan())
        return 0.0

    def drive(self, state: Odometry) -> Values:
        return robot.drive(self.parameters, convert.read_odometry(state))


class CustomRig(Rig):
    def __init__(self, p: CustomWorld) -> None:
        self.parameters, self.simulation, self.ages = p, CustomSimulation(p), {}
        self._state, self.codec = codecs(p, len(p.start), len(p.nominal))
        self.measure()

    def measure(self) -> float:
        self.messages = {"state": self._state.make(*self.simulation.state.tolist())}
        return 0.0

    def drive(self, state: Any) -> Values:
        return self.parameters.nominal


def make_rig(node: Node) -> Rig:
    kind = kind_of_node(node)
    return kind.load("rig")(declare(node, kind.load("world"), read_only=True))
