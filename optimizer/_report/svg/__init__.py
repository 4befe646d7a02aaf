"""Small standalone SVG pictures. Each brings its own white card, so that it reads on light and dark pages."""

from optimizer._models.pictures import Chart, Drawing, Field, Picture
from optimizer._report.svg.chart import chart_svg
from optimizer._report.svg.drawing import drawing_svg
from optimizer._report.svg.field import field_svg
from optimizer._report.svg.markup import remark_svg


def picture_svg(picture: Picture, moving: bool = True) -> str:
    if isinstance(picture, Drawing):
        return drawing_svg(picture, moving)
    if isinstance(picture, Chart):
        return chart_svg(picture)
    if isinstance(picture, Field):
        return field_svg(picture)
    return remark_svg(picture.text)
