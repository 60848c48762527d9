"""The types of a bag's messages. Bags from before Iron hold none, so the usual ones are here."""

from functools import cache

from rosbags.interfaces import Connection, MessageDefinitionFormat
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

_TIMES = "builtin_interfaces/Time stamp, builtin_interfaces/Time control_time"
_STAMP, _HEADER = "builtin_interfaces/Time stamp", "std_msgs/Header header"
_USUAL = {
    "ackermann_msgs/msg/AckermannDrive": "float32 steering_angle, float32 steering_angle_velocity, "
    "float32 speed, float32 acceleration, float32 jerk",
    "ackermann_msgs/msg/AckermannDriveStamped": f"{_HEADER}, AckermannDrive drive",
    "autoware_control_msgs/msg/Lateral": f"{_TIMES}, float32 steering_tire_angle, "
    "float32 steering_tire_rotation_rate, bool is_defined_steering_tire_rotation_rate",
    "autoware_control_msgs/msg/Longitudinal": f"{_TIMES}, float32 velocity, float32 acceleration, "
    "float32 jerk, bool is_defined_acceleration, bool is_defined_jerk",
    "autoware_control_msgs/msg/Control": f"{_TIMES}, Lateral lateral, Longitudinal longitudinal",
    "autoware_vehicle_msgs/msg/SteeringReport": f"{_STAMP}, float32 steering_tire_angle",
    "autoware_vehicle_msgs/msg/VelocityReport": f"{_HEADER}, float32 longitudinal_velocity, "
    "float32 lateral_velocity, float32 heading_rate",
    "carla_msgs/msg/CarlaEgoVehicleControl": f"{_HEADER}, float32 throttle, float32 steer, "
    "float32 brake, bool hand_brake, bool reverse, int32 gear, bool manual_gear_shift",
    "rcbf_ros/msg/Obstacle": "geometry_msgs/Point position, geometry_msgs/Vector3 velocity, "
    "float64 radius",
    "rcbf_ros/msg/ObstacleArray": f"{_HEADER}, Obstacle[] obstacles",
    "rcbf_ros/msg/FilterStatus": f"{_HEADER}, string method, bool guaranteed, bool intervened, "
    "bool stop, bool shadow, uint8 reason, string detail, float64[] nominal, float64[] command, "
    "float64 barrier, float64 margin, float64 state_age, float64 solve_time",
}
_SEPARATOR = "=" * 80 + "\n"


def store_for(connection: Connection) -> Typestore:
    """One of its own, so that a type that nobody asked for can spoil no other."""
    text, form = connection.msgdef.data, connection.msgdef.format
    if form == MessageDefinitionFormat.NONE or not text.strip():
        return _usual()
    types = {}
    if form == MessageDefinitionFormat.MSG:
        types = get_types_from_msg(text, connection.msgtype)
    else:
        parts = [part.split("\n", 1)[1] for part in text.split(_SEPARATOR)[1:]]
        for part in parts or [text]:
            types |= get_types_from_idl(part)
    store = get_typestore(Stores.EMPTY)
    store.register(types)
    return store


@cache
def _usual() -> Typestore:
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, fields in _USUAL.items():
        store.register(get_types_from_msg(fields.replace(", ", "\n"), name))
    return store
