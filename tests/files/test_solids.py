import itertools
import json
import os
import select
import struct
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import linktui
from export.assembly import Slab
from export.folder import export_design
from export.outline import Circle, Profile
from export.palette import part_colour, rgb
from export.side_process import SideProcess
from export.solids.model import SolidModel
from export.solids.worker import make_solids
from synth.errors import Cancelled
from synth.progress import Monitor
from tests.files.machines import AWKWARD, known, laid_out

pytestmark = pytest.mark.xdist_group("files")


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solids") / "pièces [1]"
    done = export_design(known("chain", AWKWARD), folder, "step,stl,glb")
    assert not done.failed
    return done


@pytest.fixture(scope="module")
def step(chain):
    import cadquery

    return cadquery.Assembly.importStep(str(chain.folder / "assembly.step"))


def volume(component):
    return sum(s.profile.polygon(1e-4).area * (s.high - s.low) for s in component.slabs)


def test_step_has_one_valid_named_coloured_solid_for_each_part(chain, step):
    read = {child.name: child for child in step.children}
    assert step.name == AWKWARD
    assert sorted(read) == sorted(part.name for part in chain.assembly.parts)
    for component, parts in chain.assembly.components.items():
        solid = read[parts[0].name].obj
        assert (solid.ShapeType(), solid.isValid()) == ("Solid", True)
        assert solid.Volume() == pytest.approx(volume(component), rel=1e-3)
        assert {face.geomType() for face in solid.Faces()} <= {"PLANE", "CYLINDER"}
    for part in chain.assembly.parts:
        colour = rgb(part_colour(chain.assembly.mechanism, part))
        assert read[part.name].color.toTuple()[:3] == pytest.approx(colour, abs=1e-3)
        assert read[part.name].loc.toTuple()[0] == pytest.approx(
            (part.shift.real, part.shift.imag, part.top if part.flipped else part.z), abs=1e-6
        )


def test_step_is_plain_ascii_and_shares_repeated_parts(chain):
    text, assembly = (chain.folder / "assembly.step").read_bytes().decode("ascii"), chain.assembly
    distinct = {(part.component, part_colour(assembly.mechanism, part)) for part in assembly.parts}
    assert text.count("MANIFOLD_SOLID_BREP") == len(distinct) < len(assembly.parts) / 2


def test_the_step_solids_do_not_intersect_as_they_move(chain, step):
    from cadquery import Location

    listed = json.loads((chain.folder / "assembly.json").read_text())
    assert min(map(len, listed["poses"].values())) >= 360

    def overlaps(pose, nudge=0.0):
        """The common volume of each two parts of different bodies whose boxes meet."""
        solids = []
        for child in step.children:
            body = listed["parts"][child.name]["body"]
            x, y, degrees = listed["poses"][body][pose]
            move = Location((x + nudge * (body == "rod"), y, 0), (0, 0, degrees))
            solid = child.obj.moved(move * child.loc)
            box = solid.BoundingBox()
            corners = np.array([[box.xmin, box.ymin, box.zmin], [box.xmax, box.ymax, box.zmax]])
            solids.append((body, solid, corners))
        for (one, a, box_a), (other, b, box_b) in itertools.combinations(solids, 2):
            if (
                one != other
                and (box_a[0] + 1e-3 < box_b[1]).all()
                and (box_b[0] + 1e-3 < box_a[1]).all()
            ):
                yield a.intersect(b).Volume()

    for pose in (0, 100, 250):
        volumes = list(overlaps(pose))
        assert len(volumes) >= len(listed["joints"])
        assert max(volumes) < 1e-4
    assert any(common > 1 for common in overlaps(100, nudge=0.5))


