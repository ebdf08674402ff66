"""The search's variables, in which most limits are a box.

A chain is one vector: the terminal mechanism's variables, then four for each stage from the input.
Its branches are a second vector of signs: the slider's side, the five-bar's, then each stage's.

A pinned dyad is given by its least and greatest transmission angle and by its `skew`: its links
are e^skew and e^−skew long. That fixes the least and greatest distance between its ends. Their
mean is a drag-link's crank or a five-bar's ground, and half their difference is the drag-link's
ground or the five-bar's two cranks together. So every point of the box turns fully.

A stage's lag is taken out of its output, so that it only speeds and slows the angle that passes
through it, about the angle `PLACE`. Adding or removing one then leaves the others in phase.
"""

OFFSET, PHASE, LOG_SCALE = range(3)

# The crank over the rod, and the slide's offset as a share of the most that the limit allows.
SHORTNESS, ECCENTRICITY = range(3, 5)
SLIDER_CRANK_SIZE = 5

# The dyad's three variables start at DYAD. SHARE is the first crank's, of the two together.
DYAD = 3
SHARE, GEAR_PHASE, SLIDE_ANGLE, SLIDE_OFFSET, LOG_ROD = range(6, 11)
FIVE_BAR_SIZE = 11

LEAST_ANGLE, GREATEST_ANGLE, SKEW, PLACE = range(4)
STAGE_SIZE = 4

SLIDER_SIGN, FIVE_BAR_SIGN, FIRST_STAGE_SIGN = range(3)

# The last follower needs some of the longest span, since it is one body with the terminal crank.
CRANK_SHARE_OF_LONGEST = 0.8
# A five-bar keeps a gap between its cranks' circles, so that each shaft can reach its gear.
GROUND_OVER_GAP = 10.0

# The entries of the `rules` that kernels are given. Without gears, both gear terms are 0.
(
    GEAR_NUMERATOR,
    GEAR_DENOMINATOR,
    ROD_SINE,
    LINK_RATIO,
    LONGEST,
    SHORTEST,
    ROD_SAMPLES,
) = range(7)
# Each is followed by the acceleration's. A rate that does not count, or has no limit, has 0.
RATE_WEIGHTS, RATE_LIMITS, RULES = 7, 9, 11
