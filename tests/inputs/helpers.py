import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from synth.errors import InputError
from synth.spec.load import make_spec
from synth.target.make import make_target

CORNERS = [[0, 3], [60, 5], [110, 5], [250, 1], [300, 1], [360, 3]]
SHARES = np.linspace(0, 1, 721)


def seeded(examples):
    return settings(
        derandomize=True,
        deadline=None,
        max_examples=examples,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def target(task=None, folder=None, **keys):
    return make_target(make_spec({"task": task, "target": keys}, folder))


def refusal(work, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        work(*arguments, **keys)
    return str(caught.value)


def maxima(values):
    """Of one period whose last value repeats its first; a plateau counts once."""
    steps = np.diff(values)
    signs = np.sign(steps[np.abs(steps) > 1e-12 * np.ptp(values)])
    return int(np.sum((signs > 0) & (np.roll(signs, -1) < 0)))
