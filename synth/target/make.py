"""From a spec's `[target]` to the wanted motion."""

import numpy as np

from synth.spec.model import Spec
from synth.target.formula import parse_formula
from synth.target.model import FunctionTarget, PathTarget, PeriodicTarget, Target, TwoInputTarget


def _radians(ends):
    return None if ends is None else (float(np.radians(ends[0])), float(np.radians(ends[1])))


def make_target(spec: Spec) -> Target:
    t, key = spec.target, "target.expression"
    rows = np.array(t.points or [], float)
    one = lambda at: np.ones(np.shape(at))  # noqa: E731
    if spec.task == "periodic":
        if t.expression:
            f = parse_formula(t.expression, ("theta",), key)
            return PeriodicTarget(value=lambda u: f(theta=2 * np.pi * (u % 1)), weight=one)
        return PeriodicTarget(value=lambda u: np.interp(360 * u, *rows.T, period=360), weight=one)
    angles = {"input_angles": _radians(t.input_angles), "output_angles": _radians(t.output_angles)}
    if spec.task == "function":
        if t.expression:
            f = parse_formula(t.expression, ("x",), key)
            return FunctionTarget(value=lambda x: f(x=x), weight=one, x=t.x, **angles)
        ends = (rows[0, 0], rows[-1, 0])
        return FunctionTarget(value=lambda x: np.interp(x, *rows.T), weight=one, x=ends, **angles)
    if spec.task == "two-input":
        if t.theta:
            f = parse_formula(t.expression, ("theta", "alpha"), key)
            return TwoInputTarget(
                value=lambda x, y: np.degrees(f(theta=np.radians(x), alpha=np.radians(y))),
                x=t.theta,
                y=t.alpha,
                direct=True,
            )
        f = parse_formula(t.expression, ("x", "y"), key)
        return TwoInputTarget(
            value=lambda x, y: f(x=x, y=y),
            x=t.x,
            y=t.y,
            direct=False,
            second_input_angles=_radians(t.second_input_angles),
            **angles,
        )
    each = t.rotation if isinstance(t.rotation, tuple) else None
    if t.points:
        points = rows @ [1, 1j]
        curve = np.r_[points, points[:1]] if t.closed else points
        along = np.r_[0, np.cumsum(np.abs(np.diff(curve)))]
        if t.interpolation != "none":
            curve = np.interp(np.union1d(along, np.linspace(0, along[-1], 2001)), along, curve)
    else:
        x, y = parse_formula(t.x, ("s",), "target.x"), parse_formula(t.y, ("s",), "target.y")
        s = np.linspace(0, 1, 2001)
        curve = x(s=s) + 1j * y(s=s)
        s = np.linspace(0, 1, len(t.timing or each or range(21)), endpoint=not t.closed)
        points = x(s=s) + 1j * y(s=s)
    turn = each[-1] - each[0] if each else t.rotation
    return PathTarget(
        curve=curve,
        points=points,
        continuous=t.interpolation != "none",
        closed=bool(t.closed),
        timing=np.radians(np.subtract(t.timing, t.timing[0])) if t.timing else None,
        rotation=None if turn is None else float(np.radians(turn)),
        rotations=np.radians(np.subtract(each, each[0])) if each else None,
    )
