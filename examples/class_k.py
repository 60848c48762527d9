"""A tank must not overflow. The derivatives are written out, so this needs no SymPy."""

from compare import compare

from rcbf_ros import Barrier, System

INFLOW = 1.0
room = Barrier(
    derivatives=lambda level: [1 - level[0], -INFLOW],
    gradient=lambda level: [-1.0],
    class_k=lambda h: 2 * h + 10 * h**3,  # lenient far from the brim
)
system = System(
    states=1, inputs=1, f=lambda level: [INFLOW], g=lambda level: [[-1.0]], barriers=[room]
)

if __name__ == "__main__":
    compare(system, {"actuator": {"sector": [0.6, 1.2]}}, start=[0], nominal=lambda level: [0.0])
