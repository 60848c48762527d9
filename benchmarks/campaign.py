"""The peak memory of `rcbf verify` as its runs grow tenfold. Usage: campaign.py [RUNS]"""

import os
import subprocess
import sys
import tempfile
import time

from rcbf_ros.params.files import config_folder


def main(runs: int = 100) -> None:
    for count in (runs, 10 * runs):
        with tempfile.TemporaryDirectory() as folder:
            line = [sys.executable, "-m", "rcbf_ros.cli.main", "verify", "--no-search"]
            line += [config_folder() / "bench.yaml", "--runs", str(count), "--out", folder]
            began = time.perf_counter()
            child = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            verdict = child.stdout.read().decode().splitlines()[:2]
            peak = os.wait4(child.pid, 0)[2].ru_maxrss * 1024  # of its largest process
            print(
                f"{peak / 1e6:.0f} MB, {time.perf_counter() - began:.0f} s:", *verdict, flush=True
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
