"""A spec as it is being typed: the text of each field, whether or not it is valid yet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from linktui.app.editing.drawn import PICKS, TABLE, Drawn, as_points
from linktui.app.editing.sketch import Sketch
from linktui.app.editing.spline import recovered
from linktui.app.fields import Field, field
from linktui.app.tasks import CORNERS, TASKS
from synth.designs.families import FAMILIES, LINKAGE, family
from synth.errors import InputError
from synth.hardware.catalogue import MM_PER_UNIT
from synth.spec.build import HARDWARE_SIZES, BuildSpec
from synth.spec.embed import SOURCE_KEYS, is_drawing
from synth.spec.keys import keys_for
from synth.spec.load import make_spec
from synth.spec.model import Spec
from synth.target.table import parse_table, read_table

# The form's choice of how the curve is given, which is no key of the spec.
SOURCE = "source"
# Each source has its own text for these: a drawing must not be smoothed because a table was.
OF_ONE_SOURCE = (*PICKS, "target.interpolation", "target.closed", "target.period")
# Reading a table adds some of these to a spec, and takes the others from it.
_READ_FROM_TABLE = ("points", "notes", *SOURCE_KEYS, "period", "interpolation")
# The layout chooses these for the machine's size and load, starting from the usual ones.
_PROPERTY_UNITS = {
    "friction": "",
    "slide_friction": "",
    "density": " g/cm³",
    "modulus": " MPa",
    "strength": " MPa",
}


@dataclass(frozen=True)
class Draft:
    """The text of the other sources is kept, so that trying one loses nothing.

    `folder` is where a table's file is looked for. `extra` are keys that an opened spec has
    although its source does not usually need them.
    """

    task: str
    source: str
    texts: Mapping[str, str]
    folder: str = ""
    extra: tuple[str, ...] = ()

    @classmethod
    def new(cls, task: str) -> Draft:
        texts = {"target.units": "mm", **TASKS[task].example}
        return cls(task, next(iter(TASKS[task].sources)), texts)

    @classmethod
    def of(cls, spec: Spec, folder: str = "", written: Mapping[str, Any] | None = None) -> Draft:
        """`written` is the spec file's own `[target]`, which still names its table's file."""
        texts = {}
        for key in _keys(spec.task):
            if key in (CORNERS, "dimensions"):
                continue
            *tables, name = key.split(".")
            table = reduce(getattr, tables, spec)
            value = getattr(table, name) if name in table.model_fields_set else None
            if written and tables == ["target"] and name in _READ_FROM_TABLE:
                value = written.get(name)
            if value not in (None, ()):
                texts[key] = field(spec.task, key).write(value)
        if spec.task == "path" and TABLE in texts and spec.target.interpolation == "linear":
            outline = recovered(as_points(spec.target.points or ()))
            if outline and "target.columns" not in texts:
                texts |= Drawn.of(outline).texts("path") | {"target.interpolation": "smooth"}
        sources = TASKS[spec.task].sources
        source = max(
            sources, key=lambda s: (sources[s][0] in texts, len(texts.keys() & sources[s]))
        )
        draft = cls(spec.task, source, texts, folder, tuple(texts))
        if spec.dimensions is None:
            return draft
        draft = replace(draft, extra=(*draft.extra, "dimensions"))
        return draft.with_texts(draft.dimension_texts(spec.dimensions))

    @property
    def name(self) -> str:
        return self.texts.get("name", "").strip() or "Untitled"

    @property
    def sources(self) -> list[str]:
        return [s for s, keys in TASKS[self.task].sources.items() if keys[0] in _keys(self.task)]

    @property
    def kind(self) -> str:
        """The mechanism's type."""
        return self.text("mechanism.type") or "auto"

    @property
    def sketched(self) -> bool:
        """Whether the linkage is given. An opened spec may instead ask for one of so many links."""
        grown = {"mechanism.type", "mechanism.links"} <= {*self.extra}
        return self.kind == LINKAGE and (bool(self.text("dimensions").strip()) or not grown)

    @property
    def dimension_keys(self) -> list[str]:
        """One for each dimension of a family. A linkage has all its own in one."""
        if self.kind in FAMILIES[self.task]:
            names = family(self.task, self.kind).dimensions.model_fields
            return [f"dimensions.{name}" for name in names]
        return ["dimensions"] if self.kind == LINKAGE or "dimensions" in self.extra else []

    @property
    def every_key(self) -> list[str]:
        return [*(key for key in _keys(self.task) if key != "dimensions"), *self.dimension_keys]

    @property
    def source_keys(self) -> list[str]:
        """Every key that belongs to some way of giving the curve."""
        owned = (key for keys in TASKS[self.task].sources.values() for key in keys)
        return [key for key in dict.fromkeys(owned) if key in _keys(self.task)]

    @property
    def keys(self) -> list[str]:
        """The keys that count, with this source."""
        unused = {*self.source_keys, *(["mechanism.links"] if self.kind != "auto" else [])}
        idle = unused - {*TASKS[self.task].sources[self.source], *self.extra}
        return [key for key in self.every_key if key not in idle]

    @property
    def curve_key(self) -> str:
        return TASKS[self.task].sources[self.source][0]

    @property
    def question(self) -> dict[str, str]:
        """The texts that a search depends on."""
        asked = (key for key in self.keys if not is_finish(key))
        return {key: text for key in asked if (text := self.texts.get(key, "").strip())}

    def field(self, key: str) -> Field:
        return field(self.task, key, self.kind if is_dimension(key) else "")

    def text(self, key: str) -> str:
        return self.source if key == SOURCE else self.texts.get(key, "")

    def with_text(self, key: str, text: str) -> Draft:
        if key == SOURCE:
            return self.with_source(text or self.sources[0])
        draft = replace(self, texts={**self.texts, key: text})
        if key == "mechanism.type" and "dimensions" in self.extra:
            return draft.with_fields_for_dimensions()
        return draft

    def with_texts(self, texts: Mapping[str, str]) -> Draft:
        draft = self.with_source(texts.get(SOURCE, self.source))
        return replace(draft, texts={**draft.texts, **{k: texts[k] for k in texts if k != SOURCE}})

    def with_fields_for_dimensions(self) -> Draft:
        """Moves a family's dimensions that were given as one text into their own fields."""
        draft = replace(self, extra=tuple(key for key in self.extra if key != "dimensions"))
        with suppress(InputError, TypeError):
            table = field(self.task, "dimensions").read(self.text("dimensions"))
            if table and "points" not in table and self.kind in FAMILIES[self.task]:
                return draft.with_texts(draft.dimension_texts(table) | {"dimensions": ""})
        return draft

    def dimension_texts(self, table: Mapping[str, Any]) -> dict[str, str]:
        values = {"dimensions": table} | {f"dimensions.{name}": table[name] for name in table}
        stated = {key: value for key, value in values.items() if value not in (None, [])}
        return {
            key: self.field(key).write(stated[key]) if key in stated else ""
            for key in self.dimension_keys
        }

    def with_source(self, source: str) -> Draft:
        if source == self.source:
            return self
        extra = tuple(key for key in self.extra if not key.startswith("target."))
        texts = {**self.texts}
        for key in OF_ONE_SOURCE:
            texts[f"{self.source}: {key}"], texts[key] = (
                self.text(key),
                self.text(f"{source}: {key}"),
            )
        return replace(self, source=source, texts=texts, extra=extra)

    def values(self, keys: Iterable[str]) -> dict[str, Any]:
        """By dotted key. A blank field is None."""
        texts = {key: self.texts.get(key, "") for key in keys}
        return {k: self.field(k).read(t) if t.strip() else None for k, t in texts.items()}

    def spec(self) -> Spec:
        """Raises `InputError`, with the key of the field at fault."""
        values = self.values(self.keys)
        known = any(value is not None for key, value in values.items() if is_dimension(key))
        if self.sketched:
            values["dimensions"] = _with_result(values["dimensions"])
        elif values[self.curve_key] is None and not known:
            wanted = {"Table": "draw, type or paste some points", "File": "choose a file"}
            raise InputError(f"{wanted.get(self.source, 'type the curve')}.", self.curve_key)
        if values[self.curve_key] is None:
            values |= dict.fromkeys(self.source_keys)
        if values.pop(CORNERS, None) and values["target.interpolation"] == "smooth":
            values |= {TABLE: self._cornered_table(values), "target.interpolation": "linear"}
        tables: dict[str, Any] = {"task": self.task}
        for key, value in values.items():
            if value is not None:
                *parents, name = key.split(".")
                reduce(lambda table, part: table.setdefault(part, {}), parents, tables)[name] = (
                    value
                )
        return make_spec(tables, Path(self.folder) if self.folder else None)

    def _cornered_table(self, values: Mapping[str, Any]) -> str:
        drawn = Drawn.read(self.task, self.texts)
        if drawn is None:
            raise InputError("this table is too large for corners. Leave them out.", CORNERS)
        if values["target.timing"] or isinstance(values["target.rotation"], list):
            raise InputError("with angles for each point, only they count. Remove these.", CORNERS)
        return drawn.fine_table()

    def build_defaults(self) -> dict[str, str]:
        """What each blank field of `[build]` comes to, given the material and the other fields."""
        try:
            given = self.values(key for key in self.keys if key.startswith("build."))
            table = {key.partition(".")[2]: v for key, v in given.items() if v is not None}
            build = BuildSpec.model_validate(table).resolved()
        except (InputError, ValidationError):
            return {}
        found = {
            f"build.{name}": f"{getattr(build.properties, name):g}{unit}"
            for name, unit in _PROPERTY_UNITS.items()
        }
        found["build.load"] = "0.2 N·m" if self.task in ("function", "two-input") else "10 N"
        found["build.speed"] = "slow"
        for name, size in vars(build).items():
            if isinstance(size, float | tuple):
                sizes = size if isinstance(size, tuple) else (size,)
                text = ", ".join(f"{one / MM_PER_UNIT[build.units]:.4g}" for one in sizes)
                about = "about " if name in HARDWARE_SIZES else ""
                found[f"build.{name}"] = f"{about}{text} {build.units}"
        return found

    def column_names(self) -> tuple[str, ...]:
        """Of the table in use; none if there is no table, or it cannot be read."""
        text = self.texts.get(self.curve_key, "")
        with suppress(InputError):
            if self.source == "Table":
                return tuple(parse_table(text).names)
            if self.source == "File" and text.strip() and not is_drawing(text):
                return tuple(read_table(Path(self.folder, text.strip())).names)
        return ()

    def field_at_fault(self, fault: BaseException) -> str | None:
        key = getattr(fault, "key", None) or ""
        for known in self.keys:
            if f"{key}.".replace("[", ".").startswith(f"{known}."):
                return known
        if is_dimension(key):
            return next(iter(self.dimension_keys), None)
        return self.curve_key if key.startswith("target") else None


def is_finish(key: str) -> bool:
    """Whether a key can change without a new search."""
    return key == "name" or key.startswith("build.")


def is_dimension(key: str) -> bool:
    return key.partition(".")[0] == "dimensions"


def _with_result(table: dict[str, Any] | None) -> dict[str, Any]:
    """A linkage in which nothing is marked has the output that its sketch shows."""
    if not table:
        raise InputError("there is no linkage yet. Sketch it in step 3.", "dimensions")
    if "trace" in table or "output" in table:
        return table
    shown = Sketch.read(table).with_result().table()
    return table | {key: shown[key] for key in ("trace", "output") if key in shown}


def _keys(task: str) -> list[str]:
    return [*(key for key in keys_for(task) if key != "task"), *([CORNERS] * (task == "path"))]
