"""A drone in wind keeps off a wall. Its mass and the alignment of its thrust are uncertain."""

from compare import compare
from sympy import symbols

from rcbf_ros import derive

x, y = symbols("x y")
scale, rotation = [[1, 0], [0, 1]], [[0, -1], [1, 0]]
system = derive([x, y], f=[1, 0], g=scale, h=1 - x, uncertain_g=[scale, rotation])

if __name__ == "__main__":
    for bound in ("norm", "exact"):
        parameters = {"uncertainty": {"ranges": [0.2, 0.3], "bound": bound}, "barrier.poles": [-3]}
        end = compare(system, parameters, start=[0, 0], nominal=lambda state: [0.0, 1.0], seconds=2)
        print(f"with the {bound} bound, recbf ends {1 - end[0]:.3f} from the wall")
