"""How fast `rcbf verify` simulates on one core, and its peak memory as its runs grow tenfold.

Usage: campaign.py [speed | memory] [RUNS]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from rcbf_ros.params.files import config_folder, read_node


class Usage(NamedTuple):
    verdict: list[str]
    simulated: float  # s
    elapsed: float  # s
    processor: float  # s, of all its processes, with their start and the report
    memory: float  # bytes, of its largest process


def ticks_of(record: dict) -> float:
    """A good driver's run is also driven with no filter, to find the share of time `lost`."""
    ticks = record.get("ticks", 0)
    return ticks + ticks / (1 + record["lost"]) if "lost" in record else ticks


def verify(name: str, runs: int, *options: str) -> Usage:
    file = config_folder() / name
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "rcbf_ros.cli.main", "verify", "--no-search", *options]
        line += [file, "--runs", str(runs), "--out", folder]
        began = time.perf_counter()
        child = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        verdict = child.stdout.read().decode().splitlines()[:2]
        used, elapsed = os.wait4(child.pid, 0)[2], time.perf_counter() - began
        with Path(folder, "runs.jsonl").open() as records:
            ticks = sum(ticks_of(json.loads(record)) for record in records)
    simulated = ticks / read_node(file, "safety_filter")["rate"]
    return Usage(verdict, simulated, elapsed, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024)


def speed(runs: int = 200) -> None:
    """A campaign of one run shows what starting and reporting cost."""
    least, used = (verify("highway.yaml", count, "--jobs", "1") for count in (1, runs))
    net = (used.simulated - least.simulated) / (used.processor - least.processor)
    print(f"highway: {used.simulated:.0f} s simulated.", *used.verdict)
    for name, ratio in {
        "by the clock": used.simulated / used.elapsed,
        "by processor time": used.simulated / used.processor,
        "less the start and the report": net,
    }.items():
        print(f"  {name:31}{ratio:4.0f} times real time", flush=True)


def memory(runs: int = 100) -> None:
    for count in (runs, 10 * runs):
        used = verify("bench.yaml", count)
        print(f"{used.memory / 1e6:.0f} MB, {used.elapsed:.0f} s:", *used.verdict, flush=True)


if __name__ == "__main__":
    counts = [int(word) for word in sys.argv[1:] if word.isdigit()]
    for measure in [m for m in (speed, memory) if m.__name__ in sys.argv] or (speed, memory):
        measure(*counts)
