"""Round trip through the filter node, beside a bare rclpy echo node at the same rate."""

from probe import rclpy, resident, started  # isort: skip

import numpy as np

CASES = {
    "recbf, 1 kHz": (1000, {"method": "recbf"}),
    "lookahead, 500 Hz": (500, {}),
    "recbf and scan, 100 Hz": (100, {"method": "recbf", "scan.enabled": True}),
    "lookahead and scan, 100 Hz": (100, {"scan.enabled": True}),
    "likewise, with no road": (
        100,
        {"scan.enabled": True, "road.left": np.inf, "road.right": np.inf},
    ),
}


def main() -> None:
    rclpy.init()
    print(f"{'':28}p50, p99 and maximum in ms: filter | echo | ratio")
    for name, (rate, changes) in CASES.items():
        with started(changes) as (ours, pid), started(changes, echo=True) as (echo, _):
            # In turns, so that both meet the same machine.
            turns = [(ours.run(rate, 2.0), echo.run(rate, 2.0)) for _ in range(4)]
            trips = [np.concatenate(side) for side in zip(*turns, strict=True)]
            figures = [np.percentile(t[np.isfinite(t)], [50, 99, 100]) * 1e3 for t in trips]
            columns = (
                " ".join(f"{x:5.2f}" for x in row) for row in (*figures, np.divide(*figures))
            )
            lost = f"{np.isinf(trips[0]).sum()} of {len(trips[0])} lost"
            print(f"{name:28}{' | '.join(columns)} | {lost}, {resident(pid):.0f} MB", flush=True)


if __name__ == "__main__":
    main()
