"""A column that a table may have: its names, its units, and what its values can be."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bridgerel._types import Array


def plain(text: object) -> str:
    """In lower case, without accents, marks or repeated spaces."""
    letters = unicodedata.normalize("NFKD", str(text).replace("_", " ").replace("’", "'"))
    kept = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(kept.casefold().split())


@dataclass(frozen=True)
class Field:
    """`aliases` is a pattern for its other names. The first of `units` is the default.

    A field with no `noun` holds labels, not numbers.
    """

    name: str
    aliases: str
    noun: str = ""
    plausible: tuple[float, float] = (0.0, math.inf)
    units: Mapping[str, float] = field(default_factory=dict)
    required: bool = True
    whole: bool = False

    @property
    def unit(self) -> str:
        return next(iter(self.units), "")

    def known_unit(self, text: str) -> str | None:
        """The unit that `text` spells; the default for a dash or nothing; otherwise None."""
        spelt = re.sub(r"[\s^()\[\]]", "", plain(text))
        if spelt in ("", "-", "–"):
            return self.unit
        return next((unit for unit in self.units if unit.casefold() == spelt), None)

    def match(self, heading: str) -> tuple[str, str] | None:
        """The name and the stated unit, if `heading` is one of this field's."""
        unit = r"(?: ?[(\[](?P<bracketed>[^()\[\]]*)[)\]]|(?:[ ,/]+(?:in |en )?)(?P<bare>\S+))?"
        found = re.fullmatch(
            rf"(?P<name>{plain(self.name)}|{self.aliases}){unit}[ :*.]*", plain(heading)
        )
        if found is None or (found["bare"] and self.known_unit(found["bare"]) is None):
            return None
        return found["name"], found["bracketed"] or found["bare"] or ""

    def fits(self, values: Array) -> Array:
        """Whether each value, in the default unit, can be. A missing one can."""
        low, high = self.plausible
        inside = (values >= low) & (values <= high)
        if self.whole:
            inside &= values == np.round(values)
        return np.asarray(inside | np.isnan(values))

    def objection(self, values: Array, unit: str, index: int) -> str:
        """Why the value at `index` cannot be, and which unit would suit the whole column."""
        low, high = self.plausible
        message = f"{values[index]:g} {unit}".strip() + f" is not {self.noun}"
        message += f" ({low:g} to {high:g} {self.unit}".strip() + ")."
        likely = [name for name, factor in self.units.items() if self.fits(values * factor).all()]
        if likely:
            message += f'\nIf the column is in {likely[0]}, name it "{self.name} ({likely[0]})".'
        return message
