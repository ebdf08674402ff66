"""The solid modeller's process. OpenCascade holds Python's lock, prints, and takes 300 MB."""

from export.side_process import Made, serve
from export.solids.loading import how_to_install
from export.solids.model import SolidModel


def make_solids(model: SolidModel, formats: list[str]) -> Made:
    try:
        from export.solids.writers import WRITERS
    except (ImportError, OSError) as fault:
        return {}, dict.fromkeys(formats, how_to_install(fault))
    files: dict[str, bytes] = {}
    failed = {}
    for name in formats:
        try:
            files |= WRITERS[name](model)
        except Exception as fault:  # OpenCascade's faults have no narrower base in common
            failed[name] = f"The solids could not be written: {fault}"
    return files, failed


if __name__ == "__main__":
    serve(make_solids, "export.solids.writers")
