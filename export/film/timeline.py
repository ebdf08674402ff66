"""Where the inputs are in each frame of a loop."""

import numpy as np

from synth.arrays import Floats
from synth.model.mechanism import Mechanism


def turns_fully(mechanism: Mechanism) -> bool:
    """Whether a loop is whole turns of the input. If it is not, the input swings there and back.

    A function of part of a turn swings even if its crank could go on, since the rest means nothing.
    """
    first, *others = mechanism.inputs
    if others or not first.endless or not (mechanism.traces_path or first.travel == 1):
        return False
    ends = np.array(list(mechanism.solve([0, first.travel]).values()))
    return bool(np.abs(ends[:, 1] - ends[:, 0]).max() <= 1e-6 * np.abs(ends - ends[0, 0]).max())


def loop_drives(mechanism: Mechanism, count: int) -> Floats:
    """A row of drives for each frame. The first is home, and the frame after the last is too."""
    time = np.arange(count)[:, None] / count
    if turns_fully(mechanism):
        return time * mechanism.inputs[0].travel
    if len(mechanism.inputs) == 1:
        return _swing(time)
    # The first input crosses its range and returns while the second weaves. The last term, which
    # is zero at both ends, makes the way back differ from the way out.
    weave = 3 * time + 0.25 * np.sin(np.pi * time) ** 2
    return np.hstack([_swing(time), _swing(weave)])


def reach_drives(mechanism: Mechanism, steps: int = 720) -> Floats:
    """Drives that cover all that a loop can show, for framing a picture."""
    return mechanism.drives(steps, whole_travel=turns_fully(mechanism))


def _swing(cycles: Floats) -> Floats:
    return (1 - np.cos(2 * np.pi * cycles)) / 2


def traced_shares(mechanism: Mechanism, drives: Floats) -> Floats:
    """How far each of these drives is through those of `reach_drives`; 0 with two inputs."""
    if len(mechanism.inputs) > 1:
        return np.zeros(len(drives))
    return np.clip(np.ravel(drives) / reach_drives(mechanism, 1)[-1, 0], 0, 1)
