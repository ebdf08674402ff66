"""A grown linkage as a row of numbers and a row of `hosts`.

Point 0 is the input's pivot. Each dyad adds three points, its two ends and its middle, and two
links, one from each end to the middle. The tracing point comes last. Link 0 is the ground and link
1 the crank. A point's host is the earlier of the links that it is on, so the hosts of the ends are
the whole topology.

The variables are the points' places at the first pose, which give every length and every branch.
Before them come the crank's `SWEEP`, the `SHIFT` of the first pose along a closed path, and the
logarithm of the length that no span is under, the `FLOOR`.
"""

SWEEP, SHIFT, FLOOR, PLACES = range(4)
GROUND, CRANK = range(2)
