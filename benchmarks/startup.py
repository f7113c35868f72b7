"""Times the commands that must feel instant beside `python -c "import pandas"`.

    python benchmarks/startup.py [ROUNDS]

They take turns, five times by default, after a round to fill caches. It needs Linux or macOS.
"""

import statistics
import sys
import tempfile

from assess import HERE, measure


def one_round() -> dict[str, float]:
    data, ours = HERE.parent / "examples" / "data", [sys.executable, "-m", "bridgerel"]
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "pandas": [sys.executable, "-c", "import pandas"],
            "--help": [*ours, "--help"],
            "init": [*ours, "init", folder],
            "inspect cores": [*ours, "inspect", str(data / "cores.csv"), "--as", "cores"],
            "inspect wim": [*ours, "inspect", str(data / "wim.csv"), "--as", "wim"],
        }
        return {name: measure(command)[0] for name, command in commands.items()}


def main(count: int) -> None:
    rounds = [one_round() for _ in range(count + 1)][1:]
    seconds = {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}
    peer = seconds.pop("pandas")
    print(f"importing pandas: {peer:.2f} s")
    for name, own in seconds.items():
        print(f"{name} over importing pandas: {own / peer:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
