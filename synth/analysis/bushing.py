"""Decides whether plain joints get bushes, where the spec leaves that open."""

from contextlib import suppress

import numpy as np

from synth.arrays import extent
from synth.designs.sizing import fixed_scale
from synth.errors import InputError
from synth.hardware.fits import fits_of
from synth.spec.build import BuildSpec
from synth.spec.model import Spec
from synth.target.make import stated_target
from synth.target.model import PathTarget, PeriodicTarget

# Each link adds about this share of one joint's play to the error, and a chain has so many.
_PLAY_A_LINK, _LINKS_OF_A_CHAIN = 0.5, 9
# Bushes are worth buying once that error is over this share of the stroke or of the path: half of
# what the verdict allows for all causes together.
_TOLERABLE = 0.005
_SAMPLES = np.linspace(0, 1, 360)


def hardware_of(spec: Spec) -> BuildSpec:
    """The spec's `[build]`, with bushes if it wants the best machine and play would spoil it."""
    asked = spec.build
    # A stated fit or friction describes the bare holes that the user means to have.
    decided = any(key is not None for key in (asked.bushes, asked.running_fit, asked.friction))
    if decided or asked.joints != "plain" or spec.search.minimize != "as-built":
        return asked
    bare = asked.resolved()
    # A generator of one input is all but exact on paper, so at any size its error is mostly play.
    if spec.task != "function" and _plays_across(spec) * fits_of(bare).pin.play <= _TOLERABLE:
        return asked
    with suppress(InputError):
        bushed = BuildSpec(**asked.model_dump(exclude_unset=True) | {"bushes": True})
        build = bushed.resolved()
        web = (build.link_width - fits_of(build).eye) / 2
        if build.pin_diameter == bare.pin_diameter and web > build.least_web - 0.01:
            return bushed
    return asked


def _plays_across(spec: Spec) -> float:
    """The share of the range that 1 mm of play in each joint costs. It is 0 if the size is free."""
    scale, target = fixed_scale(spec), stated_target(spec)
    if scale and isinstance(target, PeriodicTarget):
        links, size = _LINKS_OF_A_CHAIN, float(np.ptp(target.value(_SAMPLES)))
    elif scale and isinstance(target, PathTarget):
        links, size = spec.mechanism.links, abs(extent(target.curve))
    else:
        return 0.0
    return _PLAY_A_LINK * links / (scale * size) if size else 0.0
