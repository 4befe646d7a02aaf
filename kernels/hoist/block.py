"""The rows of a block of hoist designs."""

from kernels.jit import row_names, rows
from kernels.lane_blocks import places

IN = rows(
    "gear_ratio falls drum_diameter rope_diameter displacement cooler tank_cooling oil_mass ambient idle_heat "
    "hook_mass rated_pull rope_strength sheave_efficiency gear_efficiency motor_efficiency volumetric_efficiency "
    "pump_efficiency line_loss lowering_pressure relief_pressure pump_flow motor_speed_limit hoisting_class hours "
    "design_life design_spectrum life_used count_factor"
)
OUT = rows(
    "line_pull pressure flow motor_speed load_mean load_std load_p95 speed_mean speed_std speed_p95 pressure_mean "
    "pressure_std pressure_p95 running_share mean_power steady_temperature peak_temperature least_temperature "
    "dynamic_factor dynamic_pull rope_safety spectrum_factor group life_left"
)
MARGIN = rows(
    "within_rating below_relief pump_suffices no_overspeed classified life_remains rope_holds drum_fits_rope sheds_heat"
)
_DRIVE = (
    "lifting_pull",  # N per kg on the ropes
    "lowering_pull",
    "load_pressure",  # MPa per kg, when lifting
    "line_pressure",  # MPa per (m/min)²
)
# With v the speed without its sign, a row left to run for ever would leave the oil so far above ambient:
# H/G = throttled·v³ + (lifted·load + lifting)·v, or likewise when lowering, or else `idling`.
_OIL = (
    *("throttled", "lifted", "lifting", "lowered", "lowering", "idling"),
    "cooling_rate",  # G/C
    "approach",  # the share of the way to H/G that the oil covers in this row
    "warmth",  # above ambient, as are the two extremes until the end
)
AT = places(*row_names(IN), *row_names(OUT), *row_names(MARGIN), *_DRIVE, *_OIL, "scratch")
