"""The columns of a section's tables, which have one row per rectangle."""

from kernels.jit import rows

REGION = rows("x0 x1 y0 y1 conductivity")
BOX = rows("x0 x1 y0 y1 deficit resistance")
NO_BOX = -1  # in place of a boundary's row: no heat passes

# How fine a grid is. Cells grow by `growth`, and faster very near a corner. `near` and `far` are the shares of the
# temperature difference that a corner's first cell and its faster cells may hold.
# `film` is the first cell at a corner of
# a surface, in units of λ·R.
FINENESS = rows("growth near far film")
FINENESS_SIZE = 4

LARGEST_SIZE = 1e4  # mm; a larger section counts as this size, since its details are no larger
FARTHEST = 1e6  # sizes from the origin; beyond that, coordinates lose the digits that the grid needs
MERGED = 1e-7  # edges this close are one, as a share of the section's size
FINEST = 1e-6  # no cell is graded below this share
MOST_CELLS = 100_000
MOST_ROUNDING = 1e-4  # of the temperature difference
MM = 1e-3  # m
