"""A Pareto archive: records of which none dominates another, kept a radius apart in scaled objectives.

A newcomer enters if it dominates a member, lies clear of all, or extends the front. A member leaves only
when it is dominated or the radius grows, so the archive never gets worse.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats, compiled, rows
from kernels.linking import allocating_part, part, vectorised_part
from kernels.search.island import REASON, RECORD

# `gain` adds up how much newcomers bettered the archive, in scaled objectives.
GAUGE = rows("size radius gain")
UNPOLISHED, POLISHED = -1.0, -2.0  # in a member's REASON
# Scaled objectives this close are equal, or a design far off the front could stay for a lead that is only rounding.
TIE = 2e-9
_STRETCH = 128


class Archive(NamedTuple):
    members: Floats  # records, with room to spare
    objectives: Floats  # the members' again, a row per objective
    scales: Floats
    ends: Floats  # the least of each objective, and the greatest
    gauges: Floats
    scratch: Floats


@allocating_part
def new_archive(members: Floats, objectives: int, capacity: int, radius: float) -> Archive:
    """Return an archive of these records, scaled by their extent."""
    archive = Archive(
        np.empty((capacity, members.shape[1])),
        np.empty((objectives, capacity)),
        np.empty(objectives),
        np.empty((2, objectives)),
        np.zeros(3),
        np.empty((3, _STRETCH)),
    )
    for i in range(len(members)):
        put(archive.members, archive.objectives, i, members[i])
    archive.gauges[GAUGE.size], archive.gauges[GAUGE.radius] = len(members), radius
    rescale(archive)
    return archive


@part
def rescale(archive: Archive) -> None:
    for k in range(len(archive.scales)):
        least, most = math.inf, -math.inf
        for i in range(int(archive.gauges[GAUGE.size])):
            least, most = min(least, archive.objectives[k, i]), max(most, archive.objectives[k, i])
        extent = max(most - least, 1e-9 * abs(least))
        archive.ends[0, k], archive.ends[1, k] = least, most
        archive.scales[k] = 1.0 / extent if 0.0 < extent < math.inf else 1.0


@part
def put(members: Floats, objectives: Floats, place: int, record: Floats) -> None:
    for column in range(len(record)):
        members[place, column] = record[column]
    for k in range(len(objectives)):
        objectives[k, place] = record[RECORD.objectives + k]


@part
def extends(ends: Floats, scales: Floats, record: Floats) -> bool:
    beyond = False
    for k in range(len(scales)):
        own = record[RECORD.objectives + k]
        beyond |= max(ends[0, k] - own, own - ends[1, k]) * scales[k] > TIE
    return beyond


@vectorised_part
def admit(archive: Archive, record: Floats) -> None:
    """Offer a feasible record. The archive must have room for one more."""
    members, objectives, scales, gauges = archive.members, archive.objectives, archive.scales, archive.gauges
    lowest, highest, distance = archive.scratch[0], archive.scratch[1], archive.scratch[2]
    size, clearance = int(gauges[GAUGE.size]), gauges[GAUGE.radius] ** 2
    crowded, near, gain, entered = 0, 0, 0.0, False
    # Backwards, so that the last member can fill the place of one that leaves.
    for first in range((size - 1) // _STRETCH * _STRETCH, -1, -_STRETCH):
        count = min(_STRETCH, size - first)
        for i in range(count):
            lowest[i], highest[i], distance[i] = math.inf, -math.inf, 0.0
        for k in range(len(scales)):
            own, scale, theirs = record[RECORD.objectives + k], scales[k], objectives[k, first:]
            for i in range(count):
                lead = (theirs[i] - own) * scale
                lowest[i] = lead if lead < lowest[i] else lowest[i]
                highest[i] = lead if lead > highest[i] else highest[i]
                distance[i] += lead * lead
        superiors, inferiors = 0, 0
        for i in range(count):
            superiors += (highest[i] <= TIE) & (lowest[i] < -TIE)
            inferiors += lowest[i] >= -TIE
            crowded += distance[i] < clearance
            near += distance[i] < 4.0 * clearance
        if superiors:
            gauges[GAUGE.size] = size
            return
        for i in range(count - 1 if inferiors else -1, -1, -1):
            if lowest[i] >= -TIE:
                if highest[i] <= TIE:
                    record[REASON] = min(record[REASON], members[first + i, REASON])
                size, gain, entered = size - 1, max(gain, highest[i]), True
                put(members, objectives, first + i, members[size])
    if extends(archive.ends, scales, record):
        entered = True
        for k in range(len(scales)):
            own = record[RECORD.objectives + k]
            archive.ends[0, k], archive.ends[1, k] = min(archive.ends[0, k], own), max(archive.ends[1, k], own)
    if entered or not crowded:
        put(members, objectives, size, record)
        size += 1
        gauges[GAUGE.gain] += gain if entered or near else gauges[GAUGE.radius]
    gauges[GAUGE.size] = size


@allocating_part
def rebuild(archive: Archive, most: int) -> None:
    """Admit the members anew, widening the radius until at most `most` are left."""
    gauges = archive.gauges
    gain, record = gauges[GAUGE.gain], np.empty(archive.members.shape[1])
    while True:
        size = int(gauges[GAUGE.size])
        rescale(archive)
        for k in range(len(archive.scales)):
            # Just within the ends, so that the extremes enter however crowded their places are.
            archive.ends[0, k] += 2.0 * TIE / archive.scales[k]
            archive.ends[1, k] -= 2.0 * TIE / archive.scales[k]
        gauges[GAUGE.size] = 0
        for i in range(size):
            for column in range(len(record)):
                record[column] = archive.members[i, column]
            admit(archive, record)
        if gauges[GAUGE.size] <= most:
            gauges[GAUGE.gain] = gain
            return
        gauges[GAUGE.radius] = max(1.2 * gauges[GAUGE.radius], 0.1 / most)


@compiled
def merge(members: Floats, newcomers: Floats, objectives: int, radius: float) -> Floats:
    """Return the members after each feasible newcomer has been offered."""
    archive = new_archive(members, objectives, len(members) + len(newcomers), radius)
    for i in range(len(newcomers)):
        admit(archive, newcomers[i])
    return archive.members[: int(archive.gauges[GAUGE.size])]


@compiled
def farthest_first(scaled: Floats, chosen: Floats, count: int) -> None:
    """Set `chosen` to 1 for the column farthest from all that are chosen, until `count` are."""
    total = scaled.shape[1]
    gaps, distance = np.empty(total), np.empty(total)
    for i in range(total):
        gaps[i] = math.inf
    given = 0
    for _ in range(min(count, total)):
        while given < total and (chosen[given] == 0.0 or gaps[given] < 0.0):
            given += 1
        newest = given
        if given == total:
            newest = 0
            for i in range(total):
                newest = i if gaps[i] > gaps[newest] else newest
        chosen[newest], gaps[newest] = 1.0, -1.0
        for i in range(total):
            distance[i] = 0.0
        for k in range(len(scaled)):
            own = scaled[k, newest]
            for i in range(total):
                distance[i] += (scaled[k, i] - own) ** 2
        for i in range(total):
            gaps[i] = distance[i] if distance[i] < gaps[i] else gaps[i]
