"""Three plants that we did not write, behind one interface, for one_drive.py.

Each is made for a `task`: "calibrate" in an open space, or "good" or "hostile" on a course. It has
a `driver`, which maps (motion, scan, time) to a command, and `left`, the share of its course to go.
"""

import cmath
import math
from typing import ClassVar

import numpy as np
import yaml

from rcbf_ros import Motion

ACKERMANN = {"type": "other_msgs/msg/Drive", "steering_field": "steer", "speed_field": "speed"}


def recipe(rng, lock, speeds, wheelbase, lateral, room, hold):
    """The docs' drive for a car: rest, start hard, weave in steps and stop, at each speed."""
    state = {"until": 0.0, "share": 0.0}

    def drive(motion, scan, time):
        if time >= state["until"]:
            state.update(until=time + hold * rng.uniform(0.5, 1.5), share=rng.uniform(-1, 1))
        here, share = complex(motion.x, motion.y), state["share"]
        home = cmath.phase(-here / cmath.rect(1, motion.yaw))
        if abs(here) > room and abs(home) > 0.8:
            share = math.copysign(max(abs(share), 0.7), home)
        speed = speeds[int(time / 20) % len(speeds)]
        return share * min(lock, lateral * wheelbase / speed**2), speed * (time % 20 > 4)

    return drive


class Gym:
    """The F1TENTH gym's car. The course is a lap of a race track."""

    rate, limit, faults = 50, 15, {"trim": 0.025, "gain": 0.9, "delay": 0.04}
    bare: ClassVar = {
        # The gym also counts a hit 0.165 m ahead of the scanner.
        "vehicle": {"mass": 3.74, "front_axle": 0.15875, "rear_axle": 0.17145}
        | {"length": 0.73, "centre": 0.075, "width": 0.31},
        "mount": {"frame": "laser", "x": 0.275},
        "command": ACKERMANN,
    }

    def __init__(self, task, seed, folder, racetracks):
        import gym_drivers as drivers
        import gym_laps
        from PIL import Image, ImageOps

        rng, self.angles, self.reach = np.random.default_rng(seed), drivers.BEAMS, 30.0
        name = ("Spielberg", "BrandsHatch")[seed % 2]
        track = gym_laps.load_track(name, racetracks, None)
        file, self._centre, self._index, self._passed = track.map, track.centre, 0, 0
        if task == "calibrate":
            hall = ImageOps.expand(Image.new("L", (700, 600), 255), 10, 0)
            hall.save(folder / "hall.png")
            spec = {"resolution": 0.05, "origin": [-18.0, -15.5, 0.0]}
            (file := folder / "hall.yaml").write_text(yaml.safe_dump(spec))
            self.driver, pose = recipe(rng, 0.4, (2.5, 5.0), 0.33, 11, 5, 0.5), (0, 0, 0)
        elif task == "good":
            self.driver = drivers.pure_pursuit(track.centre, np.full(len(track.centre), 3.5), 1.2)
            pose = gym_laps.pose_on(track.centre, 0)
        else:
            kind, self._index = gym_laps.KINDS[seed % 3], int(rng.integers(len(track.centre)))
            self.driver = drivers.hostile(kind, track.centre, rng)
            pose = gym_laps.pose_on(track.centre, self._index)
        self._gym = gym_laps.Simulator(gym_laps.CAR, 1, 12345, 0.01, lidar_dist=gym_laps.SCANNER)
        self._gym.agents[0].set_map(str(file), ".png")
        self._gym.reset(np.array([pose], float))
        self.advance((0.0, 0.0))

    def advance(self, command):
        self.hit = False
        for _ in range(2):
            seen = self._gym.step(np.array([command]))
            self.hit |= bool(seen["collisions"][0])
        x, y, _, speed, yaw, turn, slip = self._gym.agents[0].state.tolist()
        self.motion = Motion(x, y, yaw, speed * math.cos(slip), speed * math.sin(slip), turn)
        self.ranges = seen["scans"][0]
        near = self._centre.take(np.arange(-9, 10) + self._index + self._passed, mode="wrap")
        self._passed += int(abs(near - complex(x, y)).argmin()) - 9
        self.left = 1 - self._passed / len(self._centre)


