"""One island's work on a Pareto archive: breed from its members to fill it, and polish them onto the true front."""

import math

import numpy as np

from kernels.calling import call
from kernels.jit import Floats, Integers, compiled
from kernels.linking import allocating_part, part
from kernels.search.archive import (
    GAUGE,
    POLISHED,
    TIE,
    UNPOLISHED,
    Archive,
    admit,
    extends,
    new_archive,
    put,
    rebuild,
    rescale,
)
from kernels.search.chance import Stream, draw, pick, share, uniform
from kernels.search.island import COUNTER, FOUND_AT, REASON, RECORD, Island, assess_quietly, halted, whole

_BROOD = 64
_NEIGHBOUR_TRIES = 4
_HELD_WEIGHT = 1e-4
_FINEST = 0.2  # the least radius, times the size: below it, clumps would fill the archive


@compiled
def spread(
    island: Island,
    members: Floats,
    starts: Floats,
    holes: Floats,
    radius: float,
    sizes: tuple[int, int],
    polish_share: float,
) -> tuple[Floats, Floats]:
    """Return the archive and its gauges when the island halts. Its size is steered from `sizes[0]` to `sizes[1]`.

    `starts` are offered as they are, and `holes` are first brought to the front. There must be a member or a
    feasible start.
    """
    setup, counters = island.setup, island.counters
    capacity = max(len(members), sizes[1] * 3 // 2) + len(starts) + len(holes) + 2 * _BROOD
    archive = new_archive(members, setup.objectives, capacity, radius)
    gauges, width, variables = archive.gauges, members.shape[1], starts.shape[1]
    _offer(island, archive, starts, np.empty((len(starts), width)), np.empty(0, np.int64), UNPOLISHED)
    in_holes = np.empty((len(holes), width))
    assess_quietly(island, holes, in_holes)
    for j in range(len(holes)):
        _descend_from(island, archive, holes[j], in_holes[j], j % setup.objectives)
    children, records, parents = np.empty((_BROOD, variables)), np.empty((_BROOD, width)), np.empty(_BROOD, np.int64)
    polishing, since_rescale = 0, 0
    while not halted(counters) and gauges[GAUGE.size] > 0:
        size = int(gauges[GAUGE.size])
        wanted = int(sizes[0] * (sizes[1] / sizes[0]) ** (counters[COUNTER.used] / counters[COUNTER.limit]))
        if size > wanted * 3 // 2:
            rebuild(archive, wanted * 5 // 4)
        elif size < wanted and gauges[GAUGE.radius] * wanted > _FINEST:
            gauges[GAUGE.radius] *= 1.0 - 0.15 * (1.0 - size / wanted) * min(_BROOD / size, 1.0) - 1.0 / wanted
        if since_rescale >= size:
            rescale(archive)
            since_rescale = 0
        since_rescale += _BROOD

        for j in range(_BROOD):
            parents[j] = _breed(island.stream, archive, children[j])
        _offer(island, archive, children, records, parents, UNPOLISHED)
        for _ in range(_BROOD // 4):
            if polishing >= polish_share * counters[COUNTER.used]:
                break
            before = counters[COUNTER.used]
            _polish_one(island, archive, children, records)
            polishing += max(counters[COUNTER.used] - before, _BROOD // 4)
    return archive.members[: int(gauges[GAUGE.size])], gauges


@part
def _offer(island: Island, archive: Archive, points: Floats, records: Floats, parents: Integers, reason: float) -> None:
    """Evaluate points and offer the feasible ones. Most lose to their parent, which spares a pass over the archive."""
    used = island.counters[COUNTER.used]
    assess_quietly(island, points, records)
    objectives, scales, gauges = archive.objectives, archive.scales, archive.gauges
    first_variable = records.shape[1] - 2 - points.shape[1]
    for j in range(len(points)):
        if records[j, RECORD.goal_violation] != 0.0:
            continue
        parent = parents[j] if len(parents) and parents[j] < gauges[GAUGE.size] else -1
        lowest, highest, distance = math.inf, -math.inf, 0.0
        for k in range(len(scales) if parent >= 0 else 0):
            lead = (objectives[k, parent] - records[j, RECORD.objectives + k]) * scales[k]
            lowest, highest, distance = min(lowest, lead), max(highest, lead), distance + lead * lead
        near = parent >= 0 and distance < gauges[GAUGE.radius] ** 2 and not extends(archive.ends, scales, records[j])
        if parent >= 0 and (highest <= TIE or (near and lowest < -TIE)):
            continue
        for i in range(points.shape[1]):
            records[j, first_variable + i] = points[j, i]
        records[j, FOUND_AT], records[j, REASON] = -(used + j + 1), reason  # negative: found by this island
        if near and distance < 0.01 * gauges[GAUGE.radius] ** 2:  # it beats its parent, and no other
            gauges[GAUGE.gain] += highest
            put(archive.members, objectives, parent, records[j])
        else:
            admit(archive, records[j])


@part
def _breed(stream: Stream, archive: Archive, child: Floats) -> int:
    """Make one child by one of four moves, and return its parent."""
    members, size, count = archive.members, int(archive.gauges[GAUGE.size]), len(child)
    first = members.shape[1] - 2 - count
    bits, more = draw(stream), draw(stream)
    parent, a, b, c = pick(bits, size), pick(bits >> 16, size), pick(bits >> 32, size), pick(bits >> 48, size)
    move, scale, changed = share(more), share(more >> 16), pick(more >> 32, count)
    if pick(more << 12, 4) == 0:  # the latest members lie where the front is still thin
        parent = size - 1 - parent // 16
    for i in range(count):
        child[i] = members[parent, first + i]
    if move < 0.35:  # a few variables, as other members have them
        while True:
            child[changed] = members[a, first + changed]
            child[changed] += scale * (members[b, first + changed] - members[c, first + changed])
            bits = draw(stream)
            changed = pick(bits, count)
            if share(bits >> 16) > 0.4:
                break
    elif move < 0.6:  # one variable, by anything from its whole range to a ten-thousandth
        child[changed] += (2.0 * share(more >> 48) - 1.0) * math.exp(-9.0 * scale * scale)
    elif move < 0.9:  # along the front, towards a neighbour or away
        neighbour = _neighbour(archive.objectives, archive.scales, size, parent, draw(stream))
        scale = (1.5 * share(more >> 48) - 0.7) * (1.0 if move < 0.72 else math.exp(-7.0 * scale))
        for i in range(count):
            child[i] += scale * (members[neighbour, first + i] - child[i])
    else:
        for i in range(count):
            child[i] += scale * (members[b, first + i] - members[c, first + i])
    for i in range(count):
        child[i] = min(max(child[i], 0.0), 1.0)
    return parent


@part
def _neighbour(objectives: Floats, scales: Floats, size: int, member: int, bits: int) -> int:
    nearest, least = member, math.inf
    for attempt in range(_NEIGHBOUR_TRIES):
        other, distance = pick(bits >> (16 * attempt), size), 0.0
        for k in range(len(scales)):
            distance += abs(objectives[k, other] - objectives[k, member]) * scales[k]
        if 0.0 < distance < least:
            nearest, least = other, distance
    return nearest


@allocating_part
def _polish_one(island: Island, archive: Archive, children: Floats, records: Floats) -> None:
    """Polish a member that has not been, or else bring one of the children to the front."""
    members, stream, size = archive.members, island.stream, int(archive.gauges[GAUGE.size])
    member = pick(draw(stream), size)
    for _ in range(_BROOD):
        member = (member + 1) % size if members[member, REASON] == POLISHED else member
    # Hardly any child meets an equality by chance, so there only repairs fill the front.
    repair = island.setup.equalities > 0 and uniform(stream) < 0.7
    if members[member, REASON] != POLISHED and not repair:
        members[member, REASON] = POLISHED
        point = members[member, members.shape[1] - 2 - children.shape[1] : -2]
        _descend_from(island, archive, point, members[member], whole(-1))
        return
    child = pick(draw(stream), len(children))
    if records[child, RECORD.goal_violation] > 0.0:
        _descend_from(island, archive, children[child], records[child], pick(draw(stream), len(archive.scales)))


@allocating_part
def _descend_from(island: Island, archive: Archive, start: Floats, record: Floats, released: int) -> None:
    """Descend with no objective but the `released` one allowed to worsen, and offer the result."""
    if not record[RECORD.value] < math.inf:
        return
    point = np.empty((1, len(start)))
    for i in range(len(start)):
        point[0, i] = start[i]
    for k in range(len(archive.scales)):
        island.weights[k] = archive.scales[k] * (1.0 if released < 0 or k == released else _HELD_WEIGHT)
        island.caps[k] = math.inf if k == released else record[RECORD.objectives + k] + 0.1 * TIE / archive.scales[k]
    last = island.counters[COUNTER.used] + 25 * (len(start) + 2)
    call(island.polish, (island, point[0], np.empty(3), last, np.bool_(False)))
    _offer(island, archive, point, np.empty((1, len(record))), np.empty(0, np.int64), POLISHED)
