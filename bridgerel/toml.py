"""Reads a user's TOML file."""

import re
import tomllib
from typing import Any

from bridgerel._types import FilePath
from bridgerel.errors import InputError
from bridgerel.text import read_text


def read_toml(path: FilePath) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        quoted = ": " + text.split("\n")[int(line[1]) - 1].strip() if line else "."
        raise InputError(f"{path}: this is not valid TOML. {error}{quoted}") from None
