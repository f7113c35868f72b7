"""The columns of each kind of test file. docs/test-files.md lists them."""

from bridgerel.io.fields import Field
from bridgerel.loads.motion import GRAVITY

_POUND = 0.45359237 * GRAVITY / 1000  # kN
_PSI = _POUND / 0.0254**2 / 1000  # MPa
_KG_CM2 = GRAVITY / 100

_STRESS = {
    **{"MPa": 1.0, "N/mm2": 1.0, "kg/cm2": _KG_CM2, "kgf/cm2": _KG_CM2, "kp/cm2": _KG_CM2},
    **{"psi": _PSI, "ksi": 1000 * _PSI},
}
_MODULUS = {"MPa": 1.0, "GPa": 1000.0} | _STRESS
_LENGTH = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
_WEIGHT = {
    **{"kN": 1.0, "kg": GRAVITY / 1000, "t": GRAVITY, "tonne": GRAVITY, "tonnes": GRAVITY},
    **{"kip": 1000 * _POUND, "kips": 1000 * _POUND, "lb": _POUND, "lbs": _POUND},
}

_LOCATION = Field("location", "loc|point|test location|ubicacion|localizacion|punto|zona")

FIELDS = {
    "rebound": (
        _LOCATION,
        Field(
            "rebound",
            "rebound (?:number|index|value)|rn|rebote|(?:numero|indice) de rebote",
            "a rebound number",
            (5, 100),
        ),
    ),
    "cores": (
        _LOCATION,
        Field(
            "strength",
            "f'?c|(?:core|compressive) strength|resistencia(?: a(?: la)? compresion)?",
            "a concrete strength",
            (2, 150),
            _STRESS,
        ),
        Field("diameter", "dia|diam|diametro", "a core's diameter", (40, 300), _LENGTH, False),
        Field("length", "height|longitud|altura", "a core's length", (40, 700), _LENGTH, False),
        Field(
            "modulus",
            "ec|(?:elastic|young's) modulus|modulus of elasticity|modulo(?: de elasticidad)?",
            "a modulus of concrete",
            (3000, 80_000),
            _MODULUS,
            False,
        ),
    ),
    "rebar": (
        Field(
            "fy", "yield(?: strength| stress)?|fluencia", "a yield strength", (150, 1200), _STRESS
        ),
        Field(
            "fu",
            "(?:ultimate|tensile)(?: strength| stress)?|rotura",
            "a tensile strength",
            (200, 1800),
            _STRESS,
            False,
        ),
    ),
    "wim": (
        Field(
            "gvw",
            "(?:gross (?:vehicle )?)?weight|peso(?: bruto| total)?|pbv",
            "a vehicle's weight",
            (1, 4000),
            _WEIGHT,
        ),
        Field("axles", "axle count|ejes", "a count of axles", (1, 30), required=False, whole=True),
        Field("lane", "carril", required=False),
        Field("time", "timestamp|fecha|hora", required=False),
    ),
}
