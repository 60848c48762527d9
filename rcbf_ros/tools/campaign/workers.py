"""Runs tasks on this machine's cores, or on a Dask cluster."""

import itertools
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass

from rcbf_ros.tools.campaign.plan import Plan, perform
from rcbf_ros.tools.campaign.task import Record, Task
from rcbf_ros.tools.process import die_with_parent


@dataclass(frozen=True)
class Pool:
    executor: Executor
    in_flight: int  # tasks to keep submitted


@contextmanager
def local(jobs: int | None) -> Iterator[Pool]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = jobs or cores or 1
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers, which fill every core
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield Pool(pool, 2 * jobs)
    finally:
        for child in multiprocessing.active_children():  # a search may have a minute to go
            child.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    from distributed import Client

    with Client(address, timeout=10, set_as_default=False) as client:
        if not client.nthreads():
            print(f"{address} has no worker yet; waiting for one", file=sys.stderr)
        threads = sum(client.nthreads().values())
        yield Pool(client.get_executor(pure=False), max(4 * threads, 64))


def perform_all(pool: Pool, plan: Plan, tasks: Iterable[Task]) -> Iterator[Record]:
    """As they finish. Only a few are ever pending, however many there are."""
    waiting = iter(tasks)
    pending: set[Future[Record]] = set()
    while True:
        for task in itertools.islice(waiting, pool.in_flight - len(pending)):
            pending.add(pool.executor.submit(perform, plan, task))
        if not pending:
            return
        done, pending = wait(pending, return_when=FIRST_COMPLETED)
        yield from (future.result() for future in done)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group
    die_with_parent()
