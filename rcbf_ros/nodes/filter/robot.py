"""The differential-drive robot, as the node shell sees it."""

from typing import Any

from rcbf_ros.core.answer import Answer
from rcbf_ros.nodes.command import Channel, Codec
from rcbf_ros.nodes.fields import Field, message_type
from rcbf_ros.nodes.filter import markers
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.mobile import MobileShell
from rcbf_ros.robot.parameters import Command, RobotParameters
from rcbf_ros.safety.robot import RobotGuard


def twist_codec(spec: Command) -> Codec:
    kind, twist = message_type(spec.type, "command.type"), "twist." * spec.type.endswith("Stamped")
    channels = [Channel(Field(kind, twist + name, "command")) for name in ("linear.x", "angular.z")]
    return Codec(kind, channels, [f"{twist}linear.y=0"])


class RobotShell(MobileShell):
    def __init__(self, p: RobotParameters, frames: Frames) -> None:
        self.codec, self.method = twist_codec(p.command), p.method
        super().__init__(p, RobotGuard(p), frames)

    def markers(self, answer: Answer, now: float) -> list[Any]:
        """Each command as the chord of the arc that it drives in a second."""
        found = markers.obstacles(self.guard.discs(now))
        if motion := self.guard.state.value:
            for name, (speed, turn) in (
                ("nominal", answer.nominal),
                ("filtered", answer.command),
            ):
                found.append(markers.arrow(name, motion, 0.0, turn / 2, speed))
        return found
