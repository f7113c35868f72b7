"""Times another `update` on a warm `Model` beside another `pm.sample`, and prints the ratio.

python benchmarks/update.py
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import bridgerel as br

HERE = Path(__file__).resolve().parent
ROUNDS = 3


def synthetic_tests(seed: int) -> list:
    """As many as the floor's: 20 hammer locations, 4 cores and 3 coupons."""
    rng = np.random.default_rng(seed)
    fc = 27 * rng.lognormal(0, 0.12, 20)
    rebound = 35 * (fc / 30) ** 0.55 * rng.lognormal(0, 0.05, 20)
    return [
        br.Rebound(location=range(20), rebound=rebound),
        br.Cores(location=range(4), strength=fc[:4] * rng.lognormal(0, 0.04, 4)),
        br.Rebar(fy=450 * rng.lognormal(0, 0.07, 3)),
    ]


def main() -> None:
    model, ours, floors = br.Model(br.load_bridge("mexico-2014")), [], []
    model.update(*synthetic_tests(0))
    for seed in range(1, ROUNDS + 1):
        start = time.perf_counter()
        model.update(*synthetic_tests(seed)).compare()
        ours.append(time.perf_counter() - start)
        floor = [sys.executable, HERE / "pymc_floor.py", "--again"]
        floors.append(float(subprocess.run(floor, capture_output=True, check=True).stdout))
    update, again = statistics.median(ours), statistics.median(floors)
    print(f"another update: {update:.2f} s; another pm.sample: {again:.2f} s")
    print(f"another update over the floor: {update / again:.2f}")


if __name__ == "__main__":
    main()
