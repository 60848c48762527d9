"""With no controller at all, a soft Lyapunov constraint leads past a hard barrier to the goal."""

from compare import compare
from sympy import symbols

from rcbf_ros import derive

x, y = symbols("x y")
system = derive(
    [x, y], f=[0, 0], g=[[1, 0], [0, 1]], h=(x + 2) ** 2 + y**2 - 1, lyapunov=x**2 + y**2
)

if __name__ == "__main__":
    parameters = {"actuator": {"sector": [0.7, 1.3]}, "barrier": {"poles": [-10]}}
    parameters["lyapunov"] = {"rate": 3, "weight": 100}
    end = compare(system, parameters, start=[-4, 0.6], nominal=lambda state: [0.0, 0.0])
    print(f"recbf ends {abs(end).max():.2f} from the goal")
