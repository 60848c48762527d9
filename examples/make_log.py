"""Prints a log to try `rcbf calibrate` on: sector [0.8, 1.15], 0.06 s of delay, 0.08 s of lag."""

import numpy as np

rng, wheel, commands = np.random.default_rng(0), 0.0, [0.0]
for target in np.repeat(rng.uniform(-0.1, 0.1, 75), 80):  # a new one every 0.8 s, at 100 Hz
    commands.append(commands[-1] + np.clip(target - commands[-1], -0.004, 0.004))  # at 0.4 rad/s
print("time,command,measured")
for tick, command in enumerate(commands):
    print(f"{tick / 100:.2f},{command:.5f},{wheel + rng.normal(0, 0.0003):.5f}")
    delivered = (0.975 + 0.175 * np.sin(tick / 150)) * (commands[tick - 6] if tick >= 6 else 0.0)
    wheel = delivered + (wheel - delivered) * np.exp(-0.01 / 0.08)
