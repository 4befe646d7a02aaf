"""A disc cam with a roller on a rocker or a slider, closed by a spring or by a conjugate cam.

The loss constant is that of D. N. Senyk, "The power effectiveness of cam mechanisms under purely dynamic loads".
"""

import math

import numpy as np

from kernels.cams import laws
from kernels.cams.laws import build_law
from kernels.cams.neck import gouged_share
from kernels.cams.panel import CAM, CAM_SIZE, PANEL_SIZE, SAMPLES, roller_centre
from kernels.cams.turn import FOUND, FOUND_SIZE, survey_turn
from kernels.jit import Floats, compiled, rows
from kernels.linking import allocating_part

IN = rows(
    "follower closure turning law ramp_in ramp_out peak_at rise_angle dwell_angle return_angle base_radius "
    "roller_radius width centre_distance arm pivot_radius swing inertia lift offset mass speed load preload "
    "spring_rate dynamic_factor roller_friction guide_friction shaft_friction pivot_friction modulus"
)
OUT = rows(
    "peak_velocity peak_acceleration peak_power start_angle pressure_angle pressure_angle_rise pressure_angle_return "
    "pitch_curvature_radius curvature_radius outer_radius contact_force contact_stress drive_torque lost_work "
    "loss_constant efficiency"
)
MARGIN = rows("timing assembles no_undercut keeps_contact clears_pivot resolved")
FOLLOWER = rows("rocker slider")
CLOSURE = rows("conjugate spring")
TURNING = rows("anticlockwise clockwise")

RADIAN = math.pi / 180.0
MM = 1e-3  # m
SLACK = 1e-9  # of a margin: what rounding may add to an equality that is allowed, or hide of one that is not
ANGLE_SLACK = 1e-9  # °
HERTZ = 2.0 * (1.0 - 0.3**2) * math.pi  # two bodies of one modulus, with Poisson's ratio 0.3
SCRATCH_SIZE = PANEL_SIZE + SAMPLES  # the search for peaks reads past the last row


@allocating_part
def _place_follower(given: Floats, cam: Floats) -> tuple[float, float, float]:
    """Fill in the follower's geometry. Return the margin of assembly, the start angle and the mass at the roller."""
    pitch = given[IN.base_radius] + given[IN.roller_radius]
    if given[IN.follower] == FOLLOWER.slider:
        offset = given[IN.offset]
        cam[CAM.stroke], cam[CAM.arm_curvature] = given[IN.lift], 0.0
        cam[CAM.start_x], cam[CAM.start_y] = offset, math.sqrt((pitch - offset) * (pitch + offset))
        cam[CAM.fork_cos], cam[CAM.fork_sin], cam[CAM.guide_friction] = 1.0, 0.0, given[IN.guide_friction]
        return abs(offset) / pitch - 1.0 + SLACK, math.nan, given[IN.mass]

    centres, arm, swing = given[IN.centre_distance], given[IN.arm], given[IN.swing] * RADIAN
    gap = centres - arm
    half_sine = math.sqrt((pitch - gap) * (pitch + gap) / (4.0 * centres * arm))
    start = 2.0 * math.asin(half_sine)
    cam[CAM.stroke], cam[CAM.arm_curvature] = arm * swing, 1.0 / arm
    cam[CAM.start_x], cam[CAM.start_y] = gap - 2.0 * centres * half_sine * half_sine, centres * math.sin(start)
    cam[CAM.fork_cos], cam[CAM.fork_sin] = math.cos(2.0 * start + swing), math.sin(2.0 * start + swing)
    cam[CAM.guide_friction] = 0.0
    # With a pitch circle as large as this, the swing would end with the arm pointing straight away from the cam.
    largest = math.sqrt(gap * gap + 2.0 * centres * arm * (1.0 + math.cos(swing)))
    return max(abs(gap) / pitch, pitch / largest) - 1.0 + SLACK, start, given[IN.inertia] / (arm * arm * MM * MM)


@compiled
def set_up(given: Floats, cam: Floats, law: Floats, results: Floats, margins: Floats) -> None:
    """Fill `cam` and `law` from one design's parameters, with the outputs and margins that need no samples."""
    velocity, acceleration, power = build_law(int(given[IN.law]), given[IN.ramp_in], given[IN.ramp_out], law)
    squeeze = 2.0 * min(given[IN.peak_at], 1.0 - given[IN.peak_at])
    results[OUT.peak_velocity] = velocity
    results[OUT.peak_acceleration], results[OUT.peak_power] = acceleration / squeeze, power / squeeze

    rest = 360.0 - given[IN.rise_angle] - given[IN.dwell_angle] - given[IN.return_angle]
    margins[MARGIN.timing] = -(rest + ANGLE_SLACK) / 360.0
    cam[CAM.rise], cam[CAM.high_dwell] = given[IN.rise_angle] * RADIAN, given[IN.dwell_angle] * RADIAN
    cam[CAM.fall], cam[CAM.low_dwell] = given[IN.return_angle] * RADIAN, rest * RADIAN if rest > ANGLE_SLACK else 0.0

    margins[MARGIN.assembles], start, mass = _place_follower(given, cam)
    results[OUT.start_angle] = start / RADIAN if margins[MARGIN.assembles] <= 0.0 else math.nan
    paired, omega = given[IN.closure] == CLOSURE.conjugate, given[IN.speed] * math.pi / 30.0
    cam[CAM.sense] = 1.0 if given[IN.turning] == TURNING.anticlockwise else -1.0
    cam[CAM.roller], cam[CAM.peak_at] = given[IN.roller_radius], given[IN.peak_at]
    cam[CAM.paired], cam[CAM.spring_rate] = (1.0, 0.0) if paired else (0.0, given[IN.spring_rate])
    cam[CAM.inertia_force] = given[IN.dynamic_factor] * mass * omega * omega * MM
    cam[CAM.load], cam[CAM.preload] = given[IN.load], given[IN.preload]
    cam[CAM.roller_friction], cam[CAM.shaft_friction] = given[IN.roller_friction], given[IN.shaft_friction]
    cam[CAM.pivot_friction] = given[IN.pivot_friction]


