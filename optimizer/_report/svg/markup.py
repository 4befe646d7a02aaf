"""SVG elements, with users' text kept as text."""

import html
import re
import textwrap
from collections.abc import Iterable, Mapping

import numpy as np

from optimizer._models.pictures import Points
from optimizer._report.geometry import unbroken
from optimizer._report.palette import INK, PAPER, RULE

WIDTH = 640  # px, as are all lengths here
TOLERANCE = 0.15
MARGIN = 18
_LETTER_WIDTH = 6.8
_LINE_HEIGHT = 18
_TITLE_HEIGHT = 36
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(words: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", words)


def escaped(words: str) -> str:
    return html.escape(xml_safe(words))


def element(tag: str, content: str = "", /, **attributes: object) -> str:
    """Return an element. `content` is markup, and `stroke_width` stands for `stroke-width`."""
    written = "".join(
        f' {name.replace("_", "-")}="{escaped(f"{round(value, 2):g}" if isinstance(value, float) else str(value))}"'
        for name, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def text(words: str, x: float, y: float, **attributes: object) -> str:
    return element("text", escaped(words), x=x, y=y, **attributes)


def path_data(points: Points, closed: bool = False) -> str:
    """Return a polyline to a tenth of a pixel, in relative steps, which are short."""
    pieces = unbroken(np.asarray(points, complex))
    written = []
    for piece in pieces:
        tenths = np.rint(np.column_stack([piece.real, piece.imag]) * 10)
        numbers = [f"{number:g}" for number in (np.diff(tenths, axis=0, prepend=0) / 10).ravel().tolist()]
        written.append(f"M{' '.join(numbers[:2])}l{' '.join(numbers[2:]) or '0 0'}".replace(" -", "-"))
    return "".join(written) + ("z" if closed and len(pieces) == 1 else "")


def dots(points: Points, colour: str, diameter: float, **attributes: object) -> str:
    places = dict.fromkeys(f"M{z.real:.1f} {z.imag:.1f}h0" for z in points[np.isfinite(points)].tolist())
    return element("path", d="".join(places), stroke=colour, stroke_width=diameter, **attributes)


def legend(colours: Mapping[str, str], top: float) -> tuple[str, float]:
    """Return rows of colour keys that start at `top`, and where they end."""
    keys, x, y = [], float(MARGIN), top
    for label, colour in colours.items():
        width = 28 + _LETTER_WIDTH * len(label)
        if x > MARGIN and x + width > WIDTH:
            x, y = MARGIN, y + _LINE_HEIGHT
        keys += [element("rect", x=x, y=y, width=10, height=10, rx=2, fill=colour), text(label, x + 15, y + 9.5)]
        x += width
    return "".join(keys), y + _LINE_HEIGHT if keys else top


def card(title: str, height: float, content: Iterable[str], framed: bool = True) -> str:
    """Return a whole SVG. Unframed, it has no title or border, for a page that gives it its own."""
    top = 0 if framed else _TITLE_HEIGHT
    height = round(height) - top
    size = min(15.0, 1.8 * (WIDTH - 2 * MARGIN) / max(len(title), 1))
    frame = [
        element("title", escaped(title)),
        element("rect", x=0.5, y=0.5, width=WIDTH - 1, height=height - 1, rx=8, fill=PAPER, stroke=RULE),
        text(title, MARGIN, 27, font_size=size, font_weight=600),
    ]
    return element(
        "svg",
        "\n".join(["", *(frame if framed else ()), *content, ""]),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 {top} {WIDTH} {height}",
        width=WIDTH,
        height=height,
        font_family="system-ui,Segoe UI,Helvetica,Arial,sans-serif",
        font_size=12,
        fill=INK,
        stroke_linecap="round",
        stroke_linejoin="round",
    )


def remark_svg(words: str) -> str:
    lines = textwrap.wrap(words, int((WIDTH - 2 * MARGIN) / _LETTER_WIDTH))
    rows = [text(line, MARGIN, 50 + _LINE_HEIGHT * row) for row, line in enumerate(lines)]
    return card("Remark", 50 + _LINE_HEIGHT * len(lines), rows)
