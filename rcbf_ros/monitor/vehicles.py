"""The monitors that a car has, and those that a robot has."""

import math

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import ROLLING, SPEED
from rcbf_ros.car.speedometer import Speedometer
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.history import History
from rcbf_ros.monitor.echo import EchoMonitor
from rcbf_ros.monitor.finding import Finding
from rcbf_ros.monitor.slowing import Response, SlowingMonitor
from rcbf_ros.monitor.steering import SteeringMonitor
from rcbf_ros.monitor.watch import Watch, slower
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.odometry import Odometer

_ECHO = (
    "the odometry's yaw rate only echoes the steering command: set imu.enabled, or for a "
    "simulator with ideal steering, set actuator.lag to 0"
)
_ROBOT_CRAWL = 0.2  # m/s
_SPEED_NOISE, _TURN_NOISE = 0.08, 0.25  # m/s and rad/s, of a robot's odometry


class CarWatch(Watch):
    def __init__(
        self,
        p: FilterParameters,
        odometer: Odometer,
        memory: OccupancyMemory,
        history: History,
        speedometer: Speedometer,
    ) -> None:
        self._history, self._speedometer = history, speedometer
        self._echo = EchoMonitor(p, history)
        self._noise = ROLLING + 2 * p.estimate.speed
        self._is_capped = p.manoeuvres and p.command.takes_speed
        super().__init__(p, odometer, memory, crawl=math.sqrt(3 * p.vehicle.wheelbase))

    def _set_up(self) -> None:
        p = self.cautious
        self._steering = SteeringMonitor(p, self._history)
        stated = Response(1.0, p.braking.delay, p.braking.deceleration)
        self._brakes = SlowingMonitor(stated, self._history, SPEED, self._noise)

    def _measure(self, motion: Motion, stamp: float) -> list[Finding | None]:
        if self._echo.hears_echo(motion, stamp):
            return [Finding("imu.enabled", _ECHO, cap=self._crawl, reason=Reason.UNMODELLED)]
        is_ours = not self._is_capped or self._speedometer.excess < 2 * self._noise
        found = [self._steering.measure(motion, stamp, self._speedometer.push, is_ours)]
        if self._is_capped and (needed := self._brakes.measure(motion.forward, stamp)):
            delay = "braking.delay", needed.delay
            rate = "braking.deceleration", needed.deceleration
            found.append(
                slower("speed", self._brakes.stated, needed, delay=delay, deceleration=rate)
            )
        return found


class RobotWatch(Watch):
    def __init__(
        self, p: RobotParameters, odometer: Odometer, memory: OccupancyMemory, history: History
    ) -> None:
        self._history = history
        super().__init__(p, odometer, memory, crawl=_ROBOT_CRAWL)

    def _set_up(self) -> None:
        robot = self.cautious.robot
        channels = [
            ("speed", "deceleration", _SPEED_NOISE),
            ("turn", "turn_deceleration", _TURN_NOISE),
            ("sideways", "deceleration", _SPEED_NOISE),
        ]
        self._channels = []
        for channel, (name, braking, noise) in enumerate(channels):
            if sector := getattr(robot, f"{name}_sector"):
                stated = Response(sector[1], robot.delay, getattr(robot, braking))
                monitor = SlowingMonitor(stated, self._history, channel, noise)
                self._channels.append((name, braking, sector[0], monitor))

    def _measure(self, motion: Motion, stamp: float) -> list[Finding | None]:
        rates = motion.forward, motion.yaw_rate, motion.sideways
        for (name, braking, low, monitor), rate in zip(self._channels, rates, strict=False):
            if needed := monitor.measure(rate, stamp):
                finding = slower(
                    f"{name} rate" if name == "turn" else "speed",
                    monitor.stated,
                    needed,
                    gain=(f"robot.{name}_sector", (low, needed.gain)),
                    delay=("robot.delay", needed.delay),
                    deceleration=(f"robot.{braking}", needed.deceleration),
                )
                return [finding]
        return []
