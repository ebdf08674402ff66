"""The record of what an export wrote, which tells its files from the user's."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from export.formats import format_of

MANIFEST_FILE = ".linktui-manifest.json"


@dataclass(frozen=True)
class Manifest:
    """`machine` identifies what was exported. `files` pairs names with digests of their bytes.

    While files are being swapped, a name has both its old digest and its new one.
    """

    machine: str = ""
    files: frozenset[tuple[str, str]] = frozenset()
    damaged: bool = False

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        """A manifest that is missing or damaged lists nothing, so nothing will be removed."""
        try:
            record = json.loads((folder / MANIFEST_FILE).read_bytes())
            files = frozenset((name, str(sha)) for name, sha in record["files"] if format_of(name))
            return cls(str(record["machine"]), files)
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            return cls(damaged=True)

    def to_bytes(self) -> bytes:
        return json.dumps({"machine": self.machine, "files": sorted(self.files)}).encode()

    def untouched(self, folder: Path) -> dict[str, str]:
        """The listed files that are still in the folder as they were written."""
        return {name: sha for name, sha in self.files if digest(folder, name) == sha}


def digest(folder: Path, name: str) -> str | None:
    """None unless this is a readable, plain file that is not reached through a link."""
    path = folder / name
    try:
        if path.resolve() != folder.resolve() / name or not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, RuntimeError):  # older Pythons raise the second for a loop of links
        return None
