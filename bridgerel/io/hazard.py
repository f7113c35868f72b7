"""Hazard curves from a table of intensities with their yearly rates or return periods."""

from bridgerel._types import FilePath
from bridgerel.errors import InputError
from bridgerel.io.fields import Field
from bridgerel.io.tables import read_table
from bridgerel.loads.hazard import HazardCurve
from bridgerel.loads.motion import GRAVITY, Measure

_MEASURES = r"pga|(?:avg)?sa(?: ?\((?:[\d., s]+|t1)\))?"
_INTENSITY = Field(
    "intensity",
    f"{_MEASURES}|iml?|intensidad|aceleracion",
    "an intensity",
    (1e-5, 20),
    {"g": 1.0, "cm/s2": 0.01 / GRAVITY, "gal": 0.01 / GRAVITY, "m/s2": 1 / GRAVITY, "%g": 0.01},
)
_RATE = Field(
    "rate",
    "(?:annual |yearly )?(?:exceedance )?(?:rate|frequency)(?: of exceedance)?|lambda|mafe|tasa",
    "a yearly rate",
    (0, 1000),
    dict.fromkeys(["1/year", "1/yr", "1/y", "1/a", "1/ano", "peryear", "/year", "/yr"], 1.0),
    required=False,
)
_PERIOD = Field(
    "return_period",
    "periodo de retorno|tr",
    "a return period",
    (0.001, 1e12),
    dict.fromkeys(["years", "year", "yr", "y", "a", "anos"], 1.0),
    required=False,
)


def read_hazard(path: FilePath, measure: Measure | None = None) -> HazardCurve:
    """A table whose heading names another measure than `measure` is refused."""
    table = read_table(path, (_INTENSITY, _RATE, _PERIOD))
    column = next((f.name for f in (_RATE, _PERIOD) if f.name in table.columns), None)
    if column is None:
        raise InputError(f'{path}: there is no column "rate" or "return_period".')
    values = table.columns[column]
    table.require(values == values, column, "there is no value. Fill it in, or remove the row.")
    name, _ = _INTENSITY.match(table.headings["intensity"]) or ("", "")
    try:
        if measure is not None and name.startswith(("pga", "sa", "avgsa")):
            _require_measure(name, measure)
        return HazardCurve.through(
            table.columns["intensity"], values if column == "rate" else 1 / values
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _require_measure(name: str, measure: Measure) -> None:
    if "(" in name and "t1" not in name:
        same = Measure.parse(name) == measure
    else:
        same = name.split("(")[0].strip() == str(measure).lower().split("(")[0]
    if not same:
        raise InputError(
            f'the curve is in "{name}", but the bridge\'s hazard.intensity is {measure}. '
            "The curve must be in the surrogate's measure."
        )
