"""The record that every check returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """Whether one reason to doubt a result was ruled out, and what was seen."""

    name: str
    passed: bool
    message: str
