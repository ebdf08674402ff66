"""Undo for what is drawn. It restores only the fields that a stroke changed."""

from __future__ import annotations

from collections.abc import Mapping

from linktui.app.draft import Draft

_MOST_UNDO = 500


class History:
    """Changes gather until `commit` makes one step of them."""

    def __init__(self) -> None:
        self._open: dict[str, str] = {}
        self._undo: list[dict[str, str]] = []
        self._redo: list[dict[str, str]] = []

    def change(self, draft: Draft, texts: Mapping[str, str]) -> Draft:
        self._open = {key: draft.text(key) for key in texts} | self._open
        return draft.with_texts(texts)

    def commit(self, draft: Draft) -> None:
        step = {key: text for key, text in self._open.items() if text != draft.text(key)}
        self._open = {}
        if step:
            self._undo, self._redo = [*self._undo[-_MOST_UNDO:], step], []

    def cancel(self, draft: Draft) -> Draft:
        step, self._open = self._open, {}
        return draft.with_texts(step)

    def undo(self, draft: Draft) -> Draft | None:
        return _move(draft, self._undo, self._redo)

    def redo(self, draft: Draft) -> Draft | None:
        return _move(draft, self._redo, self._undo)


def _move(draft: Draft, source: list[dict[str, str]], keeper: list[dict[str, str]]) -> Draft | None:
    if not source:
        return None
    step = source.pop()
    keeper.append({key: draft.text(key) for key in step})
    return draft.with_texts(step)
