"""A DDS profile for a bench of several hosts: one interface, named peers, and no multicast."""

import ipaddress
import socket
from collections.abc import Sequence
from pathlib import Path

from rcbf_ros.params.files import config_folder
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.sim.loopback import loopback_environment

LOOPBACK = "127.0.0.1"


def link_environment(address: str, peers: Sequence[str], folder: Path) -> dict[str, str]:
    """`address` is this host's. The profile is the loopback one with other addresses."""
    if address == LOOPBACK and not peers:
        return loopback_environment()
    for name, given in (("address", address), *(("peer", peer) for peer in peers)):
        try:
            parsed = ipaddress.IPv4Address(given)
        except ValueError:
            parsed = None
        if parsed is None or parsed.is_multicast or parsed.is_unspecified or parsed.is_reserved:
            raise ParameterError(f"{name}: got {given!r}, expected one host's IPv4 address")
    if address == LOOPBACK:
        raise ParameterError("address: expected this host's own, on the link to its peer")
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        try:  # or Fast DDS would carry on, and never hear anything
            probe.bind((address, 0))
        except OSError:
            raise ParameterError(f"address: {address} is not an address of this host") from None

    locators = "".join(f"<locator><udpv4><address>{x}</address></udpv4></locator>" for x in peers)
    profile = (config_folder() / "loopback.xml").read_text().replace(LOOPBACK, address)
    profile = profile.replace("<initialPeersList>", f"<initialPeersList>{locators}")
    (path := folder / "link.xml").write_text(profile)
    names = [name for name in loopback_environment() if name.endswith("_PROFILES_FILE")]
    return loopback_environment() | dict.fromkeys(names, str(path))
