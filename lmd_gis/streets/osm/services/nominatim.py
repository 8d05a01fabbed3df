"""The places that a name may mean."""

import json
import time
from typing import Any

from lmd_gis.model.problems import InputError
from lmd_gis.streets.geometry import widened
from lmd_gis.streets.osm.errors import DownloadError
from lmd_gis.streets.osm.services.areas import Place
from lmd_gis.streets.osm.services.server import Server
from lmd_gis.streets.osm.services.urls import NOMINATIM_POLICY

# Enough to show that a name is ambiguous, and few enough to read.
_MOST_MATCHES = 5
# Streets at the edge of a place need those just beyond it, to turn round on.
_MARGIN_METERS = 500
# The policy allows one request a second, and a script may look up one name after another.
_SECONDS_BETWEEN = 1


class Nominatim(Server):
    policy = NOMINATIM_POLICY
    instead = "Give the area's bounds, take the area around the orders, or use another place server."

    def places(self, name: str) -> list[Place]:
        """The likeliest first."""
        time.sleep(_SECONDS_BETWEEN)
        question = {"q": name, "format": "json", "limit": _MOST_MATCHES}
        answer = self.ask("GET", "search", f"Looking up the place at {self.host}", None, params=question)
        try:
            matches = sorted(json.loads(answer), key=lambda match: -float(match.get("importance") or 0))
            found = [_place(match, name) for match in matches]
        except (ValueError, TypeError, KeyError, AttributeError):
            raise DownloadError(f"{self.host} sent no list of places. Check the place server's address.") from None
        if not found:
            raise InputError(f'No place named "{name}" was found. Add its region or country, or give bounds.')
        return list(dict.fromkeys(found))


def _place(match: dict[str, Any], name: str) -> Place:
    south, north, west, east = map(float, match["boundingbox"])
    return Place(str(match.get("display_name") or name), widened((west, south, east, north), _MARGIN_METERS))
