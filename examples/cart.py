"""A cart on a slope must stay short of a wall, and its motor may give half of what it is told."""

from sympy import symbols

from rcbf_ros import derive

position, speed = symbols("position speed")
system = derive(
    state=[position, speed],
    f=[speed, 2 - 0.1 * speed],  # gravity pulls toward the wall
    g=[[0], [1]],
    h=5 - position,
)

if __name__ == "__main__":
    from compare import compare

    parameters = {"actuator": {"sector": [0.5, 1.5]}, "barrier": {"poles": [-2, -2]}}
    compare(system, parameters, start=[0, 0], nominal=lambda x: [1.0], seconds=5)
