"""The robust exponential control barrier function.

For a barrier h of relative degree r and poles -l_1 .. -l_r, let

    v_0 = h,  v_k = v_(k-1)' + l_k v_(k-1).

If v_0 .. v_(r-1) start non-negative and the input keeps v_r >= 0, they all stay non-negative.
"""

from collections.abc import Sequence


def exponential_barrier(derivatives: Sequence[float], poles: Sequence[float]) -> tuple[float, bool]:
    """v_r with no input, and whether the state lies in the set that v_r >= 0 keeps invariant.

    `derivatives` is h, Lf h, .., Lf^r h.
    """
    chain, inside = list(derivatives), True
    for pole in poles:
        inside = inside and chain[0] >= 0
        chain = [chain[k + 1] - pole * chain[k] for k in range(len(chain) - 1)]
    return chain[0], inside
