"""A safety filter that holds when the actuator delivers more or less than it was told.

The names below are the whole public Python interface, and none of them needs ROS.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

# Lets a checkout find the generated rcbf_ros.msg of a pip or colcon install.
__path__ = pkgutil.extend_path(__path__, __name__)

if TYPE_CHECKING:
    from rcbf_ros._public import (
        Answer,
        Barrier,
        Decision,
        LateralState,
        Motion,
        Obstacle,
        ParameterError,
        Path,
        Reason,
        RobustConstraint,
        SafetyFilter,
        Solution,
        SteeringFilter,
        System,
        SystemDecision,
        SystemFilter,
        derive,
        solve,
    )

__all__ = [
    "Answer",
    "Barrier",
    "Decision",
    "LateralState",
    "Motion",
    "Obstacle",
    "ParameterError",
    "Path",
    "Reason",
    "RobustConstraint",
    "SafetyFilter",
    "Solution",
    "SteeringFilter",
    "System",
    "SystemDecision",
    "SystemFilter",
    "derive",
    "solve",
]


def __getattr__(name: str) -> Any:
    """Load on first use: rcbf_ros.msg then needs no SciPy, and a node can set up BLAS first."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value = getattr(importlib.import_module("rcbf_ros._public"), name)
    return value


def __dir__() -> list[str]:
    return __all__
