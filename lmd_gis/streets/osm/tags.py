"""Reading the values of tags, whatever the travel mode."""

import re
from enum import IntEnum

Tags = dict[str, str]

# The kinds of traffic that each travel mode belongs to, the narrowest first.
ACCESS_KEYS = {
    "van": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "truck": ("hgv", "motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "walk": ("foot", "access"),
}
TRAFFIC_KEYS = frozenset(key for keys in ACCESS_KEYS.values() for key in keys)
# What each limit measures.
LIMIT_KEYS = {"maxheight": "height", "maxwidth": "width", "maxlength": "length"}
LIMIT_KEYS |= dict.fromkeys(("maxweight", "maxweightrating", "maxgcweight"), "weight")


class Access(IntEnum):
    CLOSED = 0
    LOCAL = 1  # for its own stops
    OPEN = 2


_CLOSING = "no agricultural forestry emergency emergency_access psv bus minibus taxi share_taxi military hov disabled"
_LOCAL = "private destination delivery customers permit residents local license restricted"
_DISCOURAGING = "discouraged unsuitable use_sidepath"
_ACCESS = dict.fromkeys(_CLOSING.split(), Access.CLOSED)
_ACCESS |= dict.fromkeys([*_LOCAL.split(), *_DISCOURAGING.split()], Access.LOCAL)
_ACCESS |= dict.fromkeys(("yes", "designated", "permissive", "official"), Access.OPEN)

# Whether each value allows driving along the way's nodes, and against them.
_ONE_WAYS = dict.fromkeys(("yes", "true", "1"), (True, False)) | dict.fromkeys(("-1", "reverse"), (False, True))
_ONE_WAYS |= dict.fromkeys(("no", "false", "0", "alternating"), (True, True)) | {"reversible": (False, False)}


def words(value: str) -> list[str]:
    return re.findall(r"[^\s;,]+", value.lower())


def access_of(value: str) -> Access | None:
    """Of a list the most open counts. None if it says nothing."""
    return max((_ACCESS[word] for word in words(value) if word in _ACCESS), default=None)


def one_way_allows(value: str, backward: bool) -> bool | None:
    """Of a list all must allow it. None if it says nothing."""
    return min((_ONE_WAYS[word][backward] for word in words(value) if word in _ONE_WAYS), default=None)


def street_class(tags: Tags) -> str:
    return "ferry" if tags.get("route") == "ferry" else tags.get("highway", "")


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def is_one_way_by_nature(tags: Tags) -> bool:
    return is_roundabout(tags) or tags.get("highway") == "motorway"


def one_way(tags: Tags) -> int:
    """For traffic in general: 1 along the way's nodes only, -1 against them only, else 0."""
    forward, backward = _ONE_WAYS.get(tags.get("oneway", ""), (True, not is_one_way_by_nature(tags)))
    return forward - backward
