"""Times `bridgerel plan` beside the `assess` that made its file, and prints the ratio.

    python benchmarks/plan.py [ROUNDS]

Both are whole processes that write the report, on the synthetic example. `plan` values all its
default programmes. `assess` runs once first, to fill its compiler's cache. It needs Linux or macOS.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from assess import measure

DATA = Path(__file__).resolve().parent.parent / "examples" / "data"


def main(rounds: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        program = [sys.executable, "-m", "bridgerel"]
        tests = [f"--{kind}={DATA / kind}.csv" for kind in ("rebound", "cores", "wim")]
        commands = {
            "assess": [*program, "assess", "mexico-2014", *tests, "--out", out],
            "plan": [*program, "plan", str(Path(out) / "assessment.nc")],
        }
        measure(commands["assess"])
        taken = [{name: measure(c) for name, c in commands.items()} for _ in range(rounds)]
    seconds = {name: statistics.median(each[name][0] for each in taken) for name in commands}
    for name in commands:
        print(f"{name}: {seconds[name]:.1f} s, {max(each[name][1] for each in taken):.0f} MB")
    print(f"plan over assess: {seconds['plan'] / seconds['assess']:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2)
