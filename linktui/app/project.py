"""The piece of work that is open: its draft, its design and their history."""

from __future__ import annotations

import os
import secrets
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from textual.content import Content

import samples
from linktui.app.draft import Draft, is_dimension, is_finish
from linktui.app.history import History
from linktui.app.tasks import TASKS
from linktui.sources import design_with, is_design_file
from synth.designs.design import Design
from synth.designs.families import LINKAGE
from synth.designs.tuning import with_values
from synth.errors import InputError
from synth.files.design import design_from_json, design_to_json, load_design
from synth.linkage.convert import as_linkage
from synth.search import synthesize
from synth.spec.keys import given
from synth.spec.load import load_spec
from synth.spec.text import read_text
from synth.spec.toml_text import parse_toml

_MOST_UNDO = 500


@dataclass(frozen=True)
class Solution:
    """A design, and the draft's `question` that it answers."""

    design: Design
    question: dict[str, str]


@dataclass(eq=False)
class Project:
    """`path` is the file that it came from or was last saved to; `text` a spec's, with comments.

    `export` holds what was typed on the Export screen, and `exported` what came of the last export.
    `key` names the recovery file. `edits` has the undo of each thing that can be drawn.
    """

    draft: Draft
    result: Solution | None = None
    path: Path | None = None
    text: str | None = None
    locked: set[str] = field(default_factory=set)
    export: dict[str, str] = field(default_factory=dict, kw_only=True)
    key: str = field(default_factory=lambda: secrets.token_hex(6))

    def __post_init__(self) -> None:
        self.saved_draft: Draft | None = self.draft
        self.saved_result = self.result
        self.exported: Content | None = None
        self.edits: defaultdict[str, History] = defaultdict(History)
        self._undo: list[Solution] = []
        self._redo: list[Solution] = []
        self._finished: tuple[object, Design] | None = None

    @property
    def design(self) -> Design | None:
        """With the draft's name and `[build]`, which need no new search, where they are valid."""
        if self.result is None:
            return None
        stamp = (self.result, [self.draft.texts.get(k) for k in self.draft.keys if is_finish(k)])
        if self._finished is None or self._finished[0] != stamp:
            design = self.result.design
            with suppress(InputError):
                design = self.finished_design()
            self._finished = (stamp, design)
        return self._finished[1]

    def finished_design(self) -> Design:
        """As `design`, but raises `InputError` for a fault in `[build]`.

        If nothing has changed it is the result's own design, whose layout is then not made again.
        """
        assert self.result is not None
        table = given(self.result.design.spec)
        stated = {f"build.{name}": value for name, value in table.get("build", {}).items()}
        stated["name"] = table.get("name")
        values = self.draft.values(filter(is_finish, self.draft.keys))
        changes = {key: value for key, value in values.items() if value != stated.get(key)}
        return design_with(self.result.design, changes)

    @property
    def outdated(self) -> bool:
        """Whether the definition has changed since the design was found."""
        return self.result is not None and self.result.question != self.draft.question

    @property
    def answered(self) -> bool:
        return self.result is not None and not self.outdated

    @property
    def unsaved(self) -> bool:
        return self.draft != self.saved_draft or self.result is not self.saved_result

    def adopt(self, design: Design, question: dict[str, str] | None = None) -> None:
        """Without a `question`, the design is a variant of the present one."""
        if self.result:
            self._undo = [*self._undo[-_MOST_UNDO:], self.result]
        self._take(Solution(design, question or self._question_of(design)))
        self._redo.clear()

    def undo(self) -> bool:
        return self._move(self._undo, self._redo)

    def redo(self) -> bool:
        return self._move(self._redo, self._undo)

    def _move(self, source: list[Solution], keeper: list[Solution]) -> bool:
        if not source or self.result is None:
            return False
        keeper.append(self.result)
        self._take(source.pop())
        return True

    def _question_of(self, variant: Design) -> dict[str, str]:
        """Where the dimensions were given, a variant answers a question that has its own."""
        question = self.result.question if self.result else {}
        if not any(map(is_dimension, question)):
            return question
        table = variant.dimensions.model_dump(mode="json", exclude_defaults=True)
        extra = ("dimensions",) if "dimensions" in question else ()
        texts = replace(self.draft, texts=question, extra=extra).dimension_texts(table)
        return {key: text.strip() for key, text in (question | texts).items() if text}

    def _take(self, result: Solution) -> None:
        """Known dimensions in the form follow the design, unless they have been edited since."""
        before, self.result, draft = self.result, result, self.draft
        follows = before and _known(before.question) == _known(draft.question)
        if follows and result.question.get("mechanism.type", "auto") == draft.kind:
            texts = {key: result.question.get(key, "") for key in draft.dimension_keys}
            changed = {key: text for key, text in texts.items() if text != draft.text(key).strip()}
            self.draft = draft.with_texts(changed)

    def snapshot(self, found: Solution | None = None) -> dict[str, Any]:
        """For recovery. `found` is a running search's best, kept if there is no design yet."""
        result = self.result or found
        return {
            "name": self.draft.name,
            "draft": asdict(self.draft),
            "design": result and design_to_json(result.design),
            "question": result and result.question,
            "path": self.path and str(self.path),
            "text": self.text,
            "locked": sorted(self.locked),
        }


