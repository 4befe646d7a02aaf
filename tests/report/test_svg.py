import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import shapely

from optimizer._models.pictures import Chart, Curve, Drawing, Field, Remark, Shape
from optimizer._report.geometry import thinned
from optimizer._report.svg import picture_svg
from tests.report.sketches import HOSTILE, crank, hill, waves

SVG = "{http://www.w3.org/2000/svg}"
NOTHING = np.array([np.nan, np.inf])


def corners(path):
    """Read the first polyline of a path, in px."""
    numbers = re.findall(r"-?[\d.]+", path.get("d").split("M")[1])
    return np.cumsum(np.array(numbers, float).view(complex))


@pytest.mark.parametrize("picture", [crank(title=HOSTILE), waves(HOSTILE), hill(HOSTILE), Remark(HOSTILE)])
def test_labels_stay_text(picture):
    root = ET.fromstring(picture_svg(picture))
    assert HOSTILE in [text.text for text in root.iter(f"{SVG}text")]
    assert not [node for node in root.iter() if node.tag in (f"{SVG}script", f"{SVG}b")]


def test_a_circle_stays_round_and_agrees_with_the_scale_bar():
    root = ET.fromstring(picture_svg(crank(radius=40)))
    disc = corners(root.find(f"{SVG}path"))
    centre = shapely.Polygon(np.column_stack([disc.real, disc.imag])).centroid
    bar = float(re.search(r"v5h([\d.]+)v-5", ET.tostring(root, "unicode"))[1])
    millimetres = next(float(text.text[:-3]) for text in root.iter(f"{SVG}text") if text.text.endswith(" mm"))
    assert abs(disc - complex(centre.x, centre.y)) * millimetres / bar == pytest.approx(40, abs=0.1)


def test_motion_turns_anticlockwise_from_its_first_frame():
    turning = ET.fromstring(picture_svg(crank())).find(f".//{SVG}animateTransform[@type='rotate']")
    assert turning.get("values").startswith("-90.00;-96.00")  # SVG's y points down
    still = ET.fromstring(picture_svg(crank(), moving=False))
    foot, tip = corners(still.find(f"{SVG}path[@stroke-width='5']"))
    assert np.angle(tip - foot, deg=True) == pytest.approx(-90)


def test_a_contour_lies_at_its_level():
    root = ET.fromstring(picture_svg(hill()))
    plane = corners(root.find(f"{SVG}path[@fill-rule]"))
    origin = complex(plane.real.min(), plane.imag.max())
    contour = corners(root.find(f"{SVG}path[@stroke-dasharray]"))
    assert abs(contour - origin) * 300 / np.ptp(plane.real) == pytest.approx(126, abs=0.3)


@pytest.mark.parametrize(
    "picture",
    [
        Drawing("\x00", []),
        Drawing("", [Shape("a", np.array([1j]))]),
        Drawing("", [Shape("a", np.array([np.nan, 1j, np.nan, 2j, 3j]))]),
        Chart("", "", "", []),
        Chart("", "", "", [Curve("a", NOTHING, NOTHING, style) for style in ("bars", "area", "steps", "points")]),
        Chart("", "", "", [Curve("a", np.array([0.0, 1e3, 1e9]), np.full(3, 7.0))], log_x=True),
        Field("", "", "", "", np.arange(2.0), np.arange(2.0), np.full((2, 2), np.nan), [("a", np.nan)]),
        Field("", "", "", "", np.arange(2.0), np.arange(2.0), np.ones((2, 2))),
    ],
)
def test_empty_and_flat_pictures_are_valid(picture):
    assert not re.search("nan|inf", ET.tostring(ET.fromstring(picture_svg(picture)), "unicode"))


@pytest.mark.parametrize("seed", range(5))
def test_thinning_stays_within_its_tolerance(seed):
    walk = np.cumsum(np.random.default_rng(seed).normal(size=(2000, 2)), axis=0)
    kept = thinned(walk @ [1, 1j], 3.0)
    assert len(kept) < 400
    assert (
        shapely.distance(shapely.points(walk), shapely.LineString(np.column_stack([kept.real, kept.imag]))).max() <= 3
    )
