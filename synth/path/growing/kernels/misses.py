"""Kernels for how far a grown linkage's trace is from the wanted path, and the slopes of that.

Each pose is compared with the point that is the same share of the way along the wanted path, and a
miss along the path counts less than one across it. That keeps the order without fixing the timing.
An `exact` aim measures to the nearest point instead. Stations are measured back to the trace.
"""

import math
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats, Points
from synth.numerics.compiled import kernel
from synth.numerics.plane import cross, dot, length, squared
from synth.path.growing.kernels.kinematics import Motion, react
from synth.path.growing.kernels.variables import SHIFT
from synth.path.kernels.misses import LEVER, from_curve

# The wanted path is tabulated in this many equal pieces, with so many more beyond either end.
PIECES, BEYOND = 4096, 512
# The nearest point is sought within this many glances of so many pieces, either way.
_GLANCES, _GLANCE = 6, 20


class Aim(NamedTuple):
    """`headings` are the curve's unit tangents, smoothed so that they shorten at a corner.

    A station is `places` of the way along the curve, and is met within `window` of that share of
    the trace, unless it has a drive that is not NaN. `turns` are the tracing link's wanted turns,
    NaN where free; there are none if all are.
    """

    curve: Points
    headings: Points
    curve_weight: float
    along_weight: float
    exact: bool
    stations: Points
    weights: Floats
    places: Floats
    drives: Floats
    turns: Floats
    window: float
    timed: bool


class Trace(NamedTuple):
    """Each pose's weight and share of the way along, and how each residual reads the trace.

    A residual changes by `readers`·(its point's move) + `sliding` * (its share's change). A
    station's point is a blend of the three poses around `met`. `moves` and `spins` are the slopes
    of the tracing point and of its link's turn, a row a variable.
    """

    weights: Floats
    shares: Floats
    chords: Points
    total: Floats
    readers: Points
    sliding: Floats
    met: Floats
    moves: Points
    spins: Floats
    gradient: Floats
    growth: Floats


def new_trace(aim: Aim, poses: int, variables: int) -> Trace:
    rows = 2 * poses + 2 * len(aim.stations) + len(aim.turns)
    return Trace(
        weights=np.ones(poses),
        shares=np.zeros(poses),
        chords=np.zeros(poses, complex),
        total=np.zeros(1),
        readers=np.zeros(rows, complex),
        sliding=np.zeros(rows),
        met=np.zeros(len(aim.stations)),
        moves=np.zeros((variables, poses), complex),
        spins=np.zeros((variables, poses)),
        gradient=np.zeros(variables),
        growth=np.zeros(poses),
    )


@kernel
def measure_along(traced: Points, trace: Trace) -> None:
    """Fill the shares, the unit chords that lead to each pose, and the total length."""
    shares, total = trace.shares, 0.0
    for j in range(1, len(shares)):
        chord = traced[j] - traced[j - 1]
        long = length(chord) + 1e-300
        total += long
        shares[j], trace.chords[j] = total, chord * (1 / long)
    for j in range(len(shares)):
        shares[j] /= total
    trace.total[0] = total


@kernel
def find_misses(motion: Motion, aim: Aim, trace: Trace, shift: float, values: Floats) -> None:
    """Two parts for each pose, two for each station, and then any for the stations' turns."""
    traced, curve, headings = motion.at[-1], aim.curve, aim.headings
    measure_along(traced, trace)
    less = 1 - aim.along_weight
    for j in range(motion.working):
        place, weight = BEYOND + PIECES * (trace.shares[j] + shift), trace.weights[j]
        piece = min(max(int(place), 0), len(curve) - 2)
        if aim.exact:
            miss = _from_nearest(curve, traced[j], piece)
            _read_distance(trace, 2 * j, weight, miss, trace.chords[max(j, 1)], values)
            continue
        side, bend = curve[piece + 1] - curve[piece], headings[piece + 1] - headings[piece]
        miss = traced[j] - curve[piece] - side * (place - piece)
        heading = headings[piece] + bend * (place - piece)
        along = dot(heading, miss)
        counted = (miss - heading * (less * along)) * weight
        slide = heading * (dot(heading, side) - dot(bend, miss)) - bend * along
        slide = (slide * less - side) * (weight * PIECES)
        values[2 * j], values[2 * j + 1] = counted.real, counted.imag
        trace.sliding[2 * j], trace.sliding[2 * j + 1] = slide.real, slide.imag
        trace.readers[2 * j] = (1 - heading * (less * heading.real)) * weight
        trace.readers[2 * j + 1] = (1j - heading * (less * heading.imag)) * weight
    _meet_stations(motion, aim, trace, values)


