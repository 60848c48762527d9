import numpy as np
import pytest

from rcbf_ros import Decision, ParameterError, Reason
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation
from support.vehicles import obey


def faulty(kind, size, start=0.2, duration=0.4, **others):
    faults = {"kind": [kind], "start": [start], "duration": [duration], "size": [size]}
    changes = {f"faults.{name}": value for name, value in faults.items()} | others
    return load_scenario("bench").run(None, {f"simulator.{k}": v for k, v in changes.items()})


def readings(run):
    simulation, seen = Simulation(run.check()[1]), []
    for _ in range(50):
        seen.append((simulation.measure(), simulation.plant.motion, simulation.actuator.wheel))
        obey(simulation, 0.0, Decision(0.01, False, Reason.NOMINAL), 20.0)
    return seen, simulation.result


def test_a_dropout():
    assert [k for k, (got, *_) in enumerate(readings(faulty("dropout", 0))[0]) if not got] == [
        *range(10, 30)
    ]


def test_a_delayed_state_is_old_and_says_so():
    seen = readings(faulty("delay", 0.1))[0]
    assert [got and round(got[0], 6) for got, *_ in seen] == [0] * 10 + [None] * 5 + [0.1] * 15 + [
        0
    ] * 20
    assert seen[20][0][1] == seen[15][1]


def test_noise():
    errors = np.array(
        [abs(got[1].y - true.y) for got, true, _ in readings(faulty("noise", 0.3))[0]]
    )
    assert errors.nonzero()[0].tolist() == [*range(10, 30)]
    assert 0.2 < errors.max() <= 0.3


def test_a_weakened_actuator_stays_weak_and_is_reported():
    seen, result = readings(faulty("weaken", 0.4, **{"nonlinearity.kind": "gain"}))
    assert seen[-1][2] == pytest.approx(0.004, rel=0.01)
    assert result.left_sector_at == pytest.approx(0.4, abs=0.03)


def test_the_filter_stops_for_a_dropout_and_goes_on():
    trace = simulate(faulty("dropout", 0, duration=0.6, **{"end": 40})).trace
    assert "STATE_STALE" in trace["reason"]
    assert Reason[trace["reason"][-1]].guaranteed
    assert min(trace["speed"]) < 19


def test_a_mistake_is_refused():
    with pytest.raises(ParameterError, match="dropout, delay, noise, weaken"):
        faulty("drop", 0)
