"""What a project carries beside its tables, settings and streets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd


@dataclass(frozen=True, eq=False)
class Extras:
    """All of it is saved with the project, and a change to it leaves the plan current. Each thing has a name."""

    # Layers that are only shown.
    reference_layers: Mapping[str, gpd.GeoDataFrame] = field(default_factory=dict)
    # Whole files.
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    # Small values that JSON can hold.
    notes: Mapping[str, Any] = field(default_factory=dict)
