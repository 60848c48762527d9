import pytest

from rcbf_ros import ParameterError
from rcbf_ros.sim.link import link_environment
from rcbf_ros.sim.loopback import loopback_environment


def test_loopback_is_the_default(tmp_path):
    assert link_environment("127.0.0.1", [], tmp_path) == loopback_environment()


@pytest.mark.parametrize(
    ("address", "peer", "complaint"),
    [
        ("0.0.0.0", "127.0.0.2", "one host's"),
        ("127.0.0.2", "239.255.0.1", "one host's"),
        ("127.0.0.2", "255.255.255.255", "one host's"),
        ("127.0.0.2", "<bench>", "one host's"),
        ("127.0.0.1", "127.0.0.2", "this host's own"),
    ],
)
def test_an_address_that_could_reach_anyone_else_is_refused(tmp_path, address, peer, complaint):
    with pytest.raises(ParameterError, match=complaint):
        link_environment(address, [peer], tmp_path)
