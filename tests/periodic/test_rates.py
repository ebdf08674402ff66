"""Velocity and acceleration, as errors that count and as limits."""

import numpy as np
import pytest

import linktui
from synth.designs.response import respond
from synth.designs.summary import summarize
from synth.search import synthesize
from synth.spec.load import make_spec

pytestmark = pytest.mark.xdist_group("periodic")

CAM = [{"until": 100, "value": 25}, {"until": 180}, {"until": 280, "value": 0}, {"until": 360}]


def cam(limits=None, **search):
    tables = {"target": {"segments": CAM}, "mechanism": {"drag_links": 3}, "limits": limits or {}}
    return synthesize(make_spec(tables | {"search": {"effort": 0.15} | search}))


def rate(design, order, of="generated"):
    values = getattr(respond(design, 360), of)[:-1]
    return np.diff(np.r_[values, values[:order]], order) / np.radians(1) ** order


@pytest.fixture(scope="module")
def free():
    return cam()


@pytest.mark.parametrize("minimize", ["rms", "as-built"])
@pytest.mark.parametrize(("key", "order", "limit"), [("velocity", 1, 22), ("acceleration", 2, 35)])
def test_a_limit_that_binds_is_kept(free, minimize, key, order, limit):
    assert np.abs(rate(free, order)).max() > 1.1 * limit
    design = cam({key: limit}, minimize=minimize)
    assert 0.9 * limit < np.abs(rate(design, order)).max() <= limit


def test_an_acceleration_that_counts_is_followed_more_closely(free):
    design = cam(acceleration_weight=0.3)
    own, other = (np.sqrt(np.mean(rate(one, 2, "error") ** 2)) for one in (design, free))
    assert own < 0.9 * other
    assert summarize(design).figures["acceleration_rms"] == pytest.approx(own, rel=0.05)


def test_the_peaks_of_a_slider_crank_are_those_of_its_closed_form():
    tables = {"mechanism": {"type": "slider-crank"}, "target": {"expression": "cos(theta)"}}
    tables |= {"dimensions": {"crank": 1, "rod": 4}, "limits": {"acceleration": 1.2}}
    design = linktui.synthesize(make_spec(tables))
    (margin,) = (one for one in summarize(design).margins if one.key == "acceleration")
    assert margin.value == pytest.approx(1 + 1 / 4, rel=1e-4)
    assert not margin.holds
