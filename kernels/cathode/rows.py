"""The rows of the cathode's arrays."""

from kernels.jit import rows

IN = rows(
    "shape radius bore_radius bore boundary diffusivity diffusivity_growth exchange duration swelling modulus poisson "
    "pressure tensile_strength compressive_strength"
)
OUT = rows(
    "biot fourier stress_scale uptake expansion surface_concentration inner_concentration axial_max axial_min "
    "hoop_max hoop_min radial_max intensity_max strength_usage misfit"
)
MARGIN = rows("wall_left cylinder_only resolved")
SHAPE = rows("cylinder slab sphere")
BORE = rows("sealed wetted")
BOUNDARY = rows("exchange constant")

# The numbers of nodes (even) and of time steps, for β = 0 and otherwise; then the measured times and expansions.
CONSTANT = rows("nodes linear_steps nonlinear_steps measured")

# The arrays below hold one design per lane, in their last axis. Lengths are in wall thicknesses, times in Fourier
# numbers of the wall, and stresses in units of |K| + p.
LANE = rows("growth outer_exchange inner_exchange volume swelling pressure radial_factor sphere brittleness held")
# Per node, from the inside out. `conductance` leads to the next node. The last five are scratch for a time step.
NODE = rows("depth volume conductance inside_weight own_weight concentration potential rate inverse forward backward")
# Per time step. Each stress is the greatest over the radius; `less_` marks the greatest of the negative.
STEP = rows("time uptake axial less_axial hoop less_hoop radial intensity equivalent")
# Per time step and node, for drawing.
PROFILE = rows("concentration radial hoop axial intensity")
