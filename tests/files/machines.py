"""Known mechanisms, laid out once for all these tests."""

from functools import cache

from export.layout import lay_out
from synth.search import synthesize
from synth.spec.load import make_spec

_WAVE = {"expression": "3 + 2*sin(x)"}
_STAGES = [
    {"crank": 3.0, "coupler": 3.4, "follower": 3.2, "phase": 40.0},
    {"crank": 2.6, "coupler": 3.0, "follower": 3.5, "phase": -115.0},
]
_SPECS = {
    "chain": {
        "task": "periodic",
        "target": _WAVE,
        "mechanism": {"type": "slider-crank"},
        "dimensions": {"crank": 2, "rod": 5, "offset": 0.7, "phase": 25, "drag_links": _STAGES},
    },
    "slider": {
        "task": "periodic",
        "target": _WAVE,
        "mechanism": {"type": "slider-crank"},
        "dimensions": {"crank": 2, "rod": 5, "offset": 0.7, "phase": 25},
    },
    "four-bar": {
        "task": "function",
        "target": {
            "expression": "-x/8*(x + 2)",
            "x": [0, 6],
            "input_angles": [260, 350],
            "output_angles": [160, 70],
        },
        "mechanism": {"type": "four-bar"},
        "dimensions": {"crank": 0.51779, "coupler": 0.89417, "rocker": 0.53899, "branch": 1},
    },
}


@cache
def known(kind, name="Test", **build):
    return synthesize(make_spec({"name": name, "build": build, **_SPECS[kind]}))


laid_out = cache(lay_out)

AWKWARD = (
    "=Bielle élevée 1/2 $x [a] {b} \\P \\U+0041 %%c %%% it's ^2 θ 連桿, and long enough to wrap"
)
