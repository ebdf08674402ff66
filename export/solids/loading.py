"""What to tell a user whose solid modeller does not load."""

import re
from importlib import metadata

# The package that supplies each library: on Debian and Ubuntu, and on Fedora.
_PACKAGES = {
    "libGL": ("libgl1", "mesa-libGL"),
    "libEGL": ("libegl1", "mesa-libEGL"),
    "libOpenGL": ("libopengl0", "libglvnd-opengl"),
    "libX11": ("libx11-6", "libX11"),
    "libXrender": ("libxrender1", "libXrender"),
    "libexpat": ("libexpat1", "expat"),
}


def how_to_install(fault: Exception) -> str:
    library = re.search(r"(lib\w+)\.so[.\d]*", str(fault))
    if library and library[1] in _PACKAGES:
        debian, fedora = _PACKAGES[library[1]]
        return (
            f"Solids need the system library {library[0]}. Install it with `sudo apt install "
            f"{debian}` (Debian, Ubuntu) or `sudo dnf install {fedora}` (Fedora), and try again."
        )
    return f"The solid modeller could not be loaded ({fault}). Repair it with `{_repair()}`."


def _repair() -> str:
    """The newest kernel may be one that CadQuery rejects, so CadQuery's own bounds are given."""
    try:
        needs = metadata.requires("cadquery") or []
    except metadata.PackageNotFoundError:
        return "pip install cadquery"
    kernel = next((need for need in needs if re.match("cadquery[-_]ocp", need)), "cadquery")
    return f'pip install --force-reinstall "{kernel.partition(";")[0].strip()}"'
