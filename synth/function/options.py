"""The `[search]` keys of this task. Every spec loads this module, so it imports nothing slow."""

from typing import Any, Literal

from pydantic import Field

from synth.errors import InputError
from synth.spec.section import Section


def _option(default: Any, description: str, *methods: str) -> Any:
    """A key of the function task that only these methods read."""
    extra: dict[str, Any] = {"tasks": ["function"], "methods": list(methods)}
    return Field(default, description=description, json_schema_extra=extra)


class FunctionOptions(Section):
    precision_points: Literal[3, 4, 5] | None = _option(
        None, "Freudenstein: how many points are met exactly", "freudenstein"
    )
    spacing: Literal["chebyshev", "equal"] = _option(
        "chebyshev", "Of the precision points", "freudenstein", "decomposition"
    )
    deviation: Literal["corrected", "plain"] = _option(
        "corrected", "Added freedom: which objective", "added-freedom"
    )
    correction: Literal[1, 2, 3] | None = _option(
        None, "Decomposition: which correction method", "decomposition"
    )
    intermediate: str | None = _option(
        None, "Decomposition: w as a formula in x and k", "decomposition"
    )
    intermediate_parameter: float | None = _option(None, "Decomposition: k", "decomposition")
    intermediate_angles: tuple[float, float] | None = _option(
        None, "Decomposition: the bell crank's first and last angle", "decomposition"
    )


def refuse_other_methods_keys(options: FunctionOptions, method: str) -> None:
    for name, field in FunctionOptions.model_fields.items():
        extra: Any = field.json_schema_extra
        if getattr(options, name) != field.default and method not in extra["methods"]:
            readers = " or ".join(f'"{reader}"' for reader in extra["methods"])
            raise InputError(
                f'the method "{method}" has no use for it. Remove it, or set search.method to '
                f"{readers}.",
                f"search.{name}",
            )
