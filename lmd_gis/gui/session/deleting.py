"""Deleting what is selected, and saying what went with it."""

from collections.abc import Sequence
from functools import partial

from lmd_gis.dispatch.explain.descriptions import title_of
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.notices import Notices
from lmd_gis.model import editing
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES, TABLES
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.project import Project

_ENDS = ("StartDepotName", "EndDepotName")
# Each is a button.
_MOST_OTHER_DEPOTS = 2
_MOST_NAMED = 2


class Deleting:
    def __init__(self, derived: Derived, notices: Notices) -> None:
        self.derived, self.notices, self.document = derived, notices, derived.document

    def delete_selection(self) -> None:
        table, rows = self.document.selection.table, self.document.selection.rows
        if table is DEPOTS and self._ends_at(rows):
            self._ask_about_routes(rows)
        elif table is ORDERS and (partners := self._partners_left_by(rows)):
            effect = "Those of a pair go together. To keep one, undo this and Unpair them first."
            self._delete(self.document.project, table, [*rows, *partners], effect)
        elif rows:
            self._delete(self.document.project, table, rows)

    def _partners_left_by(self, orders: Sequence[int]) -> list[int]:
        """Alone, a pair's delivery would be planned from the depot, with goods that nobody collects."""
        plan_view = self.derived.plan_view
        return [row for row in plan_view.with_partners(orders) if row not in orders and not plan_view.live.is_done[row]]

    def _ends_at(self, depots: Sequence[int]) -> list[tuple[int, str]]:
        """The cells of Routes that would name no depot any more."""
        plan_view, gone = self.derived.plan_view, editing.names_that_go(self.document.project, DEPOTS, depots)
        return [(row, end) for end in _ENDS for row, name in enumerate(plan_view.given(ROUTES, end)) if name in gone]

    def _ask_about_routes(self, depots: Sequence[int]) -> None:
        """Left with no depot, routes would begin at their first order, and nothing would look wrong."""
        cells, names = self._ends_at(depots), self.derived.plan_view.names(DEPOTS)

        def delete(instead: str | None) -> None:
            project = editing.set_cells(self.document.project, ROUTES, dict.fromkeys(cells, instead))
            effect = f"Its routes now use {instead}." if instead else "Its routes now do without a depot there."
            self._delete(project, DEPOTS, depots, effect)

        others = [name for row, name in enumerate(names) if name and row not in depots][:_MOST_OTHER_DEPOTS]
        routes = counted(len({row for row, _ in cells}), "route")
        self.notices.say(
            f"{listed(filter(None, names[list(depots)]), most=3)} is the start or end of {routes}, and is not deleted "
            "yet. To move it, drag it.",
            "warning",
            *((f"Delete, and use {name}", partial(delete, name)) for name in others),
            ("Delete, and use no depot", partial(delete, None)),
        )

    def _delete(self, project: Project, table: Table, rows: Sequence[int], effect: str = "") -> None:
        plan_view, after = self.derived.plan_view, editing.delete_rows(project, table, rows)
        what = (
            listed(title_of(plan_view, table, row) for row in rows)
            if len(rows) <= _MOST_NAMED
            else counted(len(rows), table.noun)
        )
        lost = ((other, len(project[other]) - len(after[other])) for other in TABLES if other is not table)
        along = listed(counted(count, other.noun) for other, count in lost if count)
        if table is ROUTES and (freed := sum(len(plan_view.stops.get(route, ())) for route in rows)):
            effect = f"That leaves {counted(freed, 'order')} without a route until you re-plan."
        self.document.push(
            f"Delete {counted(len(rows), table.noun)}", self.document.version.after_deleting(after, table, rows)
        )
        # The notice goes with the next edit, so while it shows, this is the history's last step.
        text = f"Deleted {what}{f', with {along}' if along else ''}. {effect}"
        self.notices.say(text.strip(), "warning" if effect else "info", ("Undo", self.document.history.undo))
