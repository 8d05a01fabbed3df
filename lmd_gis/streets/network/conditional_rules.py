"""The tags that a network keeps, because what they mean depends on the day."""

import json
from typing import NamedTuple

import numpy as np

from lmd_gis.streets.osm.tags import Tags


class ConditionalRules(NamedTuple):
    ways: list[tuple[Tags, list[int]]]  # with their edges
    nodes: list[tuple[Tags, int]]
    turns: list[tuple[Tags, dict[str, list[tuple[int, ...]]]]]  # with the bans of each value that it may take

    def packed(self) -> np.ndarray:
        return np.frombuffer(json.dumps(self).encode(), np.uint8)

    @classmethod
    def unpacked(cls, packed: np.ndarray) -> "ConditionalRules":
        return cls(*json.loads(packed.tobytes()))
