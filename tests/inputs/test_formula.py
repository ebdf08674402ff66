import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synth.errors import InputError
from synth.target.formula import MOST_CHARACTERS, MOST_DEPTH, parse_formula
from tests.inputs.helpers import refusal, seeded, target

X = 0.7


def value(text, variable="x"):
    return float(parse_formula(text, (variable,), "key")(**{variable: X}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2", X**2), ("x**2", X**2), ("x²", X**2), ("x⁻¹", 1 / X), ("-x^2", -(X**2)),
        ("2^3^2", 512), ("2^-x", 2**-X), ("2x", 2 * X), ("2x^2", 2 * X**2),
        ("2(x+1)(x-1)", 2 * (X**2 - 1)), ("x(1-x)", X * (1 - X)), ("1 - x - 2", -1 - X),
        ("8/4/2", 1), ("-x/8*(x + 2)", -X / 8 * (X + 2)), ("1/2 sin(x)", math.sin(X) / 2),
        ("ln(x)", math.log(X)), ("log(x)", math.log(X)), ("log10(x)", math.log10(X)),
        ("lg x", math.log10(X)), ("2πx", math.tau * X), ("2*PI()*x", math.tau * X),
        ("SIN(X)", math.sin(X)), ("sinx", math.sin(X)),
        ("sin 2x cos x", math.sin(2 * X) * math.cos(X)),
        ("sin²(x)", math.sin(X) ** 2), ("sin^2 x", math.sin(X) ** 2),
        ("sin(x)^2", math.sin(X) ** 2),
        ("y = x + 1", X + 1), ("f(x) = 3x", 3 * X), ("=x", X), ("3 − 2×x ÷ 4", 3 - X / 2),
        ("1e-3x", X / 1000), ("2e^x", 2 * math.exp(X)), ("e^(-2x)", math.exp(-2 * X)),
        (".5x + 27.", X / 2 + 27),
        ("√x + √(4)", math.sqrt(X) + 2), ("|x - 1| + 2|x|", 1 + X),
        ("sin(x + 30°)", math.sin(X + math.pi / 6)),
        ("np.arctan2(x, 2)", math.atan2(X, 2)), ("max(0; x; 0.2)", X), ("[x + 1]*{2}", 2 * X + 2),
        ("if(x < 0.5, sqrt(-x), 2)", 2), ("(x >= 0.5)*3", 3), ("mod(-x, 1)", 1 - X),
    ],
)  # fmt: skip
def test_formulas_as_people_type_them(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("letter", ["theta", "θ", "Θ", "THETA", "x", "t"])
def test_a_periodic_formula_takes_any_usual_letter(letter):
    assert value(f"sin(2{letter})", "theta") == pytest.approx(math.sin(2 * X))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "a value is missing"), ("x +", "a value is missing"), ("sin(x", "never closed"),
        ("x)", "closes nothing"), ("sqr(x)", "Did you mean sqrt?"), ("q + 1", "Write it in x"),
        ("x2", "a sign is missing"), ("0,5*x", "decimals with a point"),
        ("sin(0,5*x)", "takes 1 value"),
        ("1/2x", "two ways"), ("x/2pi", "two ways"), ("e^-2x", "two ways"), ("sin x/2", "unclear"),
        ("sin^-1(x)", "asin"), ("y^2 = x", "not a known name"), ("x^2 = 4", "equation"),
        ("1e999", "too large"),
        ("0 < x < 1", "two values at a time"), ("x % 2", "mod"),
        ("__import__('os').getcwd()", "not a known name"), ("x.real", "no meaning"),
        ("x+" * MOST_CHARACTERS, "the limit is 10,000"),
        ("(" * 51 + "x" + ")" * 51, "limit of 50"), ("x^" * 2000 + "x", "limit of 50"),
        ("sin " * 2000 + "x", "limit of 50"),
    ],
    ids=lambda text: text[:20],
)  # fmt: skip
def test_faults_are_named(text, words):
    message = refusal(value, text)
    assert message.startswith("key: ")
    assert words in message


