"""The searches for periodic functions."""

from __future__ import annotations

from synth.families import Method
from synth.periodic.search import search

METHODS: dict[str, Method] = {"best": search}
