"""The spec's keys as form fields: how each is shown, and how typed text becomes its value."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from linktui.app.tasks import CORNERS
from synth.designs.families import FAMILIES, LINKAGE, family
from synth.errors import InputError
from synth.spec.model import DEFAULT_LINK_RATIO, Spec

_LABELS = {
    "target.expression": "Formula",
    "target.points": "Table",
    "target.layer": "Layer",
    "target.units": "Units",
    "target.x": "Range of x",
    "target.y": "Range of y",
    "target.theta": "Range of theta",
    "target.alpha": "Range of alpha",
    "target.second_input_angles": "Second input angles",
    "mechanism.type": "Mechanism",
    "mechanism.drag_links": "Drag-links",
    "search.intermediate_parameter": "Parameter k",
    "build.speed": "Speed (rpm)",
    "build.units": "Units of the parts",
    "mechanism.links": "Links, at most",
    "limits.velocity": "Most velocity",
    "limits.acceleration": "Most acceleration",
    "limits.efficiency": "Least efficiency",
    "limits.pin_force": "Most pin force",
    "limits.size": "Largest size",
    "dimensions": "Linkage",
}
# What it means to leave one of these unstated, whatever default the spec has for it.
_UNSTATED = {"search.minimize": "best as built", "target.units": "any size"}
_PATH_FORMULAS = {"target.x": "x(s) =", "target.y": "y(s) ="}
_TEXTS = ("dimensions", "target.points", "target.notes")
_SEPARATORS = re.compile(r"[,;]|\bto\b|\.\.|(?<=\d)\s*[x×]\s*(?=\d)")


@dataclass(frozen=True)
class Field:
    """`options` are what the key can be: its annotation, taken out of any union.

    `shape` names the parts of a value that has several, such as "from, to".
    """

    key: str
    label: str
    help: str = ""
    default: str = ""
    options: tuple[Any, ...] = (str,)
    choices: tuple[str, ...] = ()
    many_lines: bool = False
    shape: str = ""
    required: bool = False

    @property
    def is_formula(self) -> bool:
        return self.options == (str,) and self.key in ("target.expression", *_PATH_FORMULAS)

    @property
    def blank(self) -> str:
        """What it means to leave a field without a default blank."""
        if self.key in _UNSTATED or self.required:
            return _UNSTATED.get(self.key, "needed")
        if self.key.startswith("limits.") or self.key == "search.wanted_error":
            return f"{DEFAULT_LINK_RATIO:g}" if self.key == "limits.link_ratio" else "none"
        return "" if self.many_lines or self.options == (str,) else "automatic"

    def read(self, text: str) -> Any:
        """The value for the spec. What the text leaves open, the spec's own checks decide."""
        if self.key == "dimensions":
            try:
                return tomllib.loads(text)
            except tomllib.TOMLDecodeError as fault:
                raise InputError(f"this is not TOML: {fault}.", self.key) from None
        if self.key == "target.points":
            return text
        if self.key == "target.notes":
            return [line for line in text.splitlines() if line.strip()]
        if self.key == "target.columns":
            names = (name.strip() for name in text.split(",") if name.strip())
            return [int(name) if re.fullmatch(r"\d{1,9}", name) else name for name in names]
        text = text.strip()
        if bool in self.options:
            return text == "yes"
        if self.options == (str,):
            return text
        if text in (named := {str(value): value for value in _literals(self.options)}):
            return named[text]
        if self.many_lines:
            rows = (line for line in text.splitlines() if line.strip())
            return [self._record(self._words(row)) for row in rows]
        return self._numbers(text)

    def write(self, value: Any) -> str:
        """The text that reads back as a value from the spec."""
        if self.key == "dimensions":
            from synth.spec.writing import rewritten

            return rewritten("", {}, value).lstrip()
        if self.many_lines and not isinstance(value, str):
            gap = "\t" if self.key == "target.points" else "  "
            return "\n".join(gap.join(self._parts(row)) for row in value)
        return ", ".join(self._parts(value))

    def _parts(self, value: Any) -> list[str]:
        """A dash holds the place of what a record leaves out."""
        if isinstance(value, dict) and (model := _model(self.options)):
            value = [value.get(name) for name in model.model_fields]
        parts = [_text(part) for part in _flat(value)]
        while parts[1:] and parts[-1] == "-":
            parts.pop()
        return parts

    def _numbers(self, text: str) -> Any:
        if self.options == (_model(self.options),):
            return self._record(self._words(text))
        if not any(get_origin(option) is tuple for option in self.options):
            # One number is wanted, so a comma can only be a decimal comma.
            return number(re.sub(r"(?<=\d),(?=\d)", ".", text), self.key)
        words = self._words(text)
        if len(words) == 1 and float in self.options:
            return number(words[0], self.key)
        if _model(self.options) and len(words) > 2:
            return self._record(words)
        if self.shape and len(words) != 2:
            raise InputError(f"give two numbers: {self.shape}.", self.key)
        return [number(word, self.key) for word in words]

    def _words(self, text: str) -> list[str]:
        text = text.strip().strip("[]")
        words = [word.strip() for word in _SEPARATORS.split(text) if word.strip()]
        return text.split() if len(words) == 1 else words

    def _record(self, words: list[str]) -> dict[str, Any]:
        """A row of words as the fields of a model, in their order."""
        model, left = _model(self.options), list(words)
        record: dict[str, Any] = {}
        for name, info in model.model_fields.items() if model else ():
            options = _options(info.annotation)
            if not left:
                break
            if left[0] == "-" and not info.is_required():
                left = (
                    left[2:] if get_origin(options[0]) is tuple and left[1:2] == ["-"] else left[1:]
                )
            elif _literals(options):
                record[name] = left.pop(0)
            elif get_origin(options[0]) is tuple:
                record[name], left = [number(word, self.key) for word in left[:2]], left[2:]
            else:
                record[name] = number(left.pop(0), self.key)
        if left:
            raise InputError(f"{left[0]!r} is one too many. Give: {self.shape}.", self.key)
        return record


