"""Writing what was typed into cells, with what follows from it."""

from functools import partial

from lmd_gis.dispatch.edit.typed_cells import loads_of_partners, pins_for_routes, readdressed, rest_of_the_windows
from lmd_gis.gui.session import Session
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import GEOMETRY, Cells, column_of
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import listed


def write_typed(session: Session, table: Table, cells: Cells) -> None:
    document, located = session.document, session.derived.located
    project = document.project
    if table is ORDERS:
        day = located.day if located and located.project.orders is project.orders else None
        more = rest_of_the_windows(project, day, cells) | pins_for_routes(project, cells)
        cells = {**cells, **more, **loads_of_partners(project, cells)}
    moved = readdressed(project, table, cells)
    document.set_cells(table, {**cells, **{(row, GEOMETRY): None for row in moved}})
    if moved:
        names = listed(column_of(project[table], "Name")[moved], most=3)
        places = {(row, GEOMETRY): project[table].geometry[row] for row in moved}
        keep = "Keep the old place", partial(document.set_cells, table, places, "Keep the old place")
        session.notices.say(f"The new address now places {names}.", "info", keep)
