"""Runs jobs on Dask workers: a local cluster on loopback, or one that is already there."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, TypeVar

from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed
from distributed.comm import get_address_host_port

from bridgerel.errors import InputError
from bridgerel.isolation import Crashed, TimedOut, isolated

Job = TypeVar("Job")
Result = TypeVar("Result")

_ATTEMPTS = 3


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a job that gave none."""

    cause: Literal["crashed", "timed out"]


@contextmanager
def connect(workers: int | None = None, scheduler: str | None = None) -> Iterator[Client]:
    """A client of `scheduler`, or of a new local cluster with a worker for each core."""
    with ExitStack() as stack:
        if scheduler is None:
            # Every job runs in a child process anyway, so a local worker can be a thread.
            cluster = LocalCluster(
                n_workers=workers or CPU_COUNT,
                threads_per_worker=1,
                processes=False,
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                worker_dashboard_address=None,
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            scheduler = stack.enter_context(cluster).scheduler_address
        try:
            get_address_host_port(scheduler)  # a Client that fails on this hangs as it closes
            client = Client(scheduler, timeout="15s", set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{scheduler}: cannot reach a Dask scheduler there. {error}") from None
        yield stack.enter_context(client)


def _attempt(function: Callable[[Job], Result], job: Job, timeout: float) -> Result | Lost:
    for _ in range(_ATTEMPTS):  # a process may be killed from outside, through no fault of the job
        try:
            return isolated(function, job, timeout=timeout)
        except TimedOut:
            return Lost("timed out")
        except Crashed:
            continue
    return Lost("crashed")


def run_jobs(
    client: Client,
    function: Callable[[Job], Result],
    jobs: Iterable[tuple[int, Job]],
    timeout: float = 900,
) -> Iterator[tuple[int, Result | Lost]]:
    """Yields each numbered job's result as it comes. Jobs are drawn only as there is room."""
    waiting = iter(jobs)
    running: dict[Any, tuple[int, Job]] = {}
    suspects: list[tuple[int, Job]] = []
    finished = as_completed(loop=client.loop)

    def submit(job: Job) -> Any:
        return client.submit(_attempt, function, job, timeout, pure=False)

    def fill() -> None:
        room = 4 * max(sum(client.nthreads().values()), 2) - len(running)
        for number, job in islice(waiting, max(room, 0)):
            future = submit(job)
            running[future] = number, job
            finished.add(future)

    try:
        fill()
        for batch in finished.batches():
            for future in batch:
                number, job = running.pop(future)
                try:
                    yield number, future.result()
                except KilledWorker:
                    suspects.append((number, job))
            fill()
        # Dask blames every job that a dead worker held, so each of those is tried again alone.
        for number, job in suspects:
            try:
                yield number, submit(job).result()
            except KilledWorker:
                yield number, Lost("crashed")
    except (CancelledError, OSError) as error:
        raise InputError(f"the connection to the Dask scheduler was lost: {error}") from None