def number(text: str, key: str) -> float | int:
    """A number, or a formula for one such as pi/2."""
    from synth.target.formula import parse_formula

    text = text.strip().removesuffix("°").replace("−", "-")
    try:
        return int(text) if re.fullmatch(r"[-+]?\d{1,15}", text) else float(text)
    except ValueError:
        try:
            return float(parse_formula(text, (), key)())
        except InputError:
            raise InputError(f"{text!r} is not a number.", key) from None


@cache
def field(task: str, key: str, kind: str = "") -> Field:
    """`kind` is the family, for a key of its `[dimensions]`."""
    if key == CORNERS:
        about = "The points at which a smooth path turns sharply, by number from 1"
        return Field(key, "Corners", about, shape="none")
    *tables, name = key.split(".")
    model: Any = Spec
    for table in tables:
        known = table == "dimensions"
        model = family(task, kind).dimensions if known else model.model_fields[table].annotation
    info = model.model_fields[name]
    label = _LABELS.get(key, name.replace("_", " ").capitalize())
    options = _options(info.annotation)
    if key in _PATH_FORMULAS:
        label = _PATH_FORMULAS[key] if task == "path" else label
        options = tuple(one for one in options if (one is str) == (task == "path"))
    choices: tuple[str, ...] = ()
    if key == "mechanism.type":
        choices = ("auto", *FAMILIES[task], LINKAGE)
    elif key == "search.method":
        choices = (info.default,)  # the form asks for the others, which is slow
    elif bool in options:
        choices = ("yes", "no")
    elif all(get_origin(option) is Literal for option in options):
        choices = tuple(map(str, _literals(options)))
    record = _model(options)
    many_lines = key in _TEXTS or bool(record and record not in options)
    shape = ""
    if record and many_lines:
        kinds = {n: get_origin(_options(f.annotation)[0]) for n, f in record.model_fields.items()}
        ranges = {n: f"{n} from  to" if len(n) == 1 else "from  to" for n in kinds}
        shape = "  ".join(ranges[n] if kinds[n] is tuple else n for n in kinds)
    elif record:
        shape = "x, y (or x from, to, y from, to)" if options[1:] else "x from, to, y from, to"
    elif (
        any(len(get_args(one)) == 2 and ... not in get_args(one) for one in options) and not choices
    ):
        shape = "width, height" if name == "sheet" else "x, y" if "pivot" in name else "from, to"
    blank = info.is_required() or info.default in (None, ()) or key in _UNSTATED
    default = "" if blank else ", ".join(map(_text, _flat(info.default)))
    about = info.description or ""
    return Field(
        key, label, about, default, options, choices, many_lines, shape, info.is_required()
    )


def _options(annotation: Any) -> tuple[Any, ...]:
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return tuple(option for part in get_args(annotation) for option in _options(part))
    return () if annotation is NoneType else (annotation,)


def _literals(options: tuple[Any, ...]) -> list[Any]:
    return [value for one in options if get_origin(one) is Literal for value in get_args(one)]


def _model(options: tuple[Any, ...]) -> type[BaseModel] | None:
    """The model that the value is, or is a list of."""
    kinds = (kind for option in options for kind in (option, *get_args(option)))
    plain = (kind for kind in kinds if isinstance(kind, type) and not get_origin(kind))
    return next((kind for kind in plain if issubclass(kind, BaseModel)), None)


def _flat(value: Any) -> Iterator[Any]:
    if isinstance(value, BaseModel):
        value = list(value.model_dump().values())
    if isinstance(value, list | tuple):
        for part in value:
            yield from _flat(part)
    else:
        yield value


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "-" if value is None else str(value)
