"""Formulas as people type them. They are parsed here and never executed."""

import ast
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError

_NAMES = {n: getattr(np, n) for n in ("sin", "cos", "tan", "exp", "log", "log10", "sqrt", "abs")}
_SIGNS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}


def parse_formula(text: str, variables: Sequence[str], key: str) -> Callable[..., Floats]:
    """A function of arrays, passed by the names in `variables`."""

    def walk(node: ast.AST, values: dict[str, Any]) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=name) if name in values:
                return values[name]
            case ast.UnaryOp(op=ast.USub()):
                return -walk(node.operand, values)
            case ast.BinOp() if type(node.op) in _SIGNS:
                return _SIGNS[type(node.op)](walk(node.left, values), walk(node.right, values))
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _NAMES:
                return _NAMES[name](walk(argument, values))
        raise InputError(f"cannot read {ast.unparse(node)!r}.", key)

    def evaluate(**values: Any) -> Floats:
        with np.errstate(all="ignore"):
            return walk(tree, {"pi": np.pi, "e": np.e} | values) + np.zeros(
                np.broadcast(*values.values()).shape
            )

    try:
        tree = ast.parse(re.sub(r"\^", "**", text.strip()), mode="eval").body
    except SyntaxError:
        raise InputError(f"cannot read {text!r}.", key) from None
    evaluate(**dict.fromkeys(variables, 1.0))
    return evaluate