def _known(question: dict[str, str]) -> dict[str, str]:
    return {k: text for k, text in question.items() if is_dimension(k) or k == "mechanism.type"}


def recover(key: str, snapshot: dict[str, Any]) -> Project:
    try:
        draft = Draft(**snapshot["draft"])
        draft = replace(draft, extra=tuple(draft.extra))
        if draft.kind != "auto":
            draft = draft.with_fields_for_dimensions()
        assert draft.curve_key and draft.question is not None
        text, path = snapshot["design"], snapshot["path"] and Path(snapshot["path"])
        result = Solution(design_from_json(text), snapshot["question"]) if text else None
        project = Project(draft, result, path, snapshot["text"], set(snapshot["locked"]), key)
    except (KeyError, TypeError, AttributeError):
        raise InputError("This unsaved work is damaged. Press Delete to discard it.") from None
    project.saved_draft = None
    return project


def open_project(source: str) -> Project:
    """A design file, a spec file or a sample."""
    path = Path(source).absolute() if os.path.isfile(source) else None  # noqa: PTH113
    folder = str(path.parent) if path else ""
    design, text, written = None, None, None
    if is_design_file(source):
        design = load_design(source)
        spec = design.spec
    else:
        spec = load_spec(source)
        text = read_text(path) if path else samples.text(source)
        written = parse_toml(text).get("target")
        if spec.dimensions is not None:
            # Dimensions that do not assemble are put right in the form, where the fault shows.
            with suppress(InputError):
                design = synthesize(spec)
    draft = Draft.of(spec, folder, written)
    return Project(draft, Solution(design, draft.question) if design else None, path, text)


def sketch_of(design: Design) -> Project:
    """New work, in which a design of any family is points and links that can be added to."""
    linkage = as_linkage(design)
    if linkage.mechanism.inputs[0].endless and getattr(linkage.dimensions, "sweep", None) == 360:
        # A stated turn would stand in the way of any change after which the crank only rocks.
        linkage = as_linkage(with_values(linkage, {"sweep": None}))
    draft = Draft.of(linkage.spec)
    return Project(draft, Solution(linkage, draft.question))


def new_project(task: str, table: Path | None = None) -> Project:
    """Beside the tasks there are "draw" and "sketch", which start from nothing."""
    if task == "draw":
        return Project(Draft.new("path").with_text("target.points", ""))
    if task == "sketch":
        return Project(Draft("path", "Table", {"mechanism.type": LINKAGE, "target.units": "mm"}))
    draft = Draft.new(task)
    if table and "File" in TASKS[task].sources:
        draft = draft.with_source("File").with_text("target.file", str(table))
        draft = draft.with_text("name", table.stem)
    return Project(draft)