def test_each_stl_is_a_closed_mesh_of_its_part(chain):
    facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    for component in chain.assembly.components:
        (path,) = chain.folder.glob(f"stl/{component.key.removesuffix('_mm')}_mm.stl")
        corners = np.fromfile(path, facet, offset=84)["corners"].astype(float)
        assert np.linalg.det(corners).sum() / 6 == pytest.approx(volume(component), rel=5e-3)
        assert corners[..., 2].min() == 0
        edges = {(*face[i - 1], *face[i]) for face in corners.round(4).tolist() for i in range(3)}
        assert edges == {edge[3:] + edge[:3] for edge in edges}


def test_the_glb_is_in_metres_with_y_up(chain):
    content = (chain.folder / "assembly.glb").read_bytes()
    magic, version, length, text_length = struct.unpack_from("<4sIII", content)
    scene = json.loads(content[20 : 20 + text_length])
    nodes = {node["name"]: node for node in scene["nodes"]}
    highest = max(chain.assembly.parts, key=lambda part: part.z)
    assert (magic, version, length) == (b"glTF", 2, len(content))
    parts = {name for name in nodes if not name.startswith("body ")}
    assert parts == {AWKWARD, *(part.name for part in chain.assembly.parts)}
    assert nodes[highest.name]["translation"][1] == pytest.approx(highest.z / 1000)
    assert len(scene["materials"]) > 5


