"""What tags mean to one travel mode: where it may go, which way, and where it may stop."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from lmd_gis.model.settings import DEFAULT_SPEEDS, DEFAULTS, Settings
from lmd_gis.model.vehicle_kinds import is_motor
from lmd_gis.streets.network.conditions import CONDITIONAL, Situation, Stance, Truth, with_conditions
from lmd_gis.streets.network.size_limits import fits
from lmd_gis.streets.network.speeds import Speeds
from lmd_gis.streets.osm.tags import (
    ACCESS_KEYS,
    LIMIT_KEYS,
    Access,
    Tags,
    access_of,
    is_one_way_by_nature,
    one_way_allows,
    street_class,
    words,
)

SIDES = ("forward", "backward")
# On the impedance: a private street is worth a long detour unless a stop is on it, and an alley is no short cut.
_LOCAL_WEIGHT, _ALLEY_WEIGHT = 10.0, 2.0

_MOTORWAYS = {"motorway", "motorway_link"}
FOOTPATHS = {"footway", "cycleway", "path", "steps", "pedestrian", "bridleway"}
_CLOSED_CLASSES = {
    "van": FOOTPATHS | {"track", "busway"},
    "truck": FOOTPATHS | {"track", "busway"},
    "bike": {"footway", "steps", "pedestrian", "bridleway", "busway"},
    "walk": {"busway"},
}
_TOO_ROUGH = dict.fromkeys(("van", "truck"), ("very_horrible", "impassable")) | {"bike": ("impassable",), "walk": ()}
_ALLEYS = {"alley", "driveway", "parking_aisle"}
_CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate"}
_PASSABLE = {"cattle_grid", "toll_booth", "entrance", "arch", "sally_port", "border_control", "height_restrictor"}
_PASSABLE |= {"no", "coupure", "spikes"}
# As in OSRM's car profile.
GATE_SECONDS, _SIGNAL_SECONDS = 60.0, 2.0

# With the mode's own, the keys that any rule reads, up to their first colon.
_READ_KEYS = {"highway", "route", "ferry", "service", "junction", "oneway", "cycleway", "motorroad", "area", "bridge"}
_READ_KEYS |= {"tunnel", "smoothness", "impassable", "status", "maxspeed", "foot", "bicycle", "hgv", *LIMIT_KEYS}
_READ_KEYS |= {"barrier", "bollard", "kerb", "locked", "railway", "opening_hours"}


class WayRule(NamedTuple):
    """By direction. A weight multiplies the impedance, and is 0 where the way is never open."""

    forward_weight: float = 0.0
    backward_weight: float = 0.0
    forward_speed: float = 1.0  # metres a second
    backward_speed: float = 1.0
    stoppable: bool = False
    depends_on_day: bool = False


class NodeRule(NamedTuple):
    closed: bool
    guarded: bool  # it lets through only those who stop behind it
    seconds: float
    depends_on_day: bool


@dataclass(frozen=True)
class Mode:
    """The settings that shape a network."""

    name: str
    sizes: tuple[tuple[str, float], ...]
    speeds: Speeds

    @classmethod
    def of(cls, settings: Settings) -> "Mode":
        name = settings.travel_mode
        sizes = tuple(settings.size_of(name).items())
        if settings.uses_limits:
            by_class = tuple((DEFAULT_SPEEDS | dict(settings.speeds or {})).items())
            return cls(name, sizes, Speeds(name, float(settings.maxspeed_factor), by_class))
        speeds = Speeds(name, float(DEFAULTS["maxspeed_factor"]), tuple(DEFAULT_SPEEDS.items()), is_motor(name))
        return cls(name, sizes, speeds)

    @property
    def is_motor(self) -> bool:
        return is_motor(self.name)

    @property
    def keys(self) -> tuple[str, ...]:
        return ACCESS_KEYS[self.name]

    def relevant(self, tags: Tags) -> Tags:
        """Without names and the like, so that most ways have the same."""
        return {key: tags[key] for key in filter(_test_of_keys(self.name), tags)}

    def situation(self, stance: Stance, hours: Callable[[str], Truth] = lambda _: Truth.UNLIKELY) -> Situation:
        """Without `hours`, at no particular time."""
        return Situation(dict(self.sizes), hours, stance)

    def way_rule(self, tags: Tags) -> WayRule:
        """What holds on the best of days."""
        kind = street_class(tags)
        best = self.way_access(tags, self.situation(Stance.LENIENT))
        if not any(best):
            return WayRule()
        worst = self.way_access(tags, self.situation(Stance.STRICT))
        is_structure = tags.get("bridge", "no") != "no" or tags.get("tunnel", "no") != "no"
        forward_speed, backward_speed = (
            self.speeds.along(tags, side, self.situation(Stance.GUESSING)) for side in SIDES
        )
        return WayRule(
            self.weight(tags, best[0]),
            self.weight(tags, best[1]),
            forward_speed,
            backward_speed,
            stoppable=not (is_structure or _is_for_motors_only(tags) or kind == "ferry"),
            depends_on_day=best != worst or any(key.startswith("maxspeed") and CONDITIONAL in key for key in tags),
        )

    def node_rule(self, tags: Tags) -> NodeRule:
        best, worst = (self.node_access(tags, self.situation(stance)) for stance in (Stance.LENIENT, Stance.STRICT))
        if "barrier" in tags:
            seconds = GATE_SECONDS * (tags["barrier"] in _GATES and self.is_motor)
        else:
            seconds = _SIGNAL_SECONDS * (tags.get("highway") in ("traffic_signals", "stop") and self.name != "walk")
        return NodeRule(best is Access.CLOSED, best is Access.LOCAL, seconds, best != worst)

    def weight(self, tags: Tags, access: Access) -> float:
        is_alley = tags.get("highway") == "service" and tags.get("service") in _ALLEYS
        return (0.0, _LOCAL_WEIGHT, 1.0)[access] * (_ALLEY_WEIGHT if is_alley else 1)

    def way_access(self, tags: Tags, situation: Situation) -> tuple[Access, Access]:
        """Along the way's nodes and against them."""
        kind = street_class(tags)
        if kind not in DEFAULT_SPEEDS or self._is_unfit(tags) or (kind == "ferry" and situation.is_shut(tags)):
            return Access.CLOSED, Access.CLOSED
        is_open = kind not in _CLOSED_CLASSES[self.name] and not (self.is_motor and _is_passenger_ferry(tags))
        is_wide = kind in ("track", "pedestrian", "ferry")
        most = Access.LOCAL if self.is_motor and tags.get("area") == "yes" else Access.OPEN
        forward, backward = (
            min(most, self._access(tags, side, situation, is_open, is_wide))
            if self._may_head(tags, side, situation)
            else Access.CLOSED
            for side in SIDES
        )
        return forward, backward

    def node_access(self, tags: Tags, situation: Situation) -> Access:
        barrier = tags.get("barrier")
        if barrier is not None and situation.is_shut(tags):
            return Access.CLOSED
        if barrier is None and (not self.is_motor or tags.get("highway") == "crossing" or "railway" in tags):
            # The access tags of a crossing are about those who cross.
            tags = {key: value for key, value in tags.items() if key.startswith("max")}
        is_low = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing")
        gives_way = barrier is None or barrier in _GATES or barrier in _PASSABLE or tags.get("bollard") == "rising"
        is_open = gives_way or is_low or not self.is_motor
        access = min(self._access(tags, side, situation, is_open, False) for side in SIDES)
        # Those on foot or a bike whom a locked gate admits by name can get round it.
        if self.is_motor or access_of(tags.get(self.keys[0], "")) is not Access.OPEN:
            lock = situation.decide(
                tags, with_conditions(["locked"]), lambda _, value: Access.LOCAL if value == "yes" else access, access
            )
            access = min(access, lock)
        return access

    def restrictions(self, tags: Tags, situation: Situation) -> set[str]:
        """The values of a turn restriction, such as no_left_turn, that may bind this mode."""
        if self.name == "walk" or set(words(tags.get("except", ""))) & set(self.keys):
            return set()
        named = tags["type"].partition(":")[2]
        is_ours = named in ("", "conditional", *self.keys)
        found = set()
        keys = [f"restriction:{key}" for key in self.keys] + ["restriction"] * is_ours
        for _, value, is_sure in situation.possible(tags, with_conditions(keys)):
            found |= {word for word in words(value) if word.startswith(("no_", "only_")) and "_on_red" not in word}
            if is_sure:
                break
        return found

    def _is_unfit(self, tags: Tags) -> bool:
        """Whatever its access tags say."""
        if tags.get("smoothness") in _TOO_ROUGH[self.name]:
            return True
        if self.name != "walk" and (tags.get("impassable") == "yes" or tags.get("status") == "impassable"):
            return True
        return tags.get("service") == "emergency_access" if self.is_motor else _is_for_motors_only(tags)

    def _access(self, tags: Tags, side: str, situation: Situation, is_open: bool, is_wide: bool) -> Access:
        """By the access tags and the limits. What only a delivery may use is local."""

        def meaning(key: str, value: str) -> Access | None:
            # On a footway, `access` speaks of those who may use footways.
            if key.startswith("access") and not is_open:
                opens = is_wide and {"yes", "delivery", "destination"} & set(words(value))
                return access_of(value) if opens else Access.CLOSED
            return access_of(value)

        keys = _access_keys(self.name, side)
        passing, delivering = (
            case.decide(tags, keys, meaning, Access.OPEN if is_open else Access.CLOSED)
            if not self.is_motor or fits(tags, self.name, side, case)
            else Access.CLOSED
            for case in (situation, replace(situation, delivering=True))
        )
        return min(delivering, max(passing, Access.LOCAL))

    def _may_head(self, tags: Tags, side: str, situation: Situation) -> bool:
        if self.name == "walk":
            return True
        backward = side == "backward"
        keys = [f"oneway:{key}" for key in self.keys[:-1]] + ["oneway"]
        is_free = not (backward and is_one_way_by_nature(tags))
        if self.name == "bike" and _has_contraflow(tags, side):
            keys, is_free = keys[:1], True
        return situation.decide(tags, with_conditions(keys), lambda _, value: one_way_allows(value, backward), is_free)


@cache
def _test_of_keys(mode: str) -> Callable[[str], bool]:
    """Whether any rule reads a key."""
    return cache(lambda key: key.partition(":")[0] in (*_READ_KEYS, *ACCESS_KEYS[mode]))


@cache
def _access_keys(mode: str, side: str) -> tuple[str, ...]:
    return with_conditions(key + way for key in ACCESS_KEYS[mode] for way in (f":{side}", ""))


def _is_for_motors_only(tags: Tags) -> bool:
    return tags.get("highway") in _MOTORWAYS or tags.get("motorroad") == "yes"


def _is_passenger_ferry(tags: Tags) -> bool:
    """Unless a tag for motor vehicles says otherwise. One that carries lorries carries vans."""
    takes_people = any(access_of(tags.get(key, "")) for key in ("foot", "bicycle")) or tags.get("ferry") in FOOTPATHS
    return street_class(tags) == "ferry" and takes_people and not access_of(tags.get("hgv", ""))


def _has_contraflow(tags: Tags, side: str) -> bool:
    against = "-1" if side == "backward" else "yes"
    return access_of(tags.get(f"bicycle:{side}", "")) is Access.OPEN or any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in (against, "no")
        for key in _CYCLEWAY_KEYS
    )
