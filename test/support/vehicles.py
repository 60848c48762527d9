import yaml

from rcbf_ros import Answer, LateralState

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


# The F1TENTH gym's car, with its stiffness coefficients turned into N/rad.
SMALL = {
    "mass": 3.74,
    "yaw_inertia": 0.04712,
    "front_axle": 0.15875,
    "rear_axle": 0.17145,
    "front_stiffness": 94.3,
    "rear_stiffness": 100.9,
    "radius": 0.2,
}
TRUCK = {
    "mass": 12000.0,
    "yaw_inertia": 55000.0,
    "front_axle": 2.2,
    "rear_axle": 2.8,
    "front_stiffness": 320000.0,
    "rear_stiffness": 560000.0,
    "radius": 1.3,
}
OVERSTEERING = SEDAN | {"front_axle": 1.5, "rear_axle": 1.19, "rear_stiffness": 140000.0}


def obey(simulation, nominal, decision, speed):
    """Advance a simulation by a SteeringFilter's decision."""
    command = decision.steering, 0.0 if decision.stop else speed
    simulation.advance(Answer((nominal, speed), command, decision.reason, decision.stop))
