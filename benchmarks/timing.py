"""What the benchmarks share. Every figure is a ratio within one run."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import time
from collections.abc import Callable
from pathlib import Path

import clarabel
import numpy as np
from scipy import sparse

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))  # for its vehicles and campaigns


def seconds(call: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - began


def paper_program(p: float = -40.0, g: float = 100.0, theta: float = 0.5) -> tuple:
    """The paper's cone program in (u, q), as Clarabel's arguments."""
    a = [[-g, 0], [-theta * abs(g), 0], [0, -1], [-np.sqrt(2), 0], [0, -1]]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.SecondOrderConeT(2), clarabel.SecondOrderConeT(3)]
    costs = sparse.csc_matrix((2, 2)), np.array([0.05, 1.0])
    return *costs, sparse.csc_matrix(a), np.array([p, 0, 1, 0, -1.0]), cones, settings


def call_clarabel(program: tuple) -> object:
    return clarabel.DefaultSolver(*program).solve()
