"""Times `bridgerel monitor` on a long logger file, beside pandas only reading it.

    python benchmarks/monitor.py [READINGS] [GAUGES]

The default is ten million synthetic readings of one gauge at 100 Hz, with timestamps, spikes and
missing values. The target is under 20 s and 1.5 GB. It needs Linux or macOS.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from assess import measure

BLOCK = 500_000  # rows


def write(path: str, readings: int, gauges: int) -> None:
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    rng, rows = np.random.default_rng(0), readings // gauges
    with Path(path).open("wb") as file:
        for start in range(0, rows, BLOCK):
            index = np.arange(start, min(start + BLOCK, rows))
            columns = {"time": np.datetime64("2024-03-01", "ms") + 10 * index}
            for gauge in range(gauges):
                strain = 30 + 5 * np.sin(index / 3000) + rng.standard_normal(len(index))
                strain[rng.random(len(index)) < 1e-4] += 500
                strain[rng.random(len(index)) < 1e-4] = -9999
                columns[f"G{gauge + 1} (um/m)"] = strain
            csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=not start))


def main(readings: int, gauges: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = str(Path(scratch) / "log.csv")
        # In a process of its own, as a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, str(readings), str(gauges), path], check=True)
        options = ["--modulus", "34500", "--resistance", "3.28,0.36", "--seismic", "0,0.5"]
        seconds, memory = measure([sys.executable, "-m", "bridgerel", "monitor", path, *options])
        peer = "import pandas, sys; pandas.read_csv(sys.argv[1], parse_dates=['time'])"
        peer_seconds, peer_memory = measure([sys.executable, "-c", peer, path])
        size = Path(path).stat().st_size / 1e6
    print(f"{readings:,} readings, {size:.0f} MB: {seconds:.1f} s and {memory:.0f} MB")
    print(
        f"over read_csv alone: time {seconds / peer_seconds:.2f}, memory {memory / peer_memory:.2f}"
    )


if __name__ == "__main__":
    sizes = int(sys.argv[1]) if sys.argv[1:] else 10**7, int(sys.argv[2]) if sys.argv[2:] else 1
    if sys.argv[3:]:
        write(sys.argv[3], *sizes)
    else:
        main(*sizes)
