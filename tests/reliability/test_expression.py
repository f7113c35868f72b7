import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridgerel import InputError
from bridgerel.reliability.expression import Expression

X = np.array([0.5, 1.0, 2.5])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x**2 + 2**-1 - 3/x/2", -(X**2) + 0.5 - 3 / X / 2),
        ("sqrt(x) * exp(x) - log(x)", np.sqrt(X) * np.exp(X) - np.log(X)),
        ("sin(pi*x) + cos(x) + tan(x)", np.sin(np.pi * X) + np.cos(X) + np.tan(X)),
        ("minimum(x, 1) - maximum(abs(-x), 2)", [-1.5, -1, -1.5]),
        ("where(x <= 1, 7, x)", [7, 7, 2.5]),
        ("(x > 0) + (x >= 1) - (x == 1) + (x != 1) * (x < 2)", [2, 1, 2]),
        ("  x\n  + 1", X + 1),
        ("1 – x − x", 1 - 2 * X),
        (" + ".join(["x"] * 100), 100 * X),
        (" + ".join(["x"] * 900), 900 * X),
    ],
    ids=range(10),
)
def test_an_expression_means_what_it_does_in_numpy(text, expected):
    assert Expression(text, ["x"])(x=X) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        *("x.real", "import os", "__import__('os')", "9**9**9", "x + 1e999", "x[0]", "[x]", "'x'"),
        *("lambda: x", "x if x else 1", "x and x", "x % 2", "x // 2", "x ^ 2", "(y := x)", "y"),
        *("True", "1j", "sqrt", "sqrt(x, x)", "sqrt(x=1)", "sqrt(*x)", "min(x, 1)", "x < 1", ""),
        *("where(0 < x < 1, 1, 2)", "x # a note\n - 1", "x\0", "9" * 400, "x + " * 40_000 + "x"),
        *("(" * 500 + "x" + ")" * 500, "-" * 100_000 + "x"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        Expression(text, ["x"])


@given(st.lists(st.sampled_from([*"x2.+-*/()<, ", "**", "abs(", "where(", "pi"]), max_size=9))
def test_any_text_gives_numbers_or_a_clear_error(tokens):
    try:
        expression = Expression("".join(tokens), ["x"])
    except InputError:
        return
    with np.errstate(all="ignore"):
        assert expression(x=X).dtype == float
