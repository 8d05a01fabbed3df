"""Saying how far orders were dragged, and how far one now is from its address."""

from collections.abc import Sequence

import numpy as np
import shapely

from lmd_gis.dispatch.explain.descriptions import title_of
from lmd_gis.dispatch.texts import step_length
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Needs, Request
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.problems import counted
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.matching import Match
from lmd_gis.streets.geometry import meters_between

# A door may be this far from where the street file has its house.
_NEAR_METERS = 100


def tell_of_moved_orders(session: Session, rows: Sequence[int], length: str) -> None:
    plan_view, located, document = session.derived.plan_view, session.derived.located, session.document
    what = title_of(plan_view, ORDERS, rows[0]) if len(rows) == 1 else counted(len(rows), "order")
    text, undo = f"Moved the place of {what} by {length}.", ("Undo", document.history.undo)
    session.notices.say(text, "info", undo)
    if (
        len(rows) > 1
        or not (address := plan_view.addresses[rows[0]])
        or not located
        or not (streets := located.streets)
    ):
        return

    def work(progress: Progress) -> Match:
        return session.planner.stages.addresses(streets, progress).match(address)

    def merge(match: Match) -> None:
        if match.point:
            place = shapely.get_coordinates(document.project.orders.geometry[rows[0]])
            meters = meters_between(np.array([match.point]), place)[0]
            away = f"It is now {step_length(meters, plan_view.project.settings)} from its address, {address}."
            session.notices.say(f"{text} {away}", "warning" if meters > _NEAR_METERS else "info", undo)

    session.planning.submit(Request(document.version, Needs.SAME_VERSION, work, merge))
