"""Where a driver needs an instruction along a path, and which."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lmd_gis.streets.network.edges import FERRY, MINOR, MOTORWAY, RAMP, ROUNDABOUT, Network

# ArcGIS's DirectionPointType. A turn's code is its side plus its kind.
STRAIGHT, ENTER_ROUNDABOUT, U_TURN = 52, 103, 104
LEFT, RIGHT = 200, 300
FORK, TAKE_RAMP, BEAR, TURN, SHARP = 0, 1, 4, 5, 6

# Where a driver stops calling it straight on, bearing off, and a plain turn.
_STRAIGHT_DEGREES, _BEAR_DEGREES, _TURN_DEGREES = 25, 55, 135
# Two exits that both lie this near straight ahead look like a fork.
_FORK_DEGREES = 35
_VERBS = {FORK: "Keep {side}", TAKE_RAMP: "Take the ramp on the {side}", BEAR: "Bear {side}", TURN: "Turn {side}"}
_VERBS[SHARP] = "Turn sharp {side}"
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
# The plans of one day mostly take the same turns, and barriers leave the network as it is.
_known_turns: WeakKeyDictionary[Network, dict[tuple[int, int], tuple[int, str, str] | None]] = WeakKeyDictionary()


class Manoeuvre(NamedTuple):
    step: int  # the index of the first directed edge after it
    code: int
    text: str
    street: str


def compass(azimuth: float) -> str:
    return _COMPASS[round(azimuth / 45) % 8]


def ordinal(number: int) -> str:
    return f"{number}{'th' if number // 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


class Guide:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._known = _known_turns.setdefault(network, {})
        self._names, self._traits = network.names.tolist(), network.traits.tobytes()

    def street(self, directed: int) -> str:
        return self._names[self.network.name[directed // 2]]

    def _has(self, directed: int, trait: int) -> bool:
        return bool(self._traits[directed // 2] & trait)

    def manoeuvres(self, driven: Sequence[int]) -> Iterator[Manoeuvre]:
        """For the directed edges of one leg. An edge that barriers cut in pieces repeats."""
        step = 1
        while step < len(driven):
            before, after = driven[step - 1], driven[step]
            if (
                self._traits[after // 2] & ROUNDABOUT
                and after // 2 != before // 2
                and (step == 1 or not self._has(before, ROUNDABOUT))
            ):
                entry = step
                text, step = self._roundabout(driven, step)
                yield Manoeuvre(entry, ENTER_ROUNDABOUT, text, self.street(driven[min(step, len(driven) - 1)]))
            elif before != after:
                if (before, after) not in self._known:
                    turn = self._turn(before, after)
                    self._known[before, after] = turn and (*turn, self.street(after))
                if found := self._known[before, after]:
                    yield Manoeuvre(step, *found)
            step += 1

    def _roundabout(self, driven: Sequence[int], step: int) -> tuple[str, int]:
        """The instruction, and the step at which the path has left the roundabout."""
        step, exits = step + (not self._has(driven[step - 1], ROUNDABOUT)), 0
        while step < len(driven):
            if driven[step] != driven[step - 1]:
                if not self._has(driven[step], ROUNDABOUT):
                    onto = f" onto {street}" if (street := self.street(driven[step])) else ""
                    return f"At the roundabout, take the {ordinal(exits + 1)} exit{onto}", step
                exits += int(self.network.node_exits[self.network.ends.ravel()[driven[step]]])
            step += 1
        return "Enter the roundabout", step

    def _turn(self, before: int, after: int) -> tuple[int, str] | None:
        street, azimuths = self.street(after), self.network.azimuths
        if after == before ^ 1:
            return U_TURN, "Turn round" + (f" and go back along {street}" if street else "")
        if self._has(after, FERRY):
            stays_aboard = self._has(before, FERRY) and street == self.street(before)
            return None if stays_aboard else (STRAIGHT, "Take the ferry" + (f": {street}" if street else ""))
        if self._has(before, FERRY):
            return STRAIGHT, "Leave the ferry" + (f" onto {street}" if street else "")

        def angle_to(exit: int) -> float:
            return (azimuths[exit, 0] - azimuths[before, 1] + 180) % 360 - 180

        others = [exit for exit in self.network.exits(before) if exit not in (after, before ^ 1)]
        # Nobody mistakes a driveway for the street.
        rivals = [angle_to(exit) for exit in others if self._has(after, MINOR) or not self._has(exit, MINOR)]
        angle, is_same_street = angle_to(after), street == self.street(before)
        onto = "" if not street else f" to stay on {street}" if is_same_street else f" onto {street}"
        nearest = min(rivals, key=lambda rival: abs(rival - angle), default=None)
        is_obvious = all(abs(rival) > abs(angle) + _STRAIGHT_DEGREES for rival in rivals)
        at_junction = self.network.degree[self.network.ends[after // 2, after % 2]] >= 3
        if self._has(after, RAMP) and not self._has(before, RAMP) and nearest is not None:
            kind, to_the_right = TAKE_RAMP, angle > nearest
        elif nearest is not None and max(abs(angle), abs(nearest)) < _FORK_DEGREES and not is_obvious:
            if is_same_street and street and all(self.street(exit) != street for exit in others):
                return None
            kind, to_the_right = FORK, angle > nearest
        elif abs(angle) < _STRAIGHT_DEGREES or not at_junction or (self._has(after, MOTORWAY) and not rivals):
            return (STRAIGHT, f"Continue{onto}") if street and not is_same_street else None
        elif is_same_street and is_obvious and (street or abs(angle) < _BEAR_DEGREES):
            return None
        else:
            kind = BEAR if abs(angle) < _BEAR_DEGREES else TURN if abs(angle) < _TURN_DEGREES else SHARP
            to_the_right = angle > 0
        return (RIGHT if to_the_right else LEFT) + kind, _VERBS[kind].format(
            side="right" if to_the_right else "left"
        ) + onto
