"""The register of each task's search methods, which are imported only when they are used."""

import zlib
from collections.abc import Callable, Mapping
from importlib import import_module

from synth.designs.design import Design
from synth.progress import Monitor
from synth.spec.model import Spec

# Each of these modules has `METHODS`: a `Method` for each value of `search.method`.
SEARCHES: Mapping[str, str] = {
    "periodic": "synth.periodic.methods",
    "function": "synth.function.methods",
    "two-input": "synth.function.two_input_methods",
    "path": "synth.path.methods",
}

# (spec, seed, monitor, a design to search further from) -> candidates, the best first.
# A cancelled method returns what it has so far, which may be nothing.
Method = Callable[[Spec, int, Monitor, Design | None], list[Design]]


def methods(task: str) -> Mapping[str, Method]:
    return import_module(SEARCHES[task]).METHODS


def entropy(seed: int, start: Design | None) -> list[int]:
    """For a search's random numbers. Searching further with the same seed must not repeat it."""
    return [seed, zlib.crc32(start.dimensions.model_dump_json().encode())] if start else [seed]
