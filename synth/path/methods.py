"""The values of `search.method` for a path."""

from collections.abc import Mapping

from synth.families import Method
from synth.path import multistart

METHODS: Mapping[str, Method] = {"best": multistart.search}
