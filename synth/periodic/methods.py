"""The searches for periodic functions, by their `search.method`."""

from synth.families import Method
from synth.periodic import paper_method, search

METHODS: dict[str, Method] = {"best": search.search, "ali": paper_method.search}
