"""The robust exponential control barrier function.

For a barrier h of relative degree r and poles -l_1 .. -l_r, let

    v_0 = h,  v_k = v_(k-1)' + l_k v_(k-1).

If v_0 .. v_(r-1) start non-negative and the input keeps v_r >= 0, they all stay non-negative.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.constraint import RobustConstraint
from rcbf_ros.core.sector import Sector


def exponential_barrier(
    derivatives: Sequence[float], lg: ArrayLike, poles: Sequence[float], sector: Sector
) -> tuple[RobustConstraint, bool]:
    """The constraint v_r >= 0, and whether the state lies in the set that it keeps invariant.

    `derivatives` is h, Lf h, .., Lf^r h, and `lg` is Lg Lf^(r-1) h.
    """
    if len(derivatives) != len(poles) + 1:
        raise ValueError(f"expected {len(derivatives) - 1} poles, got {len(poles)}")
    chain, inside = list(derivatives), True
    for pole in poles:
        inside = inside and chain[0] >= 0
        chain = [chain[k + 1] - pole * chain[k] for k in range(len(chain) - 1)]
    return RobustConstraint(chain[0], sector.gain * np.asarray(lg), sector.theta), inside
