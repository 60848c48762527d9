import pytest

from rcbf_ros import ParameterError
from rcbf_ros.cli.main import main
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario, shipped_scenarios


@pytest.mark.parametrize("name", shipped_scenarios())
def test_every_shipped_scenario_is_also_a_parameter_file(name):
    assert load_scenario(name).runs
    assert main(["parameters", str(shipped_scenarios()[name])]) == 0


def test_a_wider_sector_gives_a_wider_berth():
    sweep = load_scenario("sweep")
    runs = [sweep.run(name, {"safety_filter.solver": "auto"}) for name in sweep.runs]
    clearances = [simulate(run).clearance for run in runs]
    assert len(clearances) == 4
    assert sorted([0, *clearances]) == [0, *clearances]


def test_the_simulator_inherits_the_vehicle_unless_told_otherwise():
    filtering, world = load_scenario("paper").run(None, {"simulator.vehicle.mass": 9}).check()
    assert (filtering.vehicle.mass, world.vehicle.mass) == (1670, 9)
    assert filtering.actuator == world.actuator


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("format_version: 1", "format_version: 2", "format_version: got 2"),
        ("{method: none}", "{metod: none}", "did you mean method"),
        ("none: {safety_filter", "none: {filter", "under safety_filter or simulator"),
        ("radius: [1.5]", "radius: [1.5, 1]", "lists of one length"),
        ("simulator:", "simulater:", "found scenario, safety_filter, simulater"),
    ],
)
def test_a_mistake_in_any_run_is_refused_at_once(tmp_path, old, new, complaint):
    path = tmp_path / "mine.yaml"
    path.write_text(shipped_scenarios()["paper"].read_text().replace(old, new))
    with pytest.raises(ParameterError, match=complaint):
        load_scenario(str(path))
