"""A puck keeps off a post. Each of its two thrusters has a sector of its own."""

from compare import compare
from sympy import symbols

from rcbf_ros import derive

x, y, vx, vy = symbols("x y vx vy")
system = derive(
    [x, y, vx, vy], f=[vx, vy, 2, 0], g=[[0, 0], [0, 0], [1, 0], [0, 1]], h=x**2 + y**2 - 1
)

if __name__ == "__main__":
    parameters = {"actuator": {"sector": [0.4, 1.2, 0.8, 1.1]}, "barrier": {"poles": [-5]}}
    compare(system, parameters, start=[-3, 0.1, 1, 0], nominal=lambda state: [1.0, 0.0], seconds=2)
