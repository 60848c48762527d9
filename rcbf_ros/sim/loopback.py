"""Keeps simulated commands off the network, where a real vehicle might be listening."""

from rcbf_ros.params.files import config_folder


def loopback_environment() -> dict[str, str]:
    """ROS_LOCALHOST_ONLY does not stop multicast on Kilted; a Fast DDS profile does."""
    profile = str(config_folder() / "loopback.xml")
    return {
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",  # any other would ignore the profile
        "FASTDDS_DEFAULT_PROFILES_FILE": profile,
        "FASTRTPS_DEFAULT_PROFILES_FILE": profile,  # its name up to Jazzy
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_DISCOVERY_SERVER": "",
        "ROS_STATIC_PEERS": "",
        "ROS_LOCALHOST_ONLY": "0",
    }