@kernel
def _from_nearest(curve: Points, point: complex, guess: int) -> complex:
    best, least, last = guess, math.inf, len(curve) - 2
    for glance in range(-_GLANCES, _GLANCES + 1):
        piece = min(max(guess + glance * _GLANCE, BEYOND // 2), last - BEYOND // 2)
        if squared(point - curve[piece]) < least:
            best, least = piece, squared(point - curve[piece])
    # An open path's table repeats its ends, and a piece of no length would end the descent.
    low, high = best - _GLANCE, best + _GLANCE
    if curve[0] == curve[1]:
        low, high = min(max(low, BEYOND), last - BEYOND), max(min(high, last - BEYOND), BEYOND)
    return from_curve(curve, point, best, low, high)


@kernel
def _read_distance(
    trace: Trace, row: int, weight: float, miss: complex, ahead: complex, values: Floats
) -> None:
    """One part, which is positive to the left of the motion; the other is 0."""
    across = miss if length(miss) > 1e-13 else 1j * ahead
    across *= math.copysign(weight / (length(across) + 1e-300), cross(ahead, across))
    values[row], values[row + 1] = dot(across, miss), 0.0
    trace.readers[row], trace.readers[row + 1] = across, 0j


@kernel
def _blend(met: float, poses: int) -> tuple[int, float, float, float]:
    """The middle of the three poses whose parabola passes through `met`, and the weight of each."""
    middle = min(max(int(met + 0.5), 1), poses - 2)
    step = met - middle
    return middle, step * (step - 1) / 2, 1 - step * step, step * (step + 1) / 2


@kernel
def _parabola(row: Points, met: float, poses: int) -> tuple[complex, complex]:
    """The value at a fractional pose, and its change for one pose."""
    j, before, here, after = _blend(met, poses)
    bend = row[j + 1] + row[j - 1] - row[j] * 2.0
    value = row[j - 1] * before + row[j] * here + row[j + 1] * after
    return value, (row[j + 1] - row[j - 1]) * 0.5 + bend * (met - j)


@kernel
def _nearest_pose(
    traced: Points, trace: Trace, station: complex, low: float, high: float, earliest: float
) -> float:
    """The fractional pose, from `earliest` on, that is nearest among those with such shares."""
    poses, met, least = len(trace.shares), earliest, math.inf
    for j in range(int(earliest), poses - 1):
        if trace.shares[j] > high and least < math.inf:
            break
        if trace.shares[j + 1] >= low:
            side, miss = traced[j + 1] - traced[j], station - traced[j]
            share = min(max(dot(miss, side) / (squared(side) + 1e-300), 0.0), 1.0)
            if squared(miss - side * share) < least:
                met, least = j + share, squared(miss - side * share)
    first, last = max(met - 0.5, earliest), min(met + 0.5, poses - 1.0)
    for _ in range(2):
        point, velocity = _parabola(traced, met, poses)
        step = dot(station - point, velocity) / (squared(velocity) + least + 1e-300)
        met = min(max(met + step, first), last)
    return met


@kernel
def _meet_stations(motion: Motion, aim: Aim, trace: Trace, values: Floats) -> None:
    traced, turns, poses = motion.at[-1], motion.turns[motion.hosts[-1]], motion.working
    first_turn, met = 2 * (poses + len(aim.stations)), 0.0
    for i in range(len(aim.stations)):
        row, weight, free = 2 * (poses + i), aim.weights[i], math.isnan(aim.drives[i])
        if free:
            low, high = aim.places[i] - aim.window, aim.places[i] + aim.window
            met = _nearest_pose(traced, trace, aim.stations[i], low, high, met)
        else:
            met = aim.drives[i] * (poses - 1)
        trace.met[i] = met
        point, velocity = _parabola(traced, met, poses)
        miss = point - aim.stations[i]
        if free:
            _read_distance(trace, row, weight, miss, velocity, values)
        else:
            values[row], values[row + 1] = weight * miss.real, weight * miss.imag
            trace.readers[row], trace.readers[row + 1] = weight, 1j * weight
        if len(aim.turns):
            turn, spin = _parabola(turns, met, poses)
            lever = 0.0 if math.isnan(aim.turns[i]) else LEVER * weight
            wanted = aim.turns[i] if lever else 0.0
            beyond = turn * complex(math.cos(wanted), -math.sin(wanted))
            values[first_turn + i] = lever * math.atan2(beyond.imag, beyond.real)
            # As the trace moves along itself, the station is met at another pose.
            slides = -lever * cross(turn, spin) / (squared(velocity) + 1e-8) if free else 0.0
            trace.readers[first_turn + i], trace.sliding[first_turn + i] = velocity * slides, lever


@kernel
def differentiate_misses(motion: Motion, aim: Aim, trace: Trace, slopes: Floats) -> None:
    """Of the last that `find_misses` filled."""
    poses, stations = motion.working, len(aim.stations)
    readers, sliding, growth = trace.readers, trace.sliding, trace.growth
    _differentiate_trace(motion, trace, 3 if len(aim.turns) else 2)
    for variable in range(len(slopes)):
        moves, spins, out = trace.moves[variable], trace.spins[variable], slopes[variable]
        for j in range(1, poses):
            growth[j] = growth[j - 1] + dot(trace.chords[j], moves[j] - moves[j - 1])
        shifts, by_total = 1.0 if variable == SHIFT else 0.0, 1 / trace.total[0]
        for j in range(poses):
            slide = shifts + (growth[j] - trace.shares[j] * growth[poses - 1]) * by_total
            out[2 * j] = dot(readers[2 * j], moves[j]) + sliding[2 * j] * slide
            out[2 * j + 1] = dot(readers[2 * j + 1], moves[j]) + sliding[2 * j + 1] * slide
        for i in range(stations):
            j, before, here, after = _blend(trace.met[i], poses)
            move, row = moves[j - 1] * before + moves[j] * here + moves[j + 1] * after, poses + i
            out[2 * row] = dot(readers[2 * row], move)
            out[2 * row + 1] = dot(readers[2 * row + 1], move)
            if len(aim.turns):
                row = 2 * (poses + stations) + i
                spin = spins[j - 1] * before + spins[j] * here + spins[j + 1] * after
                out[row] = dot(readers[row], move) + sliding[row] * spin


@kernel
def _differentiate_trace(motion: Motion, trace: Trace, parts: int) -> None:
    """The parts are the tracing point's x and y, and its link's turn."""
    gradient, tracer = trace.gradient, len(motion.hosts) - 1
    for j in range(motion.working):
        for part in range(parts):
            for variable in range(len(gradient)):
                gradient[variable] = 0.0
            force = (1 + 0j, 1j, 0j)[part]
            react(motion, j, tracer, force, 1.0 if part == 2 else 0.0, gradient)
            for variable in range(len(gradient)):
                if part == 0:
                    trace.moves[variable, j] = gradient[variable]
                elif part == 1:
                    trace.moves[variable, j] += complex(0.0, gradient[variable])
                else:
                    trace.spins[variable, j] = gradient[variable]
