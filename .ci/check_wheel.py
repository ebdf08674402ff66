"""Builds the wheel, installs it in a new environment outside the checkout, and uses it there."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXPORTS = ("design.json", "assembly.step", "assembly.json", "sketch.dxf", "bom.csv")
PICTURES = ("motion.gif", "motion.mp4", "report.pdf")

OPEN_THE_APP = """
import asyncio
from linktui.app.shell import Linktui

async def main():
    app = Linktui("ali-table-1")
    async with app.run_test():
        while app.study is None:
            await asyncio.sleep(0.1)

asyncio.run(asyncio.wait_for(main(), 120))
"""

DRAWING_TO_CAD = """
import pathlib, cadquery, linktui, numpy

pathlib.Path("foot.svg").write_text(
    '<svg xmlns="http://www.w3.org/2000/svg" width="20cm" height="10cm" viewBox="0 0 100 50">'
    '<ellipse cx="50" cy="25" rx="40" ry="10"/></svg>'
)
target = linktui.make_spec({"target": {"file": "foot.svg"}}).target
size = numpy.ptp(target.points, axis=0)
assert target.units == "mm" and numpy.allclose(size, (160, 40)), size

machine = linktui.assembly("hoeken")
assert isinstance(machine, cadquery.Assembly) and len(machine.children) > 10
assert all(part.obj.isValid() for part in machine.children)
"""


def listing(folder: Path) -> set[Path]:
    return {path for path in folder.rglob("*") if path.suffix != ".pyc" and path.is_file()}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        tools = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        settings = {"LINKTUI_CACHE": str(folder / "cache"), "LINKTUI_STATE": str(folder / "state")}

        def run(tool: str, *words: str | Path) -> None:
            command = [str(word) for word in (tools / tool, *words)]
            subprocess.run(command, cwd=folder, env=os.environ | settings, check=True)

        venv.create(folder / "env", with_pip=True)
        run("python", "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT)
        run("python", "-m", "pip", "install", "--quiet", *folder.glob("linktui-*.whl"))
        installed = listing(folder / "env")
        run("linktui", "make", "nine-drag-links", "-o", "out")
        run("python", "-c", OPEN_THE_APP)
        run("python", "-c", DRAWING_TO_CAD)
        run("linktui", "synth", "nine-drag-links", "-o", "again.json")
        if (folder / "again.json").read_bytes() != (folder / "out" / "design.json").read_bytes():
            sys.exit("The cached kernels gave another design than the freshly compiled ones.")
        missing = [name for name in (*EXPORTS, *PICTURES) if not (folder / "out" / name).is_file()]
        if missing:
            sys.exit(f"The installed command did not write {missing}.")
        # The environment may be read-only, so nothing may depend on writing there.
        if written := listing(folder / "env") - installed:
            sys.exit(f"The installed command wrote into its environment: {sorted(written)[:3]}")
    print("The wheel works.")


if __name__ == "__main__":
    main()
