"""Our solver beside a direct Clarabel call, CVXPY and cbfpy. Needs the `benchmark` extra."""

import os

# As cbfpy's README advises for a CPU.
os.environ |= {"JAX_PLATFORMS": "cpu", "JAX_ENABLE_X64": "1"}
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"

from timing import call_clarabel, seconds  # isort: skip

from collections.abc import Callable
from dataclasses import astuple

import cbfpy
import clarabel
import cvxpy
import jax.numpy as jnp
import numpy as np
from scipy import sparse

from rcbf_ros import Decision, Obstacle, Reason, RobustConstraint, SteeringFilter, solve
from rcbf_ros.car.bicycle import lateral_model
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation
from support.vehicles import obey

RUN = load_scenario("paper").run("recbf", {"safety_filter.solver": "auto"})
WORLD = RUN.check()[1]


class Paper(cbfpy.CBFConfig):
    def __init__(self, backend: str) -> None:
        self.a, self.b = lateral_model(WORLD.vehicle, 28.0)
        super().__init__(n=5, m=1, backend=backend, relax_qp=backend != "qpax")

    def f(self, z):
        return jnp.append(28.0, self.a @ z[1:])

    def g(self, z):
        return jnp.append(0.0, self.b)[:, None]

    def h_2(self, z):
        return jnp.array([z[0] ** 2 + z[1] ** 2 - 9])

    def alpha(self, h):
        return 30 * h

    alpha_2 = alpha


def paper(step: Callable, prepare: Callable) -> tuple[Callable[[], list[float]], float]:
    """A timer of each step of the paper's run, and the clearance on the worst plant."""
    simulation, driver, ticks = Simulation(WORLD), BaselineDriver(WORLD), []
    while not simulation.done:
        nominal, speed = driver.command(simulation.plant.motion, simulation.time)
        ticks.append(prepare(simulation.plant.state, nominal))
        obey(simulation, nominal, Decision(step(*ticks[-1]), False, Reason.DISABLED), speed)
    clearance = simulation.result.clearance
    return lambda: [seconds(step, *tick) for tick in ticks], clearance


def direct(nominal: np.ndarray, rows: list[RobustConstraint]) -> tuple:
    """Clarabel's arguments for the program as the paper writes it, with a cone for each row."""
    m = len(nominal)
    a = np.vstack([np.vstack([r.g, r.theta * np.linalg.norm(r.g) * np.eye(m)]) for r in rows])
    b = np.concatenate([[r.p] + [0.0] * m for r in rows])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.SecondOrderConeT(m + 1)] * len(rows)
    return sparse.csc_matrix(np.eye(m)), -nominal, sparse.csc_matrix(-a), b, cones, settings


def with_cvxpy(count: int) -> Callable:
    u, nominal = cvxpy.Variable(3), cvxpy.Parameter(3)
    p, g, c = (
        cvxpy.Parameter(count),
        cvxpy.Parameter((count, 3)),
        cvxpy.Parameter(count, nonneg=True),
    )
    problem = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.sum_squares(u - nominal)), [p + g @ u >= c * cvxpy.norm(u)]
    )

    def call(wish: np.ndarray, rows: list[RobustConstraint]) -> None:
        nominal.value, p.value = wish, np.array([r.p for r in rows])
        g.value = np.array([r.g for r in rows])
        c.value = np.array([r.theta for r in rows]) * np.linalg.norm(g.value, axis=1)
        problem.solve(solver="CLARABEL")

    return call


def programs(count: int) -> list[tuple[np.ndarray, list[RobustConstraint]]]:
    """Three inputs. With several rows, at least two are active, so Clarabel is needed."""
    rng, found = np.random.default_rng(count), []
    while len(found) < max(2000 // (count + 10), 10):
        rows = [RobustConstraint(rng.uniform(0.2, 1), g, 0.4) for g in rng.normal(size=(count, 3))]
        u = solve(nominal := 3 * rng.normal(size=3), rows).u
        if sum(solve(u, [row], u, u).margin < 1e-6 for row in rows) >= min(count, 2):
            found.append((nominal, rows))
    return found


def main() -> None:
    steering, obstacles = SteeringFilter(RUN.safety_filter), [Obstacle(0.0, 0.0, 1.5)]
    ours, clearance = paper(
        lambda x, u: steering.step(x, u, obstacles).steering, lambda *both: both
    )
    filters = {"recbf": (ours, clearance)}
    for backend in ("qpax", "elastiqp"):
        filtered = cbfpy.CBF.from_config(Paper(backend)).safety_filter
        filters[f"cbfpy with {backend}"] = paper(
            lambda z, u, call=filtered: float(np.asarray(call(z, u))[0]),
            lambda x, u: (np.array(astuple(x)[:5]), np.array([u])),
        )
    turns = [[timer() for timer, _ in filters.values()] for _ in range(21)]
    print("p50, p99, p99.9 and maximum of a step in us, and the clearance in m")
    for (name, (_, clearance)), *times in zip(filters.items(), *turns, strict=True):
        figures = np.percentile(times, [50, 99, 99.9, 100]) * 1e6
        print(f"{name:20}", *(f"{x:6.0f}" for x in figures), f"{clearance:+.3f}")

    print("rows  ours (us)  in multiples of that: Clarabel, its solver alone, CVXPY")
    for count in (1, 3, 10, 100, 1000):
        cases, modelled = programs(count), with_cvxpy(count)
        calls = (solve, lambda *case: call_clarabel(direct(*case)), call_clarabel, modelled)
        inputs = (cases, cases, [(direct(*case),) for case in cases], cases)
        rounds = [
            [
                np.median([seconds(call, *x) for x in given])
                for call, given in zip(calls, inputs, strict=True)
            ]
            for _ in range(5)
        ]
        own, *others = np.median(rounds, axis=0)
        print(f"{count:4} {own * 1e6:10.0f}", *(f"{other / own:8.1f}" for other in others))


if __name__ == "__main__":
    main()
