"""A boat in a current keeps off a rock. Its thrust may be wrong in size and in direction."""

from compare import compare
from sympy import symbols

from rcbf_ros import derive

x, y = symbols("x y")
system = derive([x, y], f=[1, 0], g=[[1, 0], [0, 1]], h=x**2 + y**2 - 1)

if __name__ == "__main__":
    parameters = {"actuator": {"sector": [0.6, 1.4]}, "barrier": {"poles": [-4]}}
    compare(system, parameters, start=[-3, 0.2], nominal=lambda state: [1.0, 0.0])
