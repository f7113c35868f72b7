"""How often the 95 % interval of `auto` holds the true POF, over many seeds.

    python scripts/reliability_coverage.py PROBLEMS.json --seeds 200 --only RP28 RP111
    python scripts/reliability_coverage.py --seeds 50      # the hard problems of the tests

PROBLEMS.json is a list of {"name", "g", "variables", "pof"}.
"""

import argparse
import json
import runpy
from pathlib import Path

import numpy as np

import bridgerel as br


def problems(path: Path | None) -> dict[str, tuple]:
    if path is None:
        tests = Path(__file__).parents[1] / "tests" / "reliability"
        return runpy.run_path(str(tests / "hard_problems.py"))["HARD"]
    return {p["name"]: (p["g"], p["variables"], p["pof"]) for p in json.loads(path.read_text())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--only", nargs="+")
    asked = parser.parse_args()
    print(f"{'':<24}covered    bias  scatter   worst  median calls  most calls")
    for name, (g, variables, truth) in problems(asked.problems).items():
        if asked.only and name not in asked.only:
            continue
        problem = br.Problem(g, variables, system="series")
        results = [problem.solve(seed=seed) for seed in range(asked.seeds)]
        errors = np.array([result.pof / truth - 1 for result in results])
        covered = np.mean([result.lower <= truth <= result.upper for result in results])
        calls = [result.calls for result in results]
        print(
            f"{name:<24}{covered:>7.1%}{errors.mean():>8.1%}{errors.std():>9.1%}"
            f"{np.abs(errors).max():>8.1%}{np.median(calls):>14,.0f}{max(calls):>12,}",
            flush=True,
        )


if __name__ == "__main__":
    main()
