"""Round trip through the filter node, beside a bare echo node on the same executor."""

from probe import CAR, ROBOT, Probe, rclpy, resident, started  # isort: skip

import numpy as np

CASES = {
    "a car, 500 Hz": (500, CAR),
    "a car with a scan, 100 Hz": (100, CAR | {"scan.enabled": True}),
    "a robot with a scan, 100 Hz": (100, ROBOT),
}


def turn(probe: Probe, rate: float) -> np.ndarray:
    probe.run(rate, 1.0)  # between its turns the filter has had no input, and has stopped
    return probe.run(rate, 2.0)


def main() -> None:
    rclpy.init()
    print(f"{'':28}p50, p99, p99.9 and maximum in ms: filter | echo | ratio")
    for name, (rate, vehicle) in CASES.items():
        parameters = vehicle | {"rate": 0.8 * rate}  # a little under, as docs/node.md advises
        with started(parameters) as (ours, pid), started(parameters, echo=True) as (echo, _):
            # In turns, so that both meet the same machine.
            turns = [(turn(ours, rate), turn(echo, rate)) for _ in range(8)]
            trips = [np.concatenate(side) for side in zip(*turns, strict=True)]
            figures = [np.percentile(t[np.isfinite(t)], [50, 99, 99.9, 100]) * 1e3 for t in trips]
            rows = (" ".join(f"{x:5.2f}" for x in row) for row in (*figures, np.divide(*figures)))
            print(f"{name:28}{' | '.join(rows)}")
            lost = f"{np.isinf(trips[0]).sum()} of {len(trips[0])} lost"
            print(f"{'':28}{lost}; ready in {ours.ready_after:.1f} s; {resident(pid):.0f} MB")


if __name__ == "__main__":
    main()
