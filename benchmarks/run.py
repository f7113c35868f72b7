"""Runs the benchmarks, one after another, and prints their figures beside what is required.

    python benchmarks/run.py [NAME ...] [--data FOLDER] [--peer NAME=PYTHON ...]

With no NAME it runs every script here. `required.toml` holds their arguments and their targets. A
peer with an environment of its own is looked for in .venv-NAME, and its script says how to make it.
A benchmark that lacks its peer or its data is skipped. One that fails or misses a target does not
stop the rest, but makes the exit code 1.
"""

import argparse
import os
import re
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
NOT_BENCHMARKS = ("run", "pymc_floor", "deck_peer")

Row = tuple[str, str, str, str]  # a figure, its value, what is required, and the verdict


def command_of(script: Path, spec: dict, data: Path, peer: Path) -> list[str]:
    """Raises LookupError for what is not there."""
    words = []
    for word in spec.get("command", ["{python}", "{script}"]):
        words.append(word.format(python=sys.executable, script=script, data=data, peer=peer))
        if word.startswith(("{data}", "{peer}")) and not Path(words[-1]).exists():
            raise LookupError(f"there is no {words[-1]}")
    if missing := [name for name in spec.get("imports", ()) if not find_spec(name)]:
        raise LookupError(f"{', '.join(missing)} is not installed")
    return words


def execute(command: list[str]) -> tuple[int, str]:
    """The exit code and the output, which is also shown as it comes."""
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, "PYTHONUNBUFFERED": "1"}
    output = ""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        for line in process.stdout:
            print(f"  {line}", end="", flush=True)
            output += line
    return process.returncode, output


def judge(figure: dict, output: str) -> Row:
    """Its value is the group of its `pattern`, or else follows its name and a colon."""
    pattern = figure.get("pattern") or rf"^{re.escape(figure['name'])}: ([-\d.,]+)"
    most, least = figure.get("at_most"), figure.get("at_least")
    required = "" if least is None else f"at least {least:,}"
    required = required if most is None else f"at most {most:,}"
    if not (found := re.search(pattern, output, re.MULTILINE)):
        return figure["name"], "", required, "FAILED: not printed"
    value = float(found[1].replace(",", ""))
    met = (most is None or value <= most) and (least is None or value >= least)
    return figure["name"], found[1], required, required and ("met" if met else "MISSED")


def benchmark(script: Path, spec: dict, data: Path, peer: Path) -> list[Row]:
    try:
        code, output = execute(command_of(script, spec, data, peer))
    except LookupError as lack:
        return [("", "", "", f"skipped: {lack}")]
    except OSError as error:
        return [("", "", "", f"FAILED: {error}")]
    rows = [judge(figure, output) for figure in spec.get("figures", ())]
    if code:
        return [*(row for row in rows if row[1]), ("", "", "", f"FAILED: exit code {code}")]
    return rows or [("see its output above", "", "", "")]


def main(arguments: list[str], folder: Path = HERE) -> int:
    scripts = {p.stem: p for p in sorted(folder.glob("*.py")) if p.stem not in NOT_BENCHMARKS}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(scripts))
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--peer", action="append", default=[], metavar="NAME=PYTHON")
    options = parser.parse_intermixed_args(arguments)
    peers = dict(text.partition("=")[::2] for text in options.peer)
    if unknown := {*options.names, *peers} - set(scripts):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(scripts)}")
    specs = tomllib.loads((folder / "required.toml").read_text(encoding="utf-8"))
    table = [("Script", "Figure", "Value", "Required", "")]
    for name in options.names or scripts:
        print(name, flush=True)
        peer = Path(peers.get(name) or ROOT / f".venv-{name}" / "bin" / "python").absolute()
        rows = benchmark(scripts[name], specs.get(name, {}), options.data, peer)
        table += [(name, *row) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print()
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    return int(any(row[-1].startswith(("FAILED", "MISSED")) for row in table))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
