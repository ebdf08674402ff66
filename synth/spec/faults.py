"""Turns a failed validation into a message that names the key and the fix."""

from pydantic import BaseModel, ValidationError

from synth.errors import InputError


def explain(fault: ValidationError, model: type[BaseModel], prefix: str = "") -> InputError:
    first = fault.errors()[0]
    return InputError(
        first["msg"], ".".join(str(part) for part in (prefix, *first["loc"]) if part != "")
    )
