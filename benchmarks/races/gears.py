"""A stepped `planetary` study lists every feasible set with three planets, a ratio of 10 ± 1 %, and all four tooth
counts from 12 to 150: 373 million sets. Our time is the search on all cores, without the database. Two NumPy programs
on one core do the same. The first puts every set through the screens (ratio, coaxiality, assembly, neighbours) by
broadcasting. The second judges the ratio first, from a table. Both then solve the survivors' shifts together, by golden
sections and with no second look at near misses. The race fails if their list differs from ours in a set whose margin is
not within 0.01 of zero. Memory is the peak of a whole process that finds the smallest set, against the same with 12 to
56 teeth.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import optimizer
from benchmarks.measuring import Row, Timing
from benchmarks.peers import gears_numpy
from kernels.jit import Integers

GEARS = ("sun", "planet", "planet2", "ring")
FEWEST, RATIOS, PLANETS = 12, (9.9, 10.1), 3
TARGET = 50
MOST_MEMORY_GROWTH = 1.2
UNDECIDED = 0.01


def race(quick: bool) -> list[Row]:
    teeth = range(FEWEST, 61 if quick else 151)
    searches = []
    for _ in range(1 if quick else 3):
        with tempfile.TemporaryDirectory() as folder:
            result = optimizer.run(_study(teeth[-1]), out=folder)
        if not result.complete:
            raise AssertionError("the enumeration did not complete")
        searches.append(result.search_seconds)
    ours, listed = Timing(searches), set(result.designs[list(GEARS)].itertuples(index=False, name=None))
    rows = []
    for name, screen in (
        ("every set screened", gears_numpy.screen_all),
        ("ratio first", gears_numpy.screen_ratio_first),
    ):
        peer = _peer(screen, teeth, listed)
        what = f"All {len(listed):,} stepped gear sets among {len(teeth) ** 4:,}"
        rows.append(
            Row(what, str(ours), f"NumPy, {name}: {peer}", peer.median / ours.median, TARGET, spread=ours.spread)
        )
    return rows if quick else [*rows, _memory()]


def _study(most: int, **goal: str) -> dict[str, Any]:
    return {
        "model": "planetary",
        "parameters": {gear: {"min": FEWEST, "max": most} for gear in GEARS} | {"planets": PLANETS},
        "goal": {"require": [f"{RATIOS[0]} <= ratio <= {RATIOS[1]}"], **goal},
    }


def _peer(screen: Callable[..., Integers], teeth: range, listed: set[tuple[int, ...]]) -> Timing:
    start = time.perf_counter()
    sets = screen(teeth, teeth, PLANETS, RATIOS)
    margins = gears_numpy.least_margins(sets, PLANETS)
    seconds = time.perf_counter() - start
    surely, possibly = ({*map(tuple, sets[:, np.less(margins, most)].T.tolist())} for most in (0, UNDECIDED))
    if not surely <= listed <= possibly:
        raise AssertionError(f"we miss {surely - listed}, and NumPy refuses {listed - possibly}")
    return Timing([seconds])


def _memory() -> Row:
    small, large = (_peak_megabytes(most) for most in (56, 150))
    what = "Peak memory for 91 times as many gear sets"
    return Row(
        what, f"{large:.0f} MB", f"{small:.0f} MB for the fewer", large / small, MOST_MEMORY_GROWTH, at_most=True
    )


def _peak_megabytes(most: int) -> float:
    # Unlike getrusage, Linux's VmHWM does not start from the parent's peak.
    with tempfile.TemporaryDirectory() as folder:
        code = (
            f"import optimizer; optimizer.run({_study(most, minimize='outer_diameter')!r}, out={folder!r}); "
            "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        return int(subprocess.run([sys.executable, "-c", code], check=True, capture_output=True).stdout) / 1024