def test_the_largest_formulas_are_read():
    assert value("+".join("x" * (MOST_CHARACTERS // 2))) == pytest.approx(X * MOST_CHARACTERS / 2)
    assert value("abs(" * MOST_DEPTH + "x" + ")" * MOST_DEPTH) == X


@pytest.mark.parametrize(
    ("text", "ends", "words"),
    [
        ("1/(x - 1)", (0, 2), "pole at x = 1:"),
        ("1/(x - 0.3337)^2", (0, 1), "pole at x = 0.3337:"),
        ("tan(x)", (0, 2), "pole at x = 1.5708"),
        ("tan(x)", (0, math.pi / 2), "pole at x = 1.5708"),
        ("ln(x)", (0, 1), "pole at x = 0:"), ("ln|x - 0.3|", (0, 1), "pole at x = 0.3:"),
        ("x + 1e-6/(x - 0.3)", (0, 1), "pole at x = 0.3:"), ("9^9^9*x", (1, 2), "pole"),
        ("sqrt(1 - x)", (0, 2), "no real value at x = 1.000"),
        ("x^0.5", (-1, 1), "no real value at x = -1,"),
        ("floor(x)", (0.1, 1.7), "jumps from 0 to 1 at x = 1,"),
        ("x + 0.01 sign(x - 0.3)", (0, 1), "at x = 0.3,"),
        ("abs(x)/x", (-1, 1), "jumps from -1 to 1 at x = 0,"),
        ("3", (0, 1), "constant at 3"), ("sin²x + cos²x", (0, 1), "constant at 1"),
        ("sin(2x) - 2 sin x cos x", (0, 1), "constant at 0"),
        ("sin(1e5 x)", (0, 1), "swings up and down"),
    ],
)  # fmt: skip
def test_what_no_linkage_can_follow_is_named_with_its_place(text, ends, words):
    assert words in refusal(target, expression=text, x=ends)


@pytest.mark.parametrize(
    ("text", "ends", "at", "expected"),
    [
        ("sin(x)/x", (0, 3), 0, 1), ("x ln(x)", (0, 1), 0, 0), ("sqrt(x)", (0, 1), 0, 0),
        ("(1 - cos x)/x^2", (-2, 2), 0, 0.5), ("(x^2 - 1)/(x - 1)", (0, 2), 1, 2),
        ("cbrt(x - 0.3)", (0, 1), 0.3, 0), ("sqrt(2 - x^2)", (0, 2**0.5), 2**0.5, 0),
        ("x^0.2", (0, 1), 1, 1),
        ("|x - 0.3|", (0, 1), 0.3, 0), ("tanh(500(x - 0.3))", (0, 1), 1, 1),
        ("1/x", (0.001, 1), 0.5, 2),
        ("1e-20 x", (0, 1), 1, 0), ("exp(x)", (0, 30), 0, 1), ("x^2", (5, 1), 2, 4),
    ],
)  # fmt: skip
def test_steep_and_kinked_curves_are_sound(text, ends, at, expected):
    assert target(expression=text, x=ends).value(np.array([at])) == pytest.approx(
        expected, abs=1e-4
    )


def _combined(parts):
    def binary(sign, operation):
        return st.builds(
            lambda a, b: (f"({a[0]}{sign}{b[0]})", operation(a[1], b[1])), parts, parts
        )

    return st.one_of(
        binary(" + ", lambda a, b: a + b),
        binary("−", lambda a, b: a - b),
        binary("*", lambda a, b: a * b),
        st.builds(lambda a, b: (f"(({a[0]})({b[0]}))", a[1] * b[1]), parts, parts),
        st.builds(lambda a: (f"Cos({a[0]})", math.cos(a[1])), parts),
        st.builds(lambda a: (f"(-|{a[0]}|^2)", -(a[1] ** 2)), parts),
    )


LEAVES = st.sampled_from([("x", X), ("2X", 2 * X), ("π", math.pi), ("0.25", 0.25), ("1e-1", 0.1)])


@seeded(150)
@given(st.recursive(LEAVES, _combined, max_leaves=8))
def test_any_tree_of_operations_has_its_own_value(tree):
    assert value(tree[0]) == pytest.approx(tree[1], rel=1e-9, abs=1e-9)


PIECES = st.sampled_from([*"x()+-*/^|,.=<°²√πe 019", "sin", "ln", "if", "min", "1e308", "tan"])


@seeded(300)
@given(st.one_of(st.text(max_size=12), st.lists(PIECES, max_size=9).map("".join)))
def test_any_text_gives_finite_values_or_a_message(text):
    with suppress(InputError):
        assert np.isfinite(target(expression=text, x=[0, 2]).value(np.linspace(0, 2, 9))).all()
