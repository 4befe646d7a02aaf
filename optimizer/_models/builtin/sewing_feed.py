"""A sewing machine's combined needle and feed-dog transport."""

import math

from kernels.jit import row_names
from kernels.linkages import sewing
from optimizer._input.limits import Limits
from optimizer._models.builtin.linkage_targets import ANGLE, LENGTH, PLACE, TRANSMISSION_ANGLE, TRANSMISSION_LIMIT
from optimizer._models.builtin.sewing_feed_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, LeftOut, Output, Parameter

_VARIANTS = row_names(sewing.VARIANT)


def _of_needle(name: str, meaning: str, limits: Limits = PLACE) -> Parameter:
    values = sewing.NEEDLES[:, getattr(sewing.IN, name)]
    each = [f"{variant} {value:g}" for variant, value in zip(_VARIANTS, values, strict=True) if not math.isnan(value)]
    rule = f"{values[0]:g}" if (values == values[0]).all() else ", ".join(each)
    return Parameter(name, meaning, "mm", LeftOut(rule), limits)


def _of_drive(drive: str, *defaults: float) -> tuple[Parameter, ...]:
    parts = (
        ("eccentric", f"the throw of the {drive} eccentric", "mm", Limits(0, LENGTH.at_most)),
        ("phase", "its angle when the needle is at the top", "°", ANGLE),
        ("rod", f"the rod from the {drive} eccentric", "mm", LENGTH),
        ("arm", f"the arm of the {drive} shaft, which that rod drives", "mm", LENGTH),
        ("shaft_x", f"the place of the {drive} shaft, along the feed", "mm", PLACE),
        ("shaft_y", f"the height of the {drive} shaft", "mm", PLACE),
    )
    return tuple(
        Parameter(f"{drive}_{part}", meaning, unit, default, limits)
        for (part, meaning, unit, limits), default in zip(parts, defaults, strict=True)
    )


SEWING_FEED = Model(
    name="sewing_feed",
    summary="A sewing machine whose needle and feed dog move the cloth together. The structures are reconstructions.",
    parameters=(
        Parameter("variant", "the needle's mechanism", "", "M1", kind="choice", choices=_VARIANTS),
        _of_needle("crank", "the needle crank's radius", LENGTH),
        _of_needle("rod", "the needle's connecting rod", LENGTH),
        _of_needle("drive_point", "where on the rod the needle bar is pinned, from the slider"),
        _of_needle("swivel_x", "the depth below the shaft of the swivel through which the rod slides"),
        _of_needle("guide_x", "the depth below the shaft of the pivot of the needle bar's guide"),
        _of_needle("guide_y", "that pivot's place along the feed"),
        _of_needle("guide_offset", "the distance of the guide's slot from its pivot"),
        _of_needle("cloth_x", "the depth of the cloth below the shaft", LENGTH),
        _of_needle("needle_depth", "how far the tip is beyond the cloth after half a turn"),
        *_of_drive("feed", 2.1, -90.0, 70.0, 24.0, -70.0, 24.0),
        *_of_drive("lift", 1.2, 15.0, 62.0, 24.0, 53.0, 39.0),
        Parameter("bar_arm", "the feed shaft's arm that carries the dog bar", "mm", 24.0, LENGTH),
        Parameter("bar_arm_angle", "its angle from the feed arm", "°", 180.0, ANGLE),
        Parameter("bar", "the dog bar, from that arm to the link", "mm", 96.0, LENGTH),
        Parameter("link_arm", "the lift shaft's arm that carries the link", "mm", 27.0, LENGTH),
        Parameter("link_arm_angle", "its angle from the lift arm", "°", -106.0, ANGLE),
        Parameter("link", "the link from that arm to the dog bar", "mm", 9.0, LENGTH),
        Parameter("tooth_along", "the tooth's place along the dog bar", "mm", 70.0, PLACE),
        Parameter("tooth_across", "the tooth's height above the dog bar", "mm", 10.0, PLACE),
        Parameter("dog_sink", "the needle plate's height above the middle of the tooth's path", "mm", -0.25, PLACE),
        Parameter("grip_height", "how far above the plate the tooth starts to feed", "mm", 0.3, PLACE),
        TRANSMISSION_LIMIT,
    ),
    outputs=(
        Output("stitch_length", "how far the needle moves the cloth", "mm"),
        Output("asynchrony", "the greatest gap that opens between needle and dog as both feed, over the stitch", "%"),
        Output("lone_before", "the travel of the needle (+) or the dog (−) alone, before the other joins", "mm"),
        Output("lone_after", "the travel of the needle (+) or the dog (−) alone, after the other leaves", "mm"),
        Output("overlap", "the time for which both feed, over the longer of their own times"),
        Output("dog_travel", "how far the dog moves while it grips", "mm"),
        Output("dog_lift", "the tooth's greatest height above the plate", "mm"),
        Output("needle_in", "the shaft's angle when the needle enters the cloth", "°"),
        Output("needle_out", "the shaft's angle when it leaves", "°"),
        Output("dog_in", "the shaft's angle when the dog grips", "°"),
        Output("dog_out", "the shaft's angle when it lets go", "°"),
        Output("transmission", "the least acute angle in the dog's three dyads", "°"),
    ),
    conditions=(
        Condition("assembles", "both mechanisms close, and the needle points at the cloth, all the way round"),
        Condition("needle_cycle", "the needle starts clear of the cloth, and enters it once"),
        Condition("dog_cycle", "the dog starts clear of the cloth, and grips it once"),
        Condition("feeds_forward", "the stitch length is positive"),
        TRANSMISSION_ANGLE,
        Condition("together", f"the overlap is at least {sewing.LEAST_OVERLAP}"),
    ),
    kernel=Kernel(sewing.evaluate, row_names(sewing.IN), row_names(sewing.OUT), row_names(sewing.MARGIN), cost=3e-6),
    draw=draw,
)