@allocating_part
def _conclude(given: Floats, cam: Floats, found: Floats, results: Floats, margins: Floats) -> None:
    roller, stroke, bend, lost = cam[CAM.roller], cam[CAM.stroke], found[FOUND.bend], found[FOUND.lost]
    rise, fall = math.atan(found[FOUND.tilt_rise]) / RADIAN, math.atan(found[FOUND.tilt_fall]) / RADIAN
    results[OUT.pressure_angle_rise], results[OUT.pressure_angle_return] = rise, fall
    results[OUT.pressure_angle] = max(rise, fall, math.atan(found[FOUND.tilt]) / RADIAN)
    results[OUT.pitch_curvature_radius], results[OUT.curvature_radius] = roller / bend, roller / bend - roller
    x, y = roller_centre(cam[CAM.start_x], cam[CAM.start_y], cam[CAM.arm_curvature], stroke)
    outer = results[OUT.outer_radius] = max(math.sqrt(x * x + y * y) - roller, math.sqrt(found[FOUND.reach]))

    # The inertia force at the roller, per unit of s″, without the allowance for vibration.
    inertia_force = cam[CAM.inertia_force] / given[IN.dynamic_factor]
    briskness = 1.0 / (cam[CAM.rise] * cam[CAM.rise]) + 1.0 / (cam[CAM.fall] * cam[CAM.fall])
    stress = math.sqrt(found[FOUND.stress] * given[IN.modulus] / (HERTZ * given[IN.width] * roller))
    results[OUT.contact_force], results[OUT.drive_torque] = found[FOUND.force], found[FOUND.torque] * MM
    results[OUT.lost_work] = lost * MM
    results[OUT.loss_constant] = lost / (inertia_force * stroke * stroke * briskness)
    results[OUT.efficiency] = found[FOUND.passed] / (found[FOUND.passed] + lost)

    margins[MARGIN.no_undercut] = bend - 1.0 + SLACK
    results[OUT.contact_stress] = stress if margins[MARGIN.no_undercut] <= 0.0 else math.nan
    top_force, relief = cam[CAM.preload] + cam[CAM.spring_rate] * stroke, found[FOUND.relief]
    least_share = (top_force - relief) / (top_force + cam[CAM.inertia_force] * stroke * briskness)
    margins[MARGIN.keeps_contact] = -1.0 if cam[CAM.paired] > 0.0 else -least_share - SLACK
    clearance = (outer + given[IN.pivot_radius]) / given[IN.centre_distance] - 1.0 - SLACK
    margins[MARGIN.clears_pivot] = clearance if given[IN.follower] == FOLLOWER.rocker else -1.0

    total = stress  # sizes far from any machine's can overflow
    for output in range(OUT.pressure_angle, len(results)):
        total += 0.0 if output == OUT.contact_stress else results[output]
    margins[MARGIN.resolved] = -1.0 if math.isfinite(total) else 1.0


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    given, results, limits = np.zeros(len(parameters)), np.zeros(len(outputs)), np.zeros(len(margins))
    cam, samples, found = np.zeros(np.int64(CAM_SIZE)), np.zeros(np.int64(SCRATCH_SIZE)), np.zeros(np.int64(FOUND_SIZE))
    law = np.zeros((laws.PIECES, laws.COLUMNS))
    for design in range(parameters.shape[1]):
        for row in range(len(given)):
            given[row] = parameters[row, design]
        for row in range(len(results)):
            results[row] = math.nan
        for row in range(len(limits)):
            limits[row] = math.nan
        set_up(given, cam, law, results, limits)
        if limits[MARGIN.assembles] <= 0.0:
            if survey_turn(cam, law, samples, found):
                _conclude(given, cam, found, results, limits)
                if found[FOUND.overhanging] and max(limits[MARGIN.no_undercut], limits[MARGIN.timing]) <= 0.0:
                    limits[MARGIN.no_undercut] = gouged_share(cam, law, samples) or limits[MARGIN.no_undercut]
            else:
                limits[MARGIN.resolved] = 1.0
        for row in range(len(results)):
            outputs[row, design] = results[row]
        for row in range(len(limits)):
            margins[row, design] = limits[row]
