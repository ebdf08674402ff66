"""The `[search]` keys of this task. Every spec loads this module, so it imports nothing slow."""

from typing import Any

from pydantic import Field

from synth.spec.section import Section


def _free_coupler(default: Any, description: str, **bounds: Any) -> Any:
    extra: dict[str, Any] = {"methods": ["free-coupler"]}
    return Field(
        default, description=f"Free coupler: {description}", json_schema_extra=extra, **bounds
    )


class PathOptions(Section):
    path_points: int = _free_coupler(10, "points along a curve", ge=5, le=500)
    population: int = _free_coupler(100, "individuals in a generation", ge=10, le=2000)
    generations: int = _free_coupler(1000, "the most in one run", ge=1, le=1_000_000)
    joint_error: float | None = _free_coupler(None, "a run stops at this E", gt=0)
    max_crank: float | None = _free_coupler(None, "the longest crank", gt=0)
