"""The points and angles that a linkage should meet. They open the constants of `four_bar` and `linkage`."""

from kernels.jit import Floats, inlined, rows
from kernels.linkages.plane import DEGREE, bearing, wrapped
from kernels.linking import part

# The head, then a table with a column for each target: those of the path, then those of the function.
HEAD = rows("points pairs untimed tilted clockwise")
HEAD_SIZE = 5
TARGET = rows("angle cos sin x y wanted")  # the crank's angle from the start; the point; the tilt or output in rad
TARGET_ROWS = 6
# A miss below this share of the links, or in rad, counts as 0. A search would otherwise go on chasing rounding errors.
EXACT = 1e-10


@inlined
def target_table(constants: Floats) -> Floats:
    count = int(constants[HEAD.points] + constants[HEAD.pairs])
    return constants[HEAD_SIZE : HEAD_SIZE + TARGET_ROWS * count].reshape((TARGET_ROWS, count))


@inlined
def after_targets(constants: Floats) -> Floats:
    return constants[HEAD_SIZE + TARGET_ROWS * int(constants[HEAD.points] + constants[HEAD.pairs]) :]


@part
def angle_error(run: Floats, rise: Floats, table: Floats, first: int, count: int) -> float:
    """Return Σ(e − mean e)² in °², where e is a link's direction less the wanted one, within ±180° of the first e."""
    origin = bearing(complex(run[first], rise[first])) - table[TARGET.wanted, first]
    total = squares = 0.0
    for target in range(first, first + count):
        error = wrapped(bearing(complex(run[target], rise[target])) - table[TARGET.wanted, target] - origin)
        total += error
        squares += error * error
    spread = squares - total * total / count
    return 0.0 if spread < EXACT**2 else spread / DEGREE**2
