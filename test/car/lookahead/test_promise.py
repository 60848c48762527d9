"""Closed loops: once `guaranteed` is true, it stays true and the vehicle hits nothing."""

import numpy as np
import pytest

from rcbf_ros import SteeringFilter
from rcbf_ros.propose.sides import SideProposer
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.world.motion import Obstacle
from support.campaign import KINDS, VEHICLES, broken_promise, draw
from support.vehicles import obey


@pytest.mark.parametrize("vehicle", VEHICLES)
@pytest.mark.parametrize("kind", KINDS)
def test_the_promise_holds_in_random_runs(kind, vehicle):
    result = simulate(draw(kind, vehicle, seed=0))
    assert broken_promise(result) is None
    # Before a wall it stops, unless the road is wide enough for it to turn round.
    turned_round = max(result.trace["s"]) > result.trace["s"][-1] + 1.0
    assert ("BLOCKED" in result.trace["reason"] or turned_round) == (kind == "wall")


@pytest.mark.parametrize("kind", ["static", "moving", "uncertain"])
@pytest.mark.parametrize("seed", range(8))
def test_one_certificate_alone_keeps_the_vehicle_in_its_tube(monkeypatch, kind, seed):
    """No fresh escape is found after the first second, so all rests on the stored one."""
    find = SideProposer.find
    monkeypatch.setattr(
        SideProposer, "find", lambda self, now: find(self, now) if now.time < 1 else None
    )
    run = draw(kind, list(VEHICLES)[seed % 4], seed)
    for name in [name for name in run.simulator if name.startswith("obstacles.")]:
        run.simulator[name] = run.simulator[name][:1]  # the others lie beyond that certificate
    run.simulator["obstacles.s"] = [4 * run.simulator["start.speed"]]
    run.simulator.update({"duration": 9.0, "end": 1e9})
    assert broken_promise(simulate(run)) is None


@pytest.mark.parametrize("seed", range(6))
def test_uneven_ticks_and_an_old_state(seed):
    run = draw("static", "sedan", seed)
    run.safety_filter["rate"], run.simulator["rate"] = 25.0, 250.0
    world = run.check()[1]
    steering, simulation, rng = (
        SteeringFilter(run.safety_filter),
        Simulation(world),
        np.random.default_rng(seed),
    )
    obstacles = [Obstacle(*row[:3]) for row in simulation.world.obstacles(0.0).tolist()]
    states, due = [], 0
    while not simulation.done:
        states.append(simulation.plant.state)
        if len(states) > due:
            old = min(int(rng.integers(0, 20)), len(states) - 1)
            state, due = states[-1 - old], due + int(rng.integers(1, 11))
            nominal = -np.sign(state.e - obstacles[0].e) * world.actuator.max_angle
            decision = steering.step(state, nominal, obstacles, simulation.time, old / 250)
        obey(simulation, nominal, decision, world.start.speed)
    assert broken_promise(simulation.result) is None


def test_on_the_highway_only_lookahead_gets_through():
    highway = load_scenario("highway")
    results = {name: simulate(highway.run(name)) for name in highway.runs}
    assert [name for name, result in results.items() if result.clearance > 0] == ["lookahead"]
    assert broken_promise(results["lookahead"]) is None


@pytest.mark.parametrize("rate", [20, 100])
def test_the_command_does_not_chatter(rate):
    changes = {"safety_filter.rate": rate, "safety_filter.actuator.max_rate": np.inf}
    sent = np.array(simulate(load_scenario("highway").run("lookahead", changes)).trace["command"])
    # Two swerves, each out and back, travel about four times their range if perfectly smooth.
    assert np.abs(np.diff(sent)).sum() < 7 * np.ptp(sent)
