"""What the app keeps between runs: the theme, recent files, their locks and unsaved work.

The folder may be missing, read-only or damaged. None of that is an error.
"""

import json
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import platformdirs

from synth.errors import InputError
from synth.files.writing import write_text

MOST_RECENT = 6
MOST_UNSAVED = 20
_MOST_LOCKED = 200


@dataclass(frozen=True)
class Unsaved:
    key: str
    name: str
    when: datetime
    snapshot: dict[str, Any]


class Store:
    def __init__(self) -> None:
        self.folder = Path(
            os.environ.get("LINKTUI_STATE") or platformdirs.user_state_dir("linktui")
        )
        self._settings = self.folder / "settings.json"
        self._locks = self.folder / "locks.json"

    @property
    def theme(self) -> str:
        return str(_read(self._settings).get("theme", ""))

    def keep_theme(self, name: str) -> None:
        _write(self._settings, _read(self._settings) | {"theme": name})

    def recent(self) -> list[Path]:
        names = _read(self._settings).get("recent")
        listed = names if isinstance(names, list) else []
        return [Path(name) for name in listed if isinstance(name, str) and os.path.isfile(name)]  # noqa: PTH113

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *self.recent()]))[:MOST_RECENT]
        _write(self._settings, _read(self._settings) | {"recent": [str(one) for one in paths]})

    def locks(self, path: Path) -> set[str]:
        """The dimensions that were locked when this file was last in use."""
        names = _read(self._locks).get(str(path.resolve()))
        return set(map(str, names)) if isinstance(names, list) else set()

    def keep_locks(self, path: Path, locked: Collection[str]) -> None:
        known, name = _read(self._locks), str(path.resolve())
        if known.pop(name, None) or locked:
            known |= {name: sorted(locked)} if locked else {}
            _write(self._locks, dict(list(known.items())[-_MOST_LOCKED:]))

    def unsaved(self) -> list[Unsaved]:
        """The latest first."""
        found = []
        for path in self._unsaved_files():
            with suppress(OSError, KeyError):
                snapshot, when = _read(path), datetime.fromtimestamp(path.stat().st_mtime)
                found.append(Unsaved(path.stem, str(snapshot["name"]), when, snapshot))
        return sorted(found, key=lambda work: work.when, reverse=True)

    def keep(self, key: str, snapshot: dict[str, Any]) -> bool:
        """Whether it could be written. Each piece of work has its own file, so two apps can run."""
        kept = _write(self.folder / "unsaved" / f"{key}.json", snapshot)
        if len(self._unsaved_files()) > MOST_UNSAVED:
            for oldest in self.unsaved()[MOST_UNSAVED:]:
                self.forget(oldest.key)
        return kept

    def forget(self, key: str) -> None:
        with suppress(OSError):
            (self.folder / "unsaved" / f"{key}.json").unlink()

    def _unsaved_files(self) -> list[Path]:
        try:
            return list((self.folder / "unsaved").glob("[!.]*.json"))
        except OSError:
            return []


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _write(path: Path, content: dict[str, Any]) -> bool:
    try:
        write_text(path, json.dumps(content))
    except (InputError, OSError):
        return False
    return True
