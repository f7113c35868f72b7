"""Where the data that ships with the product is."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """`models`, `surrogates` or `examples/data`: inside the wheel, or at the top of a checkout."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_data"
    return (in_wheel if in_wheel.is_dir() else package.parent) / folder
