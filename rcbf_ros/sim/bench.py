"""Which nodes a host runs for hardware in the loop. `rcbf hil` and the launch files share this."""

from pathlib import Path
from typing import Any

from rcbf_ros.params.files import write_sections
from rcbf_ros.params.output import make_room
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.sim import verdict
from rcbf_ros.sim.scenario import Run, make_run

NAMESPACE = "rcbf_hil"  # so that no simulated command lands on a real vehicle's topic
ROLES = ("both", "simulator", "filter")
RACKS = ("none", "emulated", "real")


def bench_nodes(
    run: Run, role: str, rack: str, folder: Path, scratch: Path | None
) -> dict[str, dict[str, Any]]:
    """The parameters of each node, by its short name. Earlier output in `folder` is moved aside.

    With a `scratch` folder, the run is recorded.
    """
    for name, given, choices in (("role", role, ROLES), ("rack", rack, RACKS)):
        if given not in choices:
            raise ParameterError(f"{name}: got {given!r}, expected one of {', '.join(choices)}")
    changes = {"lockstep": False}
    filtering = run.safety_filter | changes | {"autostart": True, "use_sim_time": False}
    simulated = run.simulator | changes
    if rack != "none":
        if not hasattr(run.check()[1], "rack"):
            raise ParameterError("rack: only a steered vehicle has one")
        wheel = {"wheel.type": simulated.get("wheel.type") or "std_msgs/msg/Float64"}
        filtering, simulated = filtering | wheel, simulated | wheel | {"rack": True}
    make_run(filtering, simulated)

    nodes = {} if role == "simulator" else {"filter": filtering}
    if role != "filter":
        folder = folder.absolute()
        make_room(*(folder / name for name in (*verdict.FILES, "result.json", "bag")))
        own = {"verdict.folder": str(folder), "output": str(folder / "result.json")}
        own |= recording(filtering, folder / "bag", scratch) if scratch else {}
        nodes |= {"driver": simulated, "sim": simulated | own}
        nodes |= {"rack": simulated} if rack == "emulated" else {}
    return nodes


def recording(filtering: dict[str, Any], bag: Path, scratch: Path) -> dict[str, str]:
    """The simulator's parameters that record a run, with the filter's own kept in the bag."""
    write_sections(params := scratch / "recorded.yaml", {"safety_filter": filtering})
    return {"record.folder": str(make_room(bag.absolute())), "record.params": str(params)}
