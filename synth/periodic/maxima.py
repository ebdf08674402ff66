"""The shape of a periodic curve, from equally spaced values over one period."""

import math

import numpy as np

from synth.arrays import Floats

# A bump lower than this share of the stroke is not worth a gear ratio.
LEAST_BUMP = 0.02
_NOISE_HARMONICS = slice(24, 64)
# How many standard deviations lie between the highest and lowest of thousands of noisy samples.
_NOISE_SPAN = 8.5


def noise_level(values: Floats) -> float:
    """The standard deviation of the roughness, as far as it spreads evenly over high harmonics.

    The harmonics of corners and steps fall away and so count for little.
    """
    size = np.abs(np.fft.rfft(values)) / len(values)
    # Noise between points that were joined by lines fades above their own rate, so the flat part
    # of the spectrum ends where its running median has fallen to a half.
    floor = float(np.median(size[_NOISE_HARMONICS]))
    return float(np.sqrt(2 * np.sum(np.minimum(size[1:], 2 * floor) ** 2)))


def count_maxima(values: Floats, least_bump: float = LEAST_BUMP) -> int:
    """The peaks that stand clear of their valleys. A plateau is one peak, and noise is none."""
    threshold = max(least_bump * np.ptp(values), _NOISE_SPAN * noise_level(values))
    threshold = min(threshold, 0.5 * np.ptp(values))
    count, rising, extreme = 0, True, float(values.min())
    for value in [*np.roll(values, -int(values.argmin())).tolist(), extreme]:
        if (value > extreme) == rising:
            extreme = value
        elif abs(value - extreme) > threshold:
            count, rising, extreme = count + rising, not rising, value
    return count


def count_repeats(values: Floats) -> int:
    """How many times the same curve occurs within the period."""
    size = np.abs(np.fft.rfft(values))[1:]
    return math.gcd(*(np.flatnonzero(size > 1e-3 * size.max()) + 1).tolist())


def extreme_angles(values: Floats) -> tuple[float, float]:
    """Where the curve is highest and lowest, in radians. For a flat top, its middle."""

    def summit(heights: Floats) -> float:
        start = int(heights.argmin())
        turned = np.roll(heights, -start)
        top = np.flatnonzero(turned >= turned.max() - 1e-9 * np.ptp(turned))
        first_run = top[top - top[0] == np.arange(len(top))]
        return float(math.tau * (start + first_run.mean()) / len(heights) % math.tau)

    return summit(values), summit(-values)