def test_the_glb_moves_as_assembly_json_says(chain):
    from scipy.spatial.transform import Rotation

    content = (chain.folder / "assembly.glb").read_bytes()
    length = struct.unpack_from("<I", content, 12)[0]
    scene, data = json.loads(content[20 : 20 + length]), content[28 + length :]
    listed = json.loads((chain.folder / "assembly.json").read_text())
    (animation,) = scene["animations"]

    def rows(number):
        accessor = scene["accessors"][number]
        view = scene["bufferViews"][accessor["bufferView"]]
        values = np.frombuffer(data, "<f4", view["byteLength"] // 4, view["byteOffset"])
        return values.reshape(accessor["count"], -1).astype(float)

    nodes = [dict(node) for node in scene["nodes"]]
    for channel in animation["channels"]:
        sampler = animation["samplers"][channel["sampler"]]
        assert rows(sampler["input"])[:, 0] == pytest.approx(np.linspace(0, 5, 361))
        nodes[channel["target"]["node"]][channel["target"]["path"]] = rows(sampler["output"])
    parents = {child: n for n, node in enumerate(nodes) for child in node.get("children", ())}
    for number, node in enumerate(nodes):
        if node["name"] not in listed["parts"]:
            continue
        # A point 50 mm along the part's own x axis, through every node above it.
        point = np.array([0.05, 0, 0])
        while number is not None:
            point = Rotation.from_quat(nodes[number].get("rotation", (0, 0, 0, 1))).apply(point)
            point, number = point + nodes[number].get("translation", 0), parents.get(number)
        part = listed["parts"][node["name"]]
        home = complex(*part["place"][:2]) + 50 * np.exp(1j * np.radians(part["place"][2]))
        x, y, degrees = np.array(listed["poses"][part["body"]]).T
        wanted = home * np.exp(1j * np.radians(degrees)) + x + 1j * y
        assert np.abs(1000 * (point[..., 0] - 1j * point[..., 2]) - wanted).max() < 1e-3


def test_the_cadquery_assembly_is_the_step_files(chain, step):
    machine = linktui.assembly(known("chain", AWKWARD))
    read = {child.name: child for child in step.children}
    assert (machine.name, len(machine.children)) == (AWKWARD, len(read))
    for child, part in zip(machine.children, chain.assembly.parts, strict=True):
        assert (child.name, child.metadata["body"]) == (part.name, part.body)
        corners = [
            sorted(np.round(v.toTuple(), 4).tolist() for v in one.obj.moved(one.loc).Vertices())
            for one in (child, read[part.name])
        ]
        assert np.array(corners[0]) == pytest.approx(np.array(corners[1]), abs=1e-3)
        heights = [corner[2] for corner in corners[0]]
        assert (min(heights), max(heights)) == pytest.approx((part.z, part.top), abs=1e-3)


def test_a_part_that_is_not_one_solid_is_named():
    model = SolidModel.of(laid_out(known("slider")))
    disc = Profile(Circle(0, 5))
    split = replace(
        model.parts[0].component, key="split", slabs=(Slab(disc, 0, 1), Slab(disc, 2, 3))
    )
    model = replace(model, parts=(replace(model.parts[0], component=split), *model.parts[1:]))
    files, failed = make_solids(model, ["step"])
    assert not files
    assert "split is not one valid solid" in failed["step"]


def test_a_step_file_that_is_cut_short_is_a_failure(monkeypatch):
    from export.solids import writers

    class Failing(writers.STEPCAFControl_Writer):
        def WriteStream(self, stream):
            stream.write(b"ISO-10303-21;")
            return writers.IFSelect_RetDone

    monkeypatch.setattr(writers, "STEPCAFControl_Writer", Failing)
    files, failed = make_solids(SolidModel.of(laid_out(known("slider"))), ["step"])
    assert (files, list(failed)) == ({}, ["step"])


@pytest.mark.parametrize(
    ("kernel", "message"),
    [
        ("raise ImportError('libGL.so.1: cannot open shared object file')", "apt install libgl1"),
        ("raise ImportError('DLL load failed')", 'reinstall "cadquery-ocp<'),
        ("import os; os._exit(7)", "stopped with status 7"),
    ],
)
def test_without_a_working_kernel_the_other_formats_are_written(
    tmp_path, monkeypatch, kernel, message
):
    (tmp_path / "OCP.py").write_text(kernel)
    monkeypatch.syspath_prepend(tmp_path)
    done = export_design(known("slider"), tmp_path / "out", "svg,step,glb")
    assert list(done.failed) == ["step", "glb"]
    assert message in done.failed["step"]
    assert (done.folder / "svg/rod_mm.svg").exists()
    assert not (done.folder / "assembly.step").exists()


def test_stopping_ends_the_modeller():
    monitor = Monitor()
    monitor.stop.set()
    with pytest.raises(Cancelled), SideProcess("export.solids.worker", ["step"]) as solids:
        solids.begin(SolidModel.of(laid_out(known("slider"))), ["step"])
        solids.finish(monitor)
    assert solids._process.returncode is not None


@pytest.fixture
def stuck(tmp_path, monkeypatch):
    """A worker that never answers. It keeps a file open for as long as it lives."""
    (tmp_path / "stuck.py").write_text(
        "import time\nfrom export.side_process import serve\n"
        "def wait(pipe):\n    with open(pipe, 'w') as held:\n"
        "        print('working', file=held, flush=True)\n        time.sleep(600)\n"
        "serve(wait, 'time')"
    )
    monkeypatch.syspath_prepend(tmp_path)


def test_a_process_that_is_stuck_is_given_up(stuck, tmp_path, monkeypatch):
    monkeypatch.setattr("export.side_process._PATIENCE", 0.1)
    with SideProcess("stuck", ["step"]) as side:
        side.begin(tmp_path / "log")
        assert "gave no answer" in side.finish(Monitor())[1]["step"]


@pytest.mark.skipif(os.name != "posix", reason="it uses a named pipe")
def test_a_process_ends_when_its_parent_is_killed(stuck, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    script = (
        "import sys\nfrom export.side_process import SideProcess\n"
        "SideProcess('stuck', []).__enter__().begin(sys.argv[1])\ninput()"
    )
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", script, pipe]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | paths) as parent,
        pipe.open() as held,
    ):
        assert held.readline() == "working\n"
        parent.kill()
        assert select.select([held], [], [], 60)[0]
        assert held.read() == ""


def test_writing_dxf_leaves_ezdxf_as_it_was():
    import ezdxf

    from export.drawing.dxf import finish, new_drawing

    for version in ("R12", "R2000", "R2010"):
        assert len({finish(new_drawing(version, "mm"), 0, 1 + 1j) for _ in range(2)}) == 1
    assert not ezdxf.options.write_fixed_meta_data_for_testing