class CommonRoad:
    """The single-track model of a BMW 320i. The course is a ring road 9 m wide, between walls."""

    rate, limit, faults = 25, 15, {"trim": -0.01, "gain": 1.1, "delay": 0.12}
    bare: ClassVar = {
        "vehicle": {"mass": 1093.3, "front_axle": 1.156, "rear_axle": 1.423}
        | {"length": 4.508, "width": 1.61},
        "mount": {"frame": "laser"},
        "command": ACKERMANN,
    }
    _RADIUS = 80.0

    def __init__(self, task, seed, *_):
        from vehiclemodels.vehicle_parameters import setup_vehicle_parameters

        rng, self._p = np.random.default_rng(seed), setup_vehicle_parameters(2)
        self.angles, self.reach = np.linspace(-math.pi, math.pi, 1440, endpoint=False), 80.0
        self._x, self._turned = [self._RADIUS, 0, 0, 0, math.pi / 2, 0, 0], 0.0
        self._walls = [(0, self._RADIUS - 4.5), (0, self._RADIUS + 4.5)]
        speed, angles = rng.uniform(12, 25), rng.uniform(-0.2, 0.2, 99)
        if task == "calibrate":
            self._x[0], self.driver = 0, recipe(rng, 0.3, (7.0, 14.0), 2.58, 7, 25, 1.0)
            self._walls = [(cmath.rect(140, k), 40) for k in range(6)]
        elif task == "good":
            self.driver = lambda motion, *_: (self._pursue(motion), 12.0)
        else:
            hold = 0.5 if seed % 2 else 99
            self.driver = lambda motion, _, time: (
                self._pursue(motion) if time < 5 else float(angles[int(time / hold)]),
                speed,
            )
        self.advance((0.0, 0.0))

    def _pursue(self, m):
        here = complex(m.x, m.y)
        goal = cmath.rect(self._RADIUS, cmath.phase(here) + (4 + 0.8 * m.forward) / self._RADIUS)
        goal = (goal - here) / cmath.rect(1, m.yaw)
        return math.atan(2 * 2.58 * goal.imag / abs(goal) ** 2)

    def advance(self, command):
        from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

        x, count = self._x, 20 if self._x[3] > 1 else 100  # it is stiff at a crawl
        for _ in range(count):
            inputs = [(command[0] - x[2]) / 0.05, min(max((command[1] - x[3]) / 0.1, -6), 3)]
            rates = vehicle_dynamics_st(x, inputs, self._p)
            x = [value + rate / self.rate / count for value, rate in zip(x, rates, strict=True)]
        here, before, self._x = complex(x[0], x[1]), complex(*self._x[:2]), x
        self.motion = Motion(x[0], x[1], x[4], x[3] * math.cos(x[6]), x[3] * math.sin(x[6]), x[5])
        self._turned += cmath.phase(here * before.conjugate())
        self.left, self.ranges = 1 - self._turned / math.tau, np.full(len(self.angles), np.inf)
        outline = np.add.outer([-2.254, 0, 2.254], [-0.805j, 0.805j]) * cmath.rect(1, x[4]) + here
        self.hit = any(np.ptp(np.sign(abs(outline - c) - r)) > 0 for c, r in self._walls)
        for centre, radius in self._walls:
            c = (centre - here) * np.exp(-1j * (x[4] + self.angles))
            half = np.sqrt(np.where(abs(c.imag) < radius, radius**2 - c.imag**2, np.nan))
            near = np.where(c.real > half, c.real - half, c.real + half)
            self.ranges = np.where(near > 0, np.minimum(self.ranges, near), self.ranges)


