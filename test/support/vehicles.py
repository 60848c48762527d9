import yaml

from rcbf_ros import LateralState

SEDAN = {
    "mass": 1670.0,
    "yaw_inertia": 2100.0,
    "front_axle": 0.99,
    "rear_axle": 1.7,
    "front_stiffness": 123200.0,
    "rear_stiffness": 104200.0,
    "radius": 1.0,
}


def cruising(s=0.0, e=0.0, speed=28.0, **others):
    return LateralState(
        **{"s": s, "e": e, "e_dot": 0.0, "psi": 0.0, "psi_dot": 0.0, "speed": speed} | others
    )


def parameter_file(folder, parameters, node="safety_filter"):
    path = folder / "params.yaml"
    path.write_text(yaml.safe_dump({node: {"ros__parameters": parameters}}))
    return path
