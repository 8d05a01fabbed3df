"""Laying learned speeds on a network, which need not be the one that they were learned on."""

import numpy as np

from lmd_gis.model.learned_speeds import LearnedSpeeds, Street
from lmd_gis.streets.geometry import meters_per_unit, ranges, to_plane
from lmd_gis.streets.network.edges import FERRY, Network
from lmd_gis.streets.network.measured_speeds import STREET_CLASSES

# Streets of one rank are alike in their traffic.
FAST, MAIN, MINOR, LANE = range(4)
_RANKS = dict.fromkeys(("motorway", "trunk"), FAST) | dict.fromkeys(("primary", "secondary", "tertiary"), MAIN)
_RANKS |= dict.fromkeys(("unclassified", "residential", "living_street", "road", "busway"), MINOR)
_RANK_OF_CLASS = np.array([_RANKS.get(kind.removesuffix("_link"), LANE) for kind in STREET_CLASSES])

# A mapper who redraws a street moves it by less than this, and a street beside it lies further off.
_SAME_STREET_METERS = 12.0
# What counts as distance too: a radian between the headings, and another rank.
_HEADING_METERS, _RANK_METERS = 20.0, 10.0
# Between the points that are compared, on the learned streets and on the network's.
_LEARNED_STEP_METERS, _EDGE_STEP_METERS = 6.0, 30.0


def ranks_of(network: Network) -> np.ndarray:
    return _RANK_OF_CLASS[network.street_class]


def squares_of(network: Network, degrees: float) -> np.ndarray:
    """[edge]: the column, row and rank of its `Area`."""
    middles = network.position(np.arange(len(network.ends)), network.length / 2)
    return np.column_stack([np.floor(middles / degrees).astype(np.int64), ranks_of(network)])


def square_keys(squares: np.ndarray) -> np.ndarray:
    return squares @ [2**28, 2**4, 1]


def area_factors(network: Network, learned: LearnedSpeeds) -> np.ndarray:
    """[edge]: 1 where the fleet has not been."""
    factors = np.ones(len(network.ends))
    for degrees in sorted({area.degrees for area in learned.areas}):
        areas = [area for area in learned.areas if area.degrees == degrees]
        keys = square_keys(np.array([area[1:] for area in areas])).tolist()
        known = {key: learned.areas[area] for key, area in zip(keys, areas, strict=True)}
        factors *= [known.get(key, 1.0) for key in square_keys(squares_of(network, degrees)).tolist()]
    return factors


def with_learned_speeds(network: Network, learned: LearnedSpeeds) -> Network:
    """`network` has measured speeds. Its limits still hold, and its ferries keep their times."""
    by_class = np.array([learned.classes.get(kind, 1.0) for kind in STREET_CLASSES])
    paces = (by_class[network.street_class] * area_factors(network, learned))[:, None] / network.speed
    if learned.streets:
        paces = _street_paces(network, learned.streets, paces)
    speeds = np.minimum(1 / paces, network.tagged_speed) / learned.detours
    return network.with_rules(driven_speed=np.where((network.traits & FERRY > 0)[:, None], np.inf, speeds))


def _street_paces(network: Network, streets: list[Street], usual: np.ndarray) -> np.ndarray:
    """[edge, direction]: the mean seconds a metre along it, which are the `usual` where no learned street runs."""
    from scipy.spatial import KDTree

    coordinates = np.array([point for street in streets for point in street.points])
    street_of = np.repeat(np.arange(len(streets)), [len(street.points) for street in streets])
    scale = meters_per_unit(np.median(coordinates[:, 1]))
    spots, headings, owners, _ = _samples(to_plane(coordinates) * scale, street_of, _LEARNED_STEP_METERS)
    ranks, speeds = np.array([street[:2] for street in streets])[owners].T
    tree = KDTree(_features(spots, headings, ranks), balanced_tree=False, compact_nodes=False)
    edge_of = np.repeat(np.arange(len(network.ends)), np.diff(network.starts))
    spots, headings, edges, meters = _samples(network.plane * scale, edge_of, _EDGE_STEP_METERS)
    paces = usual.copy()
    for direction, sign in enumerate((1, -1)):
        features = _features(spots, sign * headings, ranks_of(network)[edges])
        gaps, nearest = tree.query(features, distance_upper_bound=_SAME_STREET_METERS)
        found = np.isfinite(gaps)
        whole, covered, seconds = (
            np.bincount(edges[rows], weights, len(usual))
            for rows, weights in (
                (slice(None), meters),
                (found, meters[found]),
                (found, meters[found] * 3.6 / speeds[nearest[found]]),
            )
        )
        seconds = seconds + (whole - covered) * usual[:, direction]
        np.divide(seconds, whole, out=paces[:, direction], where=covered > 0)
    return paces


def _samples(points: np.ndarray, line_of: np.ndarray, step: float) -> tuple[np.ndarray, ...]:
    """Spots along lines, with their unit headings, their lines, and the length that each stands for."""
    vectors = np.diff(points, axis=0)
    lengths = np.hypot(*vectors.T)
    counts = np.ceil(lengths / step).astype(np.int64) * (line_of[:-1] == line_of[1:])
    steps, segments = ranges(np.zeros_like(counts), counts)
    vectors, lengths, counts = vectors[segments], lengths[segments], counts[segments]
    spots = points[segments] + ((steps + 0.5) / counts)[:, None] * vectors
    return spots, vectors / lengths[:, None], line_of[segments], lengths / counts


def _features(spots: np.ndarray, headings: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    return np.column_stack([spots, headings * _HEADING_METERS, ranks * _RANK_METERS])
