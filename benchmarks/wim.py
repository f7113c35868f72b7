"""Measures what a long weigh-in-motion file adds to `bridgerel assess`, beside pandas reading it.

    python benchmarks/wim.py [TRUCKS] [csv|mon]

The default is a million synthetic trucks in each format. The baseline is the same assessment with
5,000. The target for each million is under 5 s and 500 MB. It needs Linux or macOS.
"""

import random
import sys
import tempfile
from pathlib import Path

from assess import measure

BASELINE = 5000
DISTINCT = 100_000  # lines, repeated to make up the file


def write(path: Path, trucks: int) -> Path:
    rng, lines = random.Random(0), []
    for number in range(min(trucks, DISTINCT)):
        kg = min(4000 + rng.lognormvariate(9.4, 0.6), 99_000)
        axles, lane = min(2 + int(kg / 9000 + rng.random()), 9), rng.randint(1, 4)
        day, hour, minute = 1 + number % 28, number % 24, number % 60
        if path.suffix == ".csv":
            time = f"2024-03-{day:02} {hour:02}:{minute:02}:00"
            lines.append(f"{time},{lane},{axles},{kg * 0.00980665:.4f}\n")
        else:
            start = f"{number:9}{day:2} 32024{hour:2}{minute:2} 1200{axles:2} 2{kg:6.0f} 8012000"
            pairs = f"{kg / axles:5.0f} 1500" * axles
            lines.append(f"{start}{lane}11800{pairs}".ljust(200, "0") + "\n")
    with path.open("w") as file:
        file.write("time,lane,axles,gvw\n" if path.suffix == ".csv" else "")
        for done in range(0, trucks, DISTINCT):
            file.writelines(lines[: trucks - done])
    return path


def main(trucks: int, formats: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        assess = [sys.executable, "-m", "bridgerel", "assess", "mexico-2014", "--out", scratch]
        short = [*assess, "--wim", str(write(folder / "short.csv", BASELINE))]
        measure(short)  # fills the compiler's cache
        base_seconds, base_memory = measure(short)
        print(f"{BASELINE:,} trucks: {base_seconds:.1f} s, {base_memory:.0f} MB")
        for kind in formats:
            path = write(folder / f"long.{kind}", trucks)
            seconds, memory = measure([*assess, "--wim", str(path)])
            added = seconds - base_seconds
            print(f"{trucks:,} in {kind} add {added:.1f} s and {memory - base_memory:.0f} MB")
            if kind == "csv":
                peer = "import pandas, sys; pandas.read_csv(sys.argv[1])"
                peer_seconds, _ = measure([sys.executable, "-c", peer, str(path)])
                print(f"added time over a process that runs read_csv: {added / peer_seconds:.2f}")
            path.unlink()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000, sys.argv[2:] or ["csv", "mon"])
