"""A day as each kind of vehicle sees it, and those views joined into one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.day import Day
from lmd_gis.model.problems import Problem
from lmd_gis.model.validation.vehicles import kinds_of
from lmd_gis.model.vehicle_kinds import VehicleKind
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.location_problems import street_problems


def seen_by(day: Day, kind: VehicleKind) -> Day:
    """With the kind's mode and size as the settings, and the routes of other kinds excluded."""
    routes = day[ROUTES]
    excluded = routes["excluded"] | np.array([own != kind for own in kinds_of(routes)], bool)
    tables = day.tables | {ROUTES: routes.assign(excluded=excluded)}
    return replace(day, tables=tables, settings=day.settings.for_kind(kind))


def joined(day: Day, kinds: Sequence[LocatedDay], problems: Sequence[Problem]) -> LocatedDay:
    """The whole fleet's day, with the problems of locating after those given."""
    if len(kinds) == 1:
        return replace(kinds[0], problems=(*problems, *street_problems(kinds[0])))
    fleet = replace(kinds[0], day=replace(day, settings=kinds[0].day.settings), each_kind=tuple(kinds))
    own = [replace(kind, problems=tuple(street_problems(kind, fleet))) for kind in kinds]
    return replace(fleet, each_kind=tuple(own), problems=(*problems, *of_fleet(own, [kind.problems for kind in own])))


def of_fleet(kinds: Sequence[LocatedDay], problems: Sequence[Sequence[Problem]]) -> Iterator[Problem]:
    """Each kind's problems, said once. One that only some kinds have names their routes."""
    holders: dict[Problem, list[LocatedDay]] = {}
    for kind, own in zip(kinds, problems, strict=True):
        for problem in dict.fromkeys(own):
            holders.setdefault(problem, []).append(kind)
    for problem, having in holders.items():
        is_shared = len(having) == len(kinds)
        yield problem if is_shared else replace(problem, message=LocatedDay.said_of(having, problem.message))
