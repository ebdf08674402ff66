"""Which keys belong to which task, and which go together."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from synth.designs.families import FAMILIES, LINKAGE, family
from synth.errors import InputError
from synth.function.options import FunctionOptions
from synth.path.options import PathOptions
from synth.periodic.options import PeriodicOptions
from synth.spec.build import BuildSpec
from synth.spec.embed import is_drawing
from synth.spec.model import Limits, MechanismSpec, Search, Spec, Task
from synth.spec.section import Section
from synth.spec.target import TargetSpec
from synth.spec.wording import choose_from, listed, quoted

TASKS: tuple[Task, ...] = get_args(Task)
SECTIONS: Mapping[str, type[Section]] = {
    "target": TargetSpec,
    "mechanism": MechanismSpec,
    "limits": Limits,
    "search": Search,
    "build": BuildSpec,
}

_GENERATORS = ("function", "two-input")
_OPTIONS: Mapping[type[Section], tuple[str, ...]] = {
    PeriodicOptions: ("periodic",),
    FunctionOptions: _GENERATORS,
    PathOptions: ("path",),
}
# A key that is not here, nor in a task's options, applies to every task.
_TASKS_OF: Mapping[str, tuple[str, ...]] = {
    "target.expression": ("periodic", *_GENERATORS),
    "target.layer": ("path",),
    "target.curve": ("periodic", "function", "path"),
    "target.segments": ("periodic",),
    "target.period": ("periodic",),
    "target.weights": ("periodic", "function"),
    "target.x": (*_GENERATORS, "path"),
    "target.y": ("two-input", "path"),
    "target.theta": ("two-input",),
    "target.alpha": ("two-input",),
    "target.input_angles": _GENERATORS,
    "target.second_input_angles": ("two-input",),
    "target.output_angles": _GENERATORS,
    "target.keep_corners": ("path",),
    "target.closed": ("path",),
    "target.timing": ("path",),
    "target.rotation": ("path",),
    "mechanism.links": ("path",),
    "mechanism.drag_links": ("periodic",),
    "mechanism.least_drag_links": ("periodic",),
    "mechanism.gear_ratio": ("periodic",),
    "mechanism.input_link": ("function",),
    "limits.input_swing": (*_GENERATORS, "path"),
    "limits.output_swing": _GENERATORS,
    "limits.full_rotation": (*_GENERATORS, "path"),
    "limits.input_pivot": (*_GENERATORS, "path"),
    "limits.output_pivot": (*_GENERATORS, "path"),
    "limits.keep_in": ("path",),
    "limits.keep_out": ("path",),
    "limits.velocity": ("periodic",),
    "limits.acceleration": ("periodic",),
}
_TYPES_OF = {"gear_ratio": ("geared-five-bar",), "input_link": ("stephenson-2", "stephenson-3")}
_SOURCES = {
    "periodic": ("expression", "points", "file", "segments"),
    "function": ("expression", "points", "file"),
    "two-input": ("expression", "points", "file"),
    "path": ("x", "points", "file"),
}


def tasks_of(key: str) -> tuple[str, ...]:
    """An option may narrow its own tasks with `json_schema_extra={"tasks": [...]}`."""
    section, _, name = key.partition(".")
    found: list[str] = []
    for options, tasks in _OPTIONS.items():
        if section == "search" and name in options.model_fields:
            extra: Any = options.model_fields[name].json_schema_extra or {}
            found += extra.get("tasks", tasks)
    return tuple(found) or _TASKS_OF.get(key, TASKS)


@cache
def keys_for(task: str) -> tuple[str, ...]:
    """Every dotted key that a spec of this task may have, in the order of the models."""
    keys = [f"{name}.{key}" for name, model in SECTIONS.items() for key in model.model_fields]
    return ("name", "task", *(key for key in keys if task in tasks_of(key)), "dimensions")


def given(spec: Spec) -> dict[str, Any]:
    """The keys that the user gave, and the task, as plain nested tables."""
    table = spec.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for key in _idle_keys(spec):
        section, name = key.split(".")
        table[section].pop(name, None)
    table["task"] = spec.task
    return {key: table[key] for key in Spec.model_fields if table.get(key, {}) != {}}


def _given_keys(spec: Spec) -> Iterator[tuple[str, Any, Any]]:
    """Each dotted key that has a value, with that and its default."""
    for name, model in SECTIONS.items():
        section = getattr(spec, name)
        for key, field in model.model_fields.items():
            if key in section.model_fields_set and getattr(section, key) is not None:
                yield f"{name}.{key}", getattr(section, key), field.default


def _idle_keys(spec: Spec) -> list[str]:
    """Other tasks' keys at their defaults, as a whole dump of a spec has them."""
    own = keys_for(spec.task)
    return [key for key, value, usual in _given_keys(spec) if key not in own and value == usual]


def infer_task(spec: Spec) -> Task:
    """The task that the target's keys suit; where several do, the other tables decide."""
    target = spec.target
    if told := _task_of_dimensions(spec):
        return told
    if isinstance(target.x, str) or isinstance(target.y, str):
        return "path"
    if is_drawing(target.file) or target.interpolation == "none":
        return "path"
    if (target.points and len(target.points[0]) == 3) or len(target.columns or ()) == 3:
        return "two-input"
    clues = [tasks_of(key) for key, value, usual in _given_keys(spec) if value != usual]
    clues.append(tuple(task for task in TASKS if spec.mechanism.type in FAMILIES[task]))
    suited = list(TASKS)
    for tasks in clues:
        suited = [task for task in suited if task in tasks] or suited
    if target.x is not None and "function" in suited:
        return "function"
    if "path" in suited and "function" in suited and "periodic" not in suited:
        raise InputError('the points could be either. Set task = "function" or "path".', "task")
    return suited[0]


