import dataclasses
import xml.etree.ElementTree as ET

import ezdxf
import numpy as np
import pytest

from optimizer._models.pictures import Drawing, Shape
from optimizer._report import cad
from tests.report.sketches import HOSTILE, crank, waves

SQUARE = np.array([0, 1, 1 + 1j, 1j])


def test_dxf_holds_closed_polylines_in_mm_on_a_layer_per_part(tmp_path):
    cad.write_dxf(cad.outlines([waves(), crank()]), tmp_path / "a.dxf")
    document = ezdxf.readfile(tmp_path / "a.dxf")
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    rim, bore, pitch, link = document.modelspace().query("LWPOLYLINE")
    assert [line.dxf.layer for line in (rim, bore, pitch)] == ["disc", "disc", "pitch"]
    assert rim.closed and not link.closed and len(rim) == 720
    assert abs(np.array(rim.get_points("xy")) @ [1, 1j] - 5) == pytest.approx(40, abs=1e-12)
    assert np.array(link.get_points("xy")) == pytest.approx(np.array([[5, 0], [5, 30]]))


def test_svg_is_at_full_size_with_named_layers():
    root = ET.fromstring(cad.outlines_svg(cad.outlines([crank()]), HOSTILE))
    assert [root.get("width"), root.get("height")] == [f"{size}mm" for size in root.get("viewBox").split()[2:]]
    layers = {group.get("{http://www.inkscape.org/namespaces/inkscape}label"): group for group in root[1:]}
    assert list(layers) == ["disc", "pitch", HOSTILE, "pin", "frame", "targets"]
    assert layers[HOSTILE][0].get("d") == "M5,0 L5,-30"
    assert layers["disc"][0].get("d").endswith("Z")


def test_other_units_become_mm_and_views_get_their_own_layers():
    view = Drawing("front", [Shape("plate", SQUARE)], unit="m")
    shapes = cad.outlines([view, dataclasses.replace(view, title="back"), dataclasses.replace(view, exported=False)])
    assert [shape.part for shape in shapes] == ["plate (front)", "plate (back)"]
    assert shapes[0].points == pytest.approx(1000 * SQUARE)


def test_parts_whose_names_dxf_cannot_tell_apart_keep_separate_layers(tmp_path):
    parts = ["a/b", "A:B", "0", ""]
    cad.write_dxf(cad.outlines([Drawing("", [Shape(part, SQUARE) for part in parts])]), tmp_path / "a.dxf")
    assert len({line.dxf.layer.lower() for line in ezdxf.readfile(tmp_path / "a.dxf").modelspace()}) == len(parts)


def test_an_outline_with_a_gap_is_not_closed():
    shapes = cad.outlines([Drawing("", [Shape("cam", np.array([*SQUARE, np.nan, *(SQUARE + 2)]))])])
    assert [(len(shape.points), shape.closed) for shape in shapes] == [(4, False), (4, False)]
