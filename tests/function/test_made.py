"""Function generators, searched for the machine that will be made."""

import numpy as np
import pytest

import linktui
from export.appraisal import appraise
from synth.analysis import as_built_error
from synth.designs.response import respond
from synth.designs.sizing import common_scale
from synth.function import encoding
from synth.function.search.problem import FunctionProblem
from synth.numerics.norms import RMS
from synth.search import synthesize
from synth.spec.load import make_spec

pytestmark = pytest.mark.xdist_group("function")


def logarithm(kind, minimize="as-built"):
    tables = {"target": {"expression": "log10(x)", "x": [1, 2]}, "mechanism": {"type": kind}}
    return make_spec(tables | {"search": {"minimize": minimize, "effort": 0.08}})


@pytest.mark.parametrize("kind", ["four-bar", "watt-2", "stephenson-2", "stephenson-3"])
def test_the_quick_model_is_near_the_full_analysis(kind):
    design = synthesize(logarithm(kind))
    problem = FunctionProblem(design.spec, encoding.kind_of(design))
    trial = problem.improve(problem.variables(design), problem.grid(161, RMS), 0, 1.0, exact=True)
    full = as_built_error(design, common_scale(design), problem.build)
    assert trial.error * problem.span == pytest.approx(full, rel=0.35)


def test_the_best_as_built_is_ten_times_better_once_made_and_has_its_dials():
    made, drawn = (linktui.synthesize(logarithm("stephenson-3", m)) for m in ("as-built", "rms"))
    assert respond(drawn).measure("rms") < respond(made).measure("rms")
    assert appraise(made).analysis.as_built_rms < as_built_error(drawn) / 10
    assert sum("pointer" in part.name for part in appraise(made).assembly.parts) >= 2


def test_refining_cramps_no_dial():
    def swings(design):
        mechanism, response = design.mechanism, respond(design)
        return abs(mechanism.inputs[0].sweep), np.ptp(response.generated / mechanism.output.scale)

    wide = synthesize(logarithm("four-bar"))
    refined = linktui.refine(linktui.tune(wide, settings={"search.minimize": "rms"}))
    assert respond(refined).measure("rms") <= respond(wide).measure("rms")
    assert np.all(np.array(swings(refined)) >= 0.999 * np.array(swings(wide)))
