import math

from rcbf_ros import Reason
from rcbf_ros.core.watchdog import Input


def test_an_input_is_missing_then_good_then_stale():
    state = Input("state", 0.2)
    assert state.fault(0.0).reason is Reason.STATE_MISSING
    state.put("pose", 1.0, 1.0)
    assert state.fault(1.19) is None
    assert state.fault(1.21).reason is Reason.STATE_STALE


def test_a_stamp_from_another_clock_is_not_stored():
    state = Input("state", 0.2)
    state.put("pose", 1.7e9, 5.0)
    assert state.value is None
    assert "use_sim_time" in state.fault(5.0).detail
    state.put("pose", 5.0, 5.0)
    assert state.fault(5.0) is None


def test_an_input_with_no_timeout_is_optional():
    assert Input("obstacles", math.inf).fault(0.0) is None
