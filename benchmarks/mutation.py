"""Weakens the filter in ten ways, and counts the runs until a default campaign catches each.

Usage: mutation.py [PARAMS]. Each mutation tells the filter less than the simulated car does.
A hit, an escape from the certificate or a lapse counts if the whole filter has none in that run.
"""

import timing  # noqa: F401  # isort: skip

import sys
from multiprocessing import Pool

from rcbf_ros.params.files import config_folder, read_node
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign.plan import Plan, cases_for

VALUES = read_node(
    sys.argv[1] if sys.argv[1:] else config_folder() / "traffic.yaml", "safety_filter"
)
LOW, HIGH = VALUES["actuator.sector"]
MUTATIONS = {
    "no steering delay": {"actuator.delay": 0.0},
    "no lag": {"actuator.lag": 0.0},
    "half the sector": {"actuator.sector": [(3 * LOW + HIGH) / 4, (LOW + 3 * HIGH) / 4]},
    "no acceleration": {"braking.acceleration": 1e-3},
    "a point for a body": {"vehicle.length": 0.0, "vehicle.width": 0.0, "vehicle.radius": 0.0},
    "no overhang": {"vehicle.length": 0.1},
    "no brake delay": {"braking.delay": 0.0},
    "twice the brakes": {"braking.deceleration": 2 * VALUES["braking.deceleration"]},
    "endless grip": {"vehicle.grip": 49.0},
    "a road too wide": {"road.right": VALUES["road.right"] + 0.5},
}


def first_catch(name):
    plan = Plan(VALUES, 0, sorted(cases_for(VALUES).speeds))
    for index in range(200):
        run = plan.case(index).run
        result = simulate(Run(run.safety_filter | MUTATIONS[name], run.simulator), until_hit=True)
        if (finding := finding_of(result)) and not finding_of(simulate(run, until_hit=True)):
            return f"{name}: in run {index}, {finding}"
    return f"{name}: missed"


def finding_of(result):
    if result.clearance < 0:
        return "a hit"
    return result.escape or "the guarantee was withdrawn" * (result.summary()["guaranteed"] < 1)


if __name__ == "__main__":
    with Pool() as pool:
        for line in pool.imap(first_catch, MUTATIONS):
            print(line, flush=True)
