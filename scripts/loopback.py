"""A Dask scheduler and its workers as separate programs on loopback, and runs that cost little.

Each program has its own working, home and temporary folder. The fault study, the scheduler's
benchmark and their tests use this. It needs Linux or macOS.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
_PIER = """extends = "mexico-2014"
[bent]
columns = 1
dead_load = 3000
[analysis]
time_step = 0.02
[campaign]
records = "records"
"""


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {seconds} s")
        time.sleep(0.05)
    return found


def quick_bridge(folder: Path) -> Path:
    """The file of a single pier with four synthetic records, each of one second."""
    rng = np.random.default_rng(0)
    (folder / "records").mkdir(parents=True)
    for record in range(4):
        for side in ("0", "90"):
            noise = np.convolve(rng.standard_normal(50), np.hanning(12), "same") * np.hanning(50)
            lines = ["SYNTHETIC", f"Quake {record}, 1/1/2000, Site, {side}"]
            lines += ["ACCELERATION IN UNITS OF G", "NPTS= 50, DT= .02 SEC"]
            lines += [f"{0.02 * value:.6E}" for value in noise]
            (folder / "records" / f"R{record}_{side}.AT2").write_text("\n".join([*lines, ""]))
    (folder / "pier.toml").write_text(_PIER)
    return folder / "pier.toml"


class Cluster:
    """Whatever it has started ends with its `with` block."""

    def __init__(self, workers: int, *worker_options: str, environment=ENVIRONMENT) -> None:
        self._size, self._options, self._environment = workers, worker_options, environment
        self._scratch = tempfile.TemporaryDirectory()
        self._started: list[subprocess.Popen] = []

    def __enter__(self) -> "Cluster":
        try:
            self.restart()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error) -> None:
        self._stop()
        self._scratch.cleanup()

    def restart(self) -> None:
        self._stop()
        self.scheduler, folder = self._start("scheduler", "--port", "0", "--scheduler-file", "at")
        note = folder / "at"
        wait_for(lambda: note.exists() and note.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(note.read_text())["address"]
        self.workers = [self.new_worker() for _ in range(self._size)]

    def new_worker(self) -> subprocess.Popen:
        return self._start("worker", self.address, "--nthreads=1", "--no-nanny", *self._options)[0]

    def _start(self, role: str, *options: str) -> tuple[subprocess.Popen, Path]:
        folder = tempfile.mkdtemp(dir=self._scratch.name)
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *_LOOPBACK, *options],
            cwd=folder,
            env=self._environment | {"HOME": folder, "TMPDIR": folder},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._started.append(process)
        return process, Path(folder)

    def _stop(self) -> None:
        while self._started:
            process = self._started.pop()
            process.kill()
            process.wait()
