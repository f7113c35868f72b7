"""What was seen of the variables, as a log-likelihood."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from bridgerel._types import Array, is_number
from bridgerel.errors import InputError
from bridgerel.reliability.formula import Formula

_FORMS = [{"value", "sd"}, {"above"}, {"below"}, {"above", "sd"}, {"below", "sd"}]


class Observation(Formula):
    """`of` was measured as `value` with a normal error of `sd`, or was `above` or `below` it."""

    def __init__(
        self, label: str, stated: Mapping[str, Any], known: Sequence[str], vectorised: bool
    ) -> None:
        if (
            not isinstance(stated, Mapping)
            or "of" not in stated
            or {*stated} - {"of"} not in _FORMS
        ):
            raise InputError(
                f'{label}: give "of" with "value" and its error "sd", or with "above" or "below".'
            )
        super().__init__(label, stated["of"], known, vectorised)
        self._figures = {key: value for key, value in stated.items() if key != "of"}
        for key, value in self._figures.items():
            if not is_number(value):
                raise InputError(f"{label}: {key} = {value!r} is not a number.")
        if self._figures.get("sd", 1) <= 0:
            raise InputError(f"{label}: sd must be positive. For an exact value, give a small one.")

    def __call__(self, values: Mapping[str, Array]) -> Array:
        true, seen = super().__call__(values), self._figures
        with np.errstate(all="ignore"):
            if "value" in seen:
                return np.asarray(-(((true - seen["value"]) / seen["sd"]) ** 2) / 2)
            room = true - seen["above"] if "above" in seen else seen["below"] - true
            if "sd" in seen:
                return np.asarray(special.log_ndtr(room / seen["sd"]))
            return np.asarray(np.log(np.heaviside(room, 1)))
