import numpy as np
import pytest

from optimizer._api.evaluate import bind, evaluate_given
from optimizer._models.pictures import Chart, Drawing, Remark
from optimizer._models.registry import builtin_model
from optimizer._report.cad import outlines
from optimizer._report.svg import picture_svg
from tests.helpers import STUDIES
from tests.linkages import plain


def drawn(name, data=None, **given):
    model = bind(builtin_model(name), data or {})
    design = evaluate_given(model, given, 1)[0].records()[0]
    pictures = model.draw(model, design)
    for picture in pictures:
        assert isinstance(picture, Remark) or "nan" not in picture_svg(picture).replace("dominant", "")
    return design, {getattr(picture, "title", "remark"): picture for picture in pictures}


def test_four_bar_links_move_as_simulated_and_the_misses_add_up():
    path = plain.table(np.array([40 + 60j, 10 + 70j, -10 + 40j, 15 + 35j]), tilt=[0, 1, 2, 3])
    design, pictures = drawn("four_bar", {"path": path}, frame_angle=20.0, pivot_x=5.0, direction=-1.0)
    links = {shape.part: shape for shape in pictures["Mechanism"].shapes if shape.role == "link"}
    far, pin, knee, _ = plain.four_bar(design, design["start_angle"] - 90)
    assert links["coupler"].placed(30) == pytest.approx([pin, knee])
    assert links["rocker"].placed(30) == pytest.approx([far, knee])
    assert np.sum(pictures["Where each target is met"].curves[0].y ** 2) == pytest.approx(design["path_error"])
    assert pictures["Transmission angle"].curves[0].y.min() == pytest.approx(design["transmission"], abs=1e-3)
    parts = {outline.part for outline in outlines(list(pictures.values()))}
    assert {"crank", "coupler", "rocker", "path of P", "targets"} <= parts


def test_function_targets_lie_off_the_curve_by_their_errors():
    function = [{"angle": angle, "output": angle / 3} for angle in (0, 15, 30, 45)]
    design, pictures = drawn("four_bar", {"function": function}, start_angle=40.0, travel=45.0, frame_angle=70.0)
    curve, targets = pictures["Output angle"].curves
    assert curve.y[0] == pytest.approx(design["rocker_angle"])
    assert np.sum((np.interp(targets.x, curve.x, curve.y) - targets.y) ** 2) == pytest.approx(design["function_error"])


def test_leg_and_slider_paths_have_the_reported_size():
    design, pictures = drawn("linkage", {"joints": str(STUDIES / "linkage_leg.csv")}, crank=15.0, shin=65.7)
    assert np.ptp(pictures["Mechanism"].shapes[-1].points.real) == pytest.approx(design["foot_width"], abs=0.01)
    design, pictures = drawn("slider_crank", offset=20.0)
    assert np.ptp(pictures["The slider's motion"].curves[0].y) == pytest.approx(design["stroke"], abs=1e-3)


@pytest.mark.parametrize("variant", range(4))
def test_sewing_pictures_show_the_reported_asynchrony(variant):
    design, pictures = drawn("sewing_feed", variant=float(variant))
    assert np.abs(pictures["Asynchrony"].curves[0].y).max() == pytest.approx(design["asynchrony"], abs=0.01)
    assert isinstance(pictures["Timing"], Chart)
    assert isinstance(pictures["Feed dog"], Drawing)
    shapes = {shape.part: shape for shape in pictures["Needle"].shapes}
    assert shapes["needle bar"].placed(30)[1].imag == pytest.approx(-190 - design["needle_depth"])
    for frame in (0, 25, 80):  # the bar is pinned to the rod
        (pin, end), top = shapes["rod"].placed(frame), shapes["needle bar"].placed(frame)[0]
        assert abs(top - pin) + abs(end - top) == pytest.approx(design["rod"])


@pytest.mark.parametrize(
    ("name", "given"), [("four_bar", "crank"), ("slider_crank", "crank"), ("sewing_feed", "feed_rod")]
)
def test_jammed_mechanism_is_a_remark(name, given):
    assert list(drawn(name, **{given: 500.0})[1]) == ["remark"]
