"""Refuses values that can only be in another unit, where they would give a wrong guarantee."""

import math
from collections.abc import Mapping

from rcbf_ros.params.schema import ParameterError, value_of

MOUNT = {"mount.x": (30, "m"), "mount.y": (10, "m"), "mount.yaw": (6.3, "rad")}


def check_units(parameters: object, most: Mapping[str, tuple[float, str]]) -> None:
    """`most` has the largest size that makes sense for each name, and its unit."""
    errors = []
    for name, (limit, unit) in most.items():
        if limit < abs(value := value_of(parameters, name)) < math.inf:
            errors.append(
                f"{name}: got {value:g}, expected at most {limit:g} {unit}; is it in another "
                "unit? A limit that does not exist is left out"
            )
    if errors:
        raise ParameterError("\n".join(errors))
