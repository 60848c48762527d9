"""A lift is driven through the jerk, so the input first appears in h's third derivative."""

from compare import compare
from sympy import symbols

from rcbf_ros import derive

height, speed, acceleration = symbols("height speed acceleration")
system = derive(
    [height, speed, acceleration], f=[speed, acceleration, 3], g=[[0], [0], [1]], h=2 - height
)

if __name__ == "__main__":
    parameters = {"actuator": {"sector": [0.5, 1.5]}, "barrier": {"poles": [-2, -3, -4]}}
    compare(system, parameters, start=[0, 0, 0], nominal=lambda state: [0.0], seconds=4)
