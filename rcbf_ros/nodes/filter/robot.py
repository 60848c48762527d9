"""The differential-drive robot, as the node shell sees it."""

import math
from functools import partial

from rcbf_ros.core.answer import Answer
from rcbf_ros.nodes.command import Channel, Codec
from rcbf_ros.nodes.fields import Field, message_type
from rcbf_ros.nodes.filter import markers
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.mobile import MobileShell
from rcbf_ros.nodes.filter.shell import Sketch
from rcbf_ros.robot.parameters import Command, RobotParameters
from rcbf_ros.robot.situation import Twist


def twist_codec(spec: Command, sideways: bool = False) -> Codec:
    kind, twist = message_type(spec.type, "command.type"), "twist." * spec.type.endswith("Stamped")
    names = ("linear.x", "angular.z", "linear.y")[: 2 + sideways]
    return Codec(kind, [Channel(Field(kind, twist + name, "command")) for name in names], [])


class RobotShell(MobileShell):
    def __init__(self, p: RobotParameters, frames: Frames) -> None:
        self.codec, self.method = twist_codec(p.command, sideways=True), p.method
        self.reported = 3 if p.robot.sideways_sector else 2
        super().__init__(p, frames)

    def sketch(self, answer: Answer, now: float) -> list[Sketch]:
        """Each command as the chord of the arc that it drives in a second."""
        found = super().sketch(answer, now)
        if motion := self.guard.state.value:
            for name, values in (("nominal", answer.nominal), ("filtered", answer.command)):
                speed, turn, sideways = Twist(*values)
                angle, length = math.atan2(sideways, speed) + turn / 2, math.hypot(speed, sideways)
                found.append(partial(markers.arrow, name, motion, 0.0, angle, length))
        return found
