"""The legs between poses: what the paths produce and the solver reads.

A leg is one int64, with its time above bit 32 and its distance below, so that one addition joins two legs.
One that would not fit (24 days, or 21,000 km) is UNREACHABLE, so no leg is ever shorter than its path.
"""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import helper, inlined, occasional_kernel

# Fine enough that rounding each piece of a long path adds up to nothing that outputs show.
TICKS_PER_SECOND = 1000
TICKS_PER_METER = 100

LONGEST = 2**31 - 1
UNREACHABLE = LONGEST << 32 | LONGEST
# The top bit of each half. It is clear in every leg, so the sum of two cannot carry from one half into the other.
_OVERFLOW_BITS = -(1 << 63) | 1 << 31
# The impedance of no path. Three of them still add up within an int64.
NO_PATH = 2**60

# Columns of `spots` and `hubs`.
PLACE, IMPEDANCE, LEG = 0, 1, 2
# A further column of `hubs`: the least impedance from this entry to the end of its label.
LEAST_ONWARD = 3
HUB_WIDTH = 4
# Further columns of `spots`. They are zero but for a heading that a pose has only by turning round, at this price.
TURN_IMPEDANCE, TURN_LEG = 3, 4
SPOT_WIDTH = 5
# A spot's PLACE for a heading that the pose lacks, and for a virtual depot, which is zero from and to everywhere.
NO_HEADING, NOWHERE = -1, -2

# 8 kB a pose, with room for its neighbours and the depots, which are most of what a search asks for.
CACHE_WIDTH = 1024
# Of a cached word, the bits for a time and for a distance. The rest, but for the sign, hold the key.
_CACHED_BITS = 28
_LARGEST_KEY = (1 << 63 - 2 * _CACHED_BITS) - 1
_CACHED_MASK = (1 << _CACHED_BITS) - 1


class Legs(NamedTuple):
    """With no `spots`, `table[a, b]` is the leg from pose a to pose b.

    Where a full table would not fit in memory, `table` caches CACHE_WIDTH legs from each pose, and the rest are found
    from hub labels: a shortest path runs through a vertex that is both in the label that leaves a and in the one that
    enters b.
    """

    table: np.ndarray
    # [pose, heading]: the directed piece of street, and the impedance and leg from its start to the pose.
    spots: np.ndarray
    # The label that leaves pose p is hubs[label_starts[2p]:label_starts[2p + 1]]; the one that enters it follows.
    label_starts: np.ndarray
    # [entry]: a vertex, ascending within a label, with the impedance and leg between it and the pose.
    hubs: np.ndarray


def full_legs(table: np.ndarray) -> Legs:
    return Legs(
        table, np.empty((0, 2, SPOT_WIDTH), np.int64), np.empty(0, np.int64), np.empty((0, HUB_WIDTH), np.int64)
    )


@inlined
def time_of(leg: int) -> int:
    return leg >> 32


@inlined
def distance_of(leg: int) -> int:
    return leg & 0xFFFFFFFF


@inlined
def joined(first: int, second: int) -> int:
    """One leg after another. Never add legs in any other way: their halves would wrap round."""
    total = first + second
    return UNREACHABLE if total & _OVERFLOW_BITS else total


@inlined
def is_shorter(impedance: int, leg: int, best_impedance: int, best_leg: int) -> bool:
    """Ties go to the smaller leg, so that every way of finding a path agrees on its time and distance."""
    return (impedance < best_impedance) | ((impedance == best_impedance) & (leg < best_leg))


@helper
def along_one_piece(spots: np.ndarray, origin: int, target: int) -> tuple[int, int, int]:
    """The impedance, leg and origin's heading of the way that passes no end of a piece, or NO_PATH."""
    if spots[origin, 0, PLACE] == NOWHERE or spots[target, 0, PLACE] == NOWHERE:
        return 0, 0, 0
    best_impedance, best_leg, best_heading = NO_PATH, UNREACHABLE, 0
    for heading in range(2):
        if spots[origin, heading, PLACE] >= 0 and spots[origin, heading, PLACE] == spots[target, heading, PLACE]:
            impedance = spots[target, heading, IMPEDANCE] - spots[origin, heading, IMPEDANCE]
            leg = spots[target, heading, LEG] - spots[origin, heading, LEG]
            if impedance >= 0 and leg >= 0:
                is_other_pose = spots[target, heading, TURN_LEG] > 0
                if is_other_pose and leg == 0 and spots[origin, 1 - heading, TURN_LEG] > 0:
                    # Of two orders at one position that both allow it, the vehicle turns round at the second.
                    return 0, UNREACHABLE, heading
                impedance += spots[origin, heading, TURN_IMPEDANCE] + spots[target, heading, TURN_IMPEDANCE]
                leg = UNREACHABLE if is_other_pose else joined(leg, spots[origin, heading, TURN_LEG])
                if is_shorter(impedance, leg, best_impedance, best_leg):
                    best_impedance, best_leg, best_heading = impedance, leg, heading
    return best_impedance, best_leg, best_heading


@helper
def _join_labels(legs: Legs, origin: int, target: int) -> int:
    best_impedance, best_leg, _ = along_one_piece(legs.spots, origin, target)
    hubs, starts = legs.hubs, legs.label_starts
    out, out_end = starts[2 * origin], starts[2 * origin + 1]
    into, into_end = starts[2 * target + 1], starts[2 * target + 2]
    while out < out_end and into < into_end:
        if hubs[out, LEAST_ONWARD] + hubs[into, LEAST_ONWARD] > best_impedance:
            # Near poses meet at a low vertex, and most of a label is high ones far away.
            break
        out_hub, in_hub = hubs[out, PLACE], hubs[into, PLACE]
        if out_hub == in_hub:
            impedance = hubs[out, IMPEDANCE] + hubs[into, IMPEDANCE]
            leg = joined(hubs[out, LEG], hubs[into, LEG])
            if is_shorter(impedance, leg, best_impedance, best_leg):
                best_impedance, best_leg = impedance, leg
        out += out_hub <= in_hub
        into += in_hub <= out_hub
    return best_leg


@inlined
def cached_leg(legs: Legs, origin: int, target: int) -> int:
    """An entry holds its own key and fits one word, so threads can share the cache without a lock."""
    key, slot = target // CACHE_WIDTH + 1, target % CACHE_WIDTH
    entry = legs.table[origin, slot]
    if entry >> 2 * _CACHED_BITS == key:
        return (entry >> _CACHED_BITS & _CACHED_MASK) << 32 | entry & _CACHED_MASK
    leg = _join_labels(legs, origin, target)
    if max(time_of(leg), distance_of(leg)) <= _CACHED_MASK and key <= _LARGEST_KEY:
        legs.table[origin, slot] = (key << _CACHED_BITS | time_of(leg)) << _CACHED_BITS | distance_of(leg)
    return leg


@occasional_kernel
def _look_up(legs: Legs, origins: np.ndarray, targets: np.ndarray, found: np.ndarray) -> None:
    for index in range(len(origins)):
        found[index] = cached_leg(legs, origins[index], targets[index])


def look_up(legs: Legs, origins: np.ndarray | int, targets: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """The times and distances from each origin to its target, in ticks. Both are LONGEST where there is no path."""
    if len(legs.spots):
        starts, ends = (np.array(poses, np.int64) for poses in np.broadcast_arrays(origins, targets))
        found = np.empty(starts.shape, np.int64)
        _look_up(legs, starts.ravel(), ends.ravel(), found.reshape(-1))
    else:
        found = legs.table[origins, targets]
    return found >> 32, found & 0xFFFFFFFF
