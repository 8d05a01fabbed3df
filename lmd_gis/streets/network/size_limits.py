"""Whether a vehicle is small and light enough for a way or a node."""

from functools import cache

from lmd_gis.model.vehicle_kinds import USUAL_SIZES
from lmd_gis.streets.network.conditions import CONDITIONAL, Situation, Stance
from lmd_gis.streets.osm.measures import size
from lmd_gis.streets.osm.tags import ACCESS_KEYS, LIMIT_KEYS, Tags, words

_NO_LIMIT = {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited"}
# Lets a vehicle of the very size pass, whatever a change of unit has done to the last digit.
_ROUNDING = 1e-9


@cache
def _keys(limit: str, mode: str, side: str, delivering: bool) -> tuple[tuple[str, ...], ...]:
    """The keys of the legal limit and of the physical one, the most specific first."""
    sides = (f":{side}", "")
    classes = [f":{name}" for name in ("hgv", "goods", *ACCESS_KEYS["van"][:-1]) if name != "hgv" or mode == "truck"]
    legal = [f"{limit}{kind}{way}" for kind in (*classes, ":legal", "") for way in sides]
    exempting = [f"{limit}:delivery", f"{limit}:destination"] if delivering else []
    physical = (f"{limit}:physical:{side}", f"{limit}:{side}:physical", f"{limit}:physical")
    return (*exempting, *(key + CONDITIONAL for key in legal), *legal), physical


def fits(tags: Tags, mode: str, side: str, situation: Situation) -> bool:
    """Only a strict reading is stopped by a limit that cannot be read."""
    if tags.get("barrier") == "height_restrictor" and not any(key.startswith("maxheight") for key in tags):
        tags = tags | {"maxheight": "unknown"}

    def allows(key: str, value: str) -> bool:
        dimension = LIMIT_KEYS[key.partition(":")[0]]
        own, parts = situation.sizes[dimension], [part.strip() for part in value.lower().split(";")]
        if "below_default" in parts and (mode == "truck" or own >= USUAL_SIZES["truck"][dimension]):
            return False
        figures = [size(part, dimension) for part in parts if part not in _NO_LIMIT and part != "below_default"]
        if None in figures and situation.stance is Stance.STRICT:
            return False
        # Mappers write 0 for no limit.
        return all(own <= figure + _ROUNDING for figure in figures if figure)

    for limit in LIMIT_KEYS.keys() & {key.partition(":")[0] for key in tags}:
        legal, physical = _keys(limit, mode, side, situation.delivering)
        is_exempt = situation.delivering and {"delivery", "destination"} & set(words(tags.get(f"{limit}:except", "")))
        if not all(situation.decide(tags, keys, allows, True) for keys in (() if is_exempt else legal, physical)):
            return False
    return True
