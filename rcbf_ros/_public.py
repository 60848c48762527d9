"""Where each name of the package's public interface comes from."""

# ruff: noqa: F401

from rcbf_ros.car.decision import Decision
from rcbf_ros.core.answer import Answer
from rcbf_ros.core.constraint import RobustConstraint
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.solver import Solution, solve
from rcbf_ros.custom.filter import SystemDecision, SystemFilter
from rcbf_ros.custom.symbolic import derive
from rcbf_ros.custom.system import Barrier, System
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.safety.filter import SafetyFilter
from rcbf_ros.safety.steering import SteeringFilter
from rcbf_ros.world.motion import LateralState, Motion, Obstacle
from rcbf_ros.world.path import Path
