"""Speeds, loads and the error as built, from a `Mechanism` alone."""

from synth.analysis.model import Analysis
from synth.analysis.survey import analyse, as_built_error
from synth.analysis.tolerance import Dimension

__all__ = ["Analysis", "Dimension", "analyse", "as_built_error"]
