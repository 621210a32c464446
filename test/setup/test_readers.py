"""Meshes, descriptions and marker tables, as people save them."""

import numpy as np
import pytest
import trimesh

from leeway_model.errors import InputError
from leeway_model.geometry import link_shapes
from leeway_model.robot import description
from leeway_setup.pairs import read_srdf
from leeway_setup.registration import read_markers

SAVED = [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
DECLARED = '<?xml version="1.0" encoding="UTF-8"?>\n'


@pytest.mark.parametrize(("encoding", "newline"), [*SAVED, ("cp1252", "\n")])
@pytest.mark.parametrize("kind", link_shapes.MESH_KINDS)
def test_a_text_mesh(tmp_path, kind, encoding, newline):
    corners = np.array([[(1, 0, 0), (0, 2, 0), (0, 0, 3)]])
    mesh = trimesh.Trimesh(corners[0], [(0, 1, 2)])
    text = {
        "obj": "v 1 0 0\nv 0 2 0\nv 0 0 3\nv 9 9 9\n# Gehäuse\nf 1 2 3\n",
        "stl": mesh.export(file_type="stl_ascii").replace("solid", "solid Gehäuse", 1),
        "dae": DECLARED + mesh.export(file_type="dae").decode(),
    }[kind]
    (file := tmp_path / f"part.{kind}").write_text(text, encoding, newline=newline)
    assert link_shapes.load_mesh(file)[0].triangles == pytest.approx(corners)


def test_a_binary_stl_with_bytes_after_it_is_not_misread(tmp_path):
    (file := tmp_path / "part.stl").write_bytes(trimesh.creation.box().export(file_type="stl") + b"\r\n")
    with pytest.raises(InputError, match=r"part\.stl"):
        link_shapes.load_mesh(file)


@pytest.mark.parametrize(("encoding", "newline"), [*SAVED, ("cp1252", "\n")])
def test_xml_and_what_it_includes(tmp_path, encoding, newline):
    head = DECLARED.replace("UTF-8", "windows-1252") if encoding == "cp1252" else DECLARED
    for name, body in {
        "arm.xacro": '<xacro:include filename="parts.xacro"/>',
        "parts.xacro": '<link name="Fuß"/>',
        "arm.srdf": '<disable_collisions link1="Fuß" link2="b"/>',
    }.items():
        text = f'{head}<robot xmlns:xacro="http://www.ros.org/wiki/xacro">\n{body}\n</robot>'
        (tmp_path / name).write_text(text, encoding, newline=newline)
    assert description.expand(tmp_path / "arm.xacro")[0].get("name") == "Fuß"
    assert read_srdf(tmp_path / "arm.srdf", ["Fuß", "b"]) == ([("Fuß", "b")], [])


def test_marker_columns_go_by_their_names(tmp_path):
    text = "name,world z,world y,world x,Cam_X,Cam_Y,Cam_Z,note\na,6,5,4,1,2,3,taped\nb,6,5,4,1,2,3\n"
    (file := tmp_path / "markers.csv").write_text(text)
    assert np.hstack(read_markers(file)).tolist() == [[1, 2, 3, 4, 5, 6]] * 2
    for bad, words in [
        (text + "Total,12,10,8,2,4,6", "line 4: 'Total' is no marker"),
        (text + "c,1,2,3", "expected 8 columns"),
        ("name,world 1,world 2,world 3,x,y,z\na,4,5,6,1,2,3", "expected the columns camera x"),
    ]:
        file.write_text(bad)
        with pytest.raises(InputError, match=words):
            read_markers(file)
