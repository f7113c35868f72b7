"""Times `bridgerel inventory` beside one `bridgerel assess`, and prints the ratios.

    python benchmarks/inventory.py [BRIDGES]

The bridges, 100 by default, are synthetic and share the bundled surrogate. Each has its own hammer
readings, cores, hazard curve and costs, and one of two priors for its concrete. The target is 20
assessments for 100 bridges. It needs Linux or macOS.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from assess import measure

ROUNDS = 3


def write_bridges(folder: Path, count: int) -> None:
    rng = np.random.default_rng(0)
    levels = np.geomspace(0.01, 3, 12)
    sites = ["name,lon,lat," + ",".join(f"{level:.4f}" for level in levels)]
    for number in range(count):
        rates = 2e-3 * (levels / rng.uniform(0.1, 0.3)) ** -rng.uniform(2, 3)
        sites.append(f"S{number},{number},19," + ",".join(f"{rate:.4e}" for rate in rates))
        grade = (25, 33)[number % 2]
        fc = grade * rng.lognormal(0, 0.15) * rng.lognormal(0, 0.15, 20)
        tests = {
            "rebound": ("rebound", 35 * (fc / 25) ** 0.35 * rng.lognormal(0, 0.04, 20)),
            "cores": ("strength", fc[: rng.integers(3, 9)]),
        }
        for kind, (column, values) in tests.items():
            rows = "".join(f"L{place},{value:.1f}\n" for place, value in enumerate(values))
            (folder / f"{kind}{number}.csv").write_text(f"location,{column}\n{rows}")
        (folder / f"pier{number}.toml").write_text(
            'extends = "mexico-2014"\n'
            f'[priors]\nfc_mean = {{ dist = "LogNormal", mean = {grade}, cov = 0.25 }}\n'
            f'[hazard]\nfile = "PGA.csv"\nsite = "S{number}"\nillustrative = true\n'
            f'[evidence]\nrebound = "rebound{number}.csv"\ncores = "cores{number}.csv"\n'
            f"[costs]\ndiscount_rate = 0.04\nrepair = {rng.uniform(1e6, 1e7):.0f}\n"
        )
    (folder / "PGA.csv").write_text("\n".join(sites))


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch) / "bridges", Path(scratch) / "out"
        folder.mkdir()
        write_bridges(folder, count)
        program = [sys.executable, "-m", "bridgerel"]
        assess = [*program, "assess", str(folder / "pier0.toml"), "--out", f"{scratch}/one"]
        inventory = [*program, "inventory", str(folder), "--out", str(out)]
        one = statistics.median(measure(assess)[0] for _ in range(ROUNDS))
        whole = measure(inventory)[0]
        result = json.loads((out / "inventory.json").read_text())
        alone = json.loads(Path(scratch, "one", "summary.json").read_text())
        rerun = measure(inventory)[0]
    if result["assessed"] != count:
        raise SystemExit(f"not all were assessed: {result['failed']}")
    first = next(row for row in result["bridges"] if row["file"] == "pier0.toml")
    ratio = first["pof"] / alone["limit_states"]["system"]["updated"]["pof"]
    print(f"assess: {one:.1f} s; inventory of {count}: {whole:.1f} s, on {os.cpu_count()} cores")
    print(f"inventory over assess: {whole / one:.1f}; its rerun over assess: {rerun / one:.2f}")
    print(f"one bridge's POF in the inventory over that from assess: {ratio:.6f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
