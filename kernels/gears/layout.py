"""The rows that the gear kernels read and write, and the records that they work in.

The constants are each mesh's side: +1 for a sun, −1 for a ring. The last mesh uses the second planet gear, if any.
"""

from typing import Any

import numpy as np

from kernels.jit import rows

# A name that ends in _1 is followed by the same for the other meshes, and a planet's by the second planet gear's.
IN = rows(
    "central_1 central_2 central_3 planet planet2 planets module module2 pressure_angle helix_angle centre_distance "
    "x_central_1 x_central_2 x_central_3 x_planet x_planet2 min_working_angle max_working_angle min_shift max_shift "
    "min_contact_ratio min_tip_thickness min_gap radial_assembly face_width torque friction youngs_modulus poisson "
    "density"
)
_OF_MESHES = "working_angle contact_ratio sliding contact_stress loss_factor"
_OF_GEARS = "tip_diameter root_diameter tip_thickness root_stress"
OUT = rows(
    "ratio margin t t2 outer_diameter efficiency back_efficiency mass "
    + " ".join(f"{name}_{mesh}" for name in _OF_MESHES.split() for mesh in (1, 2, 3))
    + "".join(
        f" {name}_{gear}"
        for name in _OF_GEARS.split()
        for gear in ("central_1", "central_2", "central_3", "planet", "planet2")
    )
)
FIRST_PLANET = 3  # among an output's five gears
_TOOTH_LIMITS = "angle_range shift_range undercut thin_tip low_contact neighbours fillet trochoid trimming"
MARGIN = rows(f"geometry output_turns assembly coaxial {_TOOTH_LIMITS}")

SLACK = 1e-9  # of every margin
COAXIAL_SLACK = 0.002  # modules, for shifts that were rounded

# The basic rack, in modules. Its addendum is 1.
DEDENDUM = 1.25
RIM = 3.5  # of a ring, outside its roots

# Designs are solved side by side, one to a lane, so that every step is a vector instruction.
LANES = 32
Record = Any


def _lanes(names: str) -> list[tuple[Any, ...]]:
    return [(name, np.float64, (LANES,)) for name in names.split()]


# Lengths are in the mesh's normal modules, and angles in radians.
GEAR = np.dtype(
    _lanes("teeth radius base per_tooth per_base least_shift given_shift")  # the last is NaN if left out
    + _lanes("cut")  # set by the centre distance: how far the tip radius is shortened
    + _lanes("shift tip roll involute thickness"),  # roll length, inv αa and thickness are the tip's
    align=True,
)
MESH = np.dtype(
    [
        ("central", GEAR),
        ("planet", GEAR),
        *_lanes("module stepped tan_pressure per_sine involute tan_helix per_pitch"),
        *_lanes("min_angle max_angle min_shift max_shift min_contact min_thickness min_gap spacing radial"),
        *_lanes("distance line angle working_involute shift_sum"),  # set by the centre distance
        *_lanes(f"contact_start contact_ratio {_TOOTH_LIMITS} worst"),
        ("side", np.float64),
        ("any_helical", np.int64),
        ("any_radial", np.int64),
    ],
    align=True,
)
# A search for the least value along one variable. It tries `probe`, and is told what it `found` there.
SEARCH = np.dtype(
    _lanes("floor ceiling steepest spacing probe found last_value earlier_value")
    + _lanes("best value gain low low_value low_slope high high_value high_slope")
    # Of a planet gear: how far its grid passes its limits, its tip's cut, and its search at the best centre distance.
    + _lanes("reach cut kept kept_gain"),
    align=True,
)