def _task_of_dimensions(spec: Spec) -> Task | None:
    """A typed linkage's output tells its task. With no target, so do a family's keys."""
    table, kind = spec.dimensions or {}, spec.mechanism.type
    if kind == LINKAGE and table:
        return _task_of_linkage(spec, family("path", LINKAGE).read(table))
    tasks = [task for task in TASKS if kind in FAMILIES[task]]
    if spec.has_target or not tasks:
        return None
    return max(
        tasks, key=lambda task: len(table.keys() & family(task, kind).dimensions.model_fields)
    )


def _task_of_linkage(spec: Spec, linkage: Any) -> Task:
    slide = linkage.slides.get(linkage.result[0])
    if linkage.second_input:
        return "two-input"
    if len(linkage.result) == 1 and not (slide and slide.guide == "ground"):
        return "path"
    ranged = spec.target.x is not None or (len(linkage.result) == 2 and not spec.has_target)
    return "function" if ranged else "periodic"


def check_keys(spec: Spec, strict: bool) -> None:
    """Refuses keys that would have no effect. Unless `strict`, one at its default may stay."""
    for key, value, usual in _given_keys(spec):
        if key not in keys_for(spec.task) and (strict or value != usual):
            raise InputError(
                f"this is for a {listed(tasks_of(key), 'or')} task, and the task is {spec.task}. "
                "Remove the key, or change the task.",
                key,
            )
    if spec.has_target and "target" not in spec.model_fields_set:
        raise InputError(
            'this is missing. Add a line [target] and, under it, expression = "sin(theta)".',
            "target",
        )
    if spec.has_target:
        _check_source(spec.task, spec.target)
    elif spec.mechanism.type == "auto":
        raise InputError(
            f'say which mechanism [dimensions] describes, such as "{LINKAGE}" or "four-bar".',
            "mechanism.type",
        )
    _check_mechanism(spec.task, spec.mechanism)


def _refuse(target: TargetSpec, names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if getattr(target, name) is not None:
            raise InputError(f"{reason}. Remove this key.", f"target.{name}")


def _check_source(task: str, target: TargetSpec) -> None:
    sources = [name for name in _SOURCES[task] if getattr(target, name) is not None]
    if not sources and task == "path" and target.y is not None:
        raise InputError('a path needs this formula too, such as x = "2*s".', "target.x")
    if not sources:
        choices = listed(_SOURCES[task], "or").replace("x,", "x and y,")
        raise InputError(f"it does not say what motion is wanted. Add {choices}.", "target")
    if len(sources) > 1:
        raise InputError(
            f"{listed(sources)} each give the whole target. Keep one.", f"target.{sources[1]}"
        )
    if sources[0] not in ("points", "file"):
        _refuse(
            target,
            ("interpolation", "keep_corners", "columns"),
            "there is no table for it to apply to",
        )
    elif task == "path":
        _refuse(target, ("y",), f"{sources[0]} already gives the path")
    if is_drawing(target.file):
        if task != "path":
            raise InputError(
                f'a drawing gives a path, and the task is {task}. Set task = "path".', "target.file"
            )
        _refuse(target, ("columns",), "a drawing has no columns")
    else:
        _refuse(target, ("layer",), "only a drawing has layers")
    if target.file is None and target.points != ():
        _refuse(target, ("curve",), "it chooses from a file or a pasted table")
    if target.points:
        _refuse(target, ("columns",), "it chooses from a file or a pasted table, not from a list")
    if target.theta is not None or target.alpha is not None:
        scaling = ("x", "y", "input_angles", "second_input_angles", "output_angles")
        _refuse(target, scaling, "theta and alpha are already the machine's own angles")


def _check_mechanism(task: str, mechanism: MechanismSpec) -> None:
    kind = mechanism.type
    if kind not in ("auto", LINKAGE, *FAMILIES[task]):
        elsewhere = [other for other in TASKS if kind in FAMILIES[other]]
        choices = ["auto", *FAMILIES[task], LINKAGE]
        fix = f"Use {listed(choices, 'or')}, or set task to {listed(elsewhere, 'or')}."
        fix = fix if elsewhere else choose_from(kind, choices)
        raise InputError(f"a {task} task has no {quoted(kind)}. {fix}", "mechanism.type")
    for name, kinds in _TYPES_OF.items():
        if getattr(mechanism, name) is not None and kind not in ("auto", *kinds):
            raise InputError(
                f"this is for a {listed(kinds, 'or')}, and the type is {kind}. "
                "Remove the key, or change the type.",
                f"mechanism.{name}",
            )
    if mechanism.gear_ratio is not None:
        from synth.periodic.families.gear_ratio import parse_ratio

        try:
            parse_ratio(mechanism.gear_ratio)
        except ValueError as fault:
            raise InputError(str(fault), "mechanism.gear_ratio") from None