class IrSim:
    """ir-sim's differential drive. The course is a slalom between crates, in a walled hall."""

    rate, limit, faults = 20, 15, {"gains": (1.15, 0.8), "delay": 0.2}
    bare: ClassVar = {
        "system": "differential_drive",
        "robot": {"footprint": [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165]},
        "mount": {"frame": "laser"},
        "command": {"type": "geometry_msgs/msg/Twist"},
    }

    def __init__(self, task, seed, folder, _):
        import irsim

        rng = np.random.default_rng(seed)
        lidar = {"name": "lidar2d", "range_max": 12.0, "angle_range": 6.27, "number": 360}
        robot = {"kinematics": {"name": "diff"}, "state": [1.5, 5, 0], "goal": [50, 50, 0]}
        robot |= {"shape": {"name": "rectangle", "length": 0.42, "width": 0.33}}
        robot |= {"vel_min": [-2, -3], "vel_max": [2, 3], "acce": [1.2, 4.0]}
        robot["sensors"] = [lidar | {"noise": True, "std": 0.005}]
        boxes = [(7, 0, 14, 0.2), (7, 10, 14, 0.2), (0, 5, 0.2, 10), (14, 5, 0.2, 10)]
        commands = np.c_[rng.uniform(0.5, 1.5, 99), rng.uniform(-1, 1, 99) * (seed % 2)]
        if task == "calibrate":
            robot["state"], self.driver = [7, 5, 0], self._recipe
        else:
            boxes += [(x, 5 + 0.3 * (-1) ** x, 0.5, 0.5) for x in (4, 7, 10)]
            robot["state"][2] = float(rng.uniform(-0.5, 0.5))
            self.driver = self._slalom if task == "good" else lambda *s: commands[int(s[2] / 2)]
        crates = [
            {"shape": {"name": "rectangle", "length": length, "width": width}, "state": [x, y, 0]}
            for x, y, length, width in boxes
        ]
        world = {"height": 10, "width": 14, "step_time": 0.05, "collision_mode": "unobstructed"}
        scene = {"world": world, "robot": [robot], "obstacle": crates}
        (file := folder / "hall.yaml").write_text(yaml.safe_dump(scene))
        options = {"display": False, "disable_all_plot": True, "log_level": "ERROR", "seed": seed}
        self._env = irsim.make(str(file), **options)
        self.angles, self.reach = np.linspace(-3.135, 3.135, 360), 11.9
        self.advance((0.0, 0.0))

    @staticmethod
    def _recipe(motion, scan, time):
        """Rest, a straight run, rest, and turns on the spot, of which the last faces the middle."""
        level, step = (0.4, 0.7, 1.0)[int(time / 12) % 3], int(time % 12 / 2)
        home = math.remainder(math.atan2(5 - motion.y, 7 - motion.x) - motion.yaw, math.tau)
        turns = {2: 2 * level, 3: -2 * level, 5: min(max(2 * home, -2), 2)}
        return level * (step == 0 and time > 2), turns.get(step, 0.0)

    @staticmethod
    def _slalom(m, scan, time):
        ahead = complex(0.8, 5 - 0.8 * math.cos((m.x + 0.8 - 4) * math.pi / 3) - m.y)
        return 0.7, 2 * math.remainder(cmath.phase(ahead) - m.yaw, math.tau)

    def advance(self, command):
        env = self._env
        env.step(np.array(command))
        (x, y, yaw), (speed, turn) = env.robot.state.ravel()[:3], env.robot.velocity.ravel()
        self.motion = Motion(*map(float, (x, y, yaw, speed, 0.0, turn)))
        self.ranges, self.left = np.array(env.get_lidar_scan()["ranges"]), (12 - x) / 10.5
        self.hit = any(env.robot.geometry.intersects(o.geometry) for o in env.obstacle_list)
