"""A vehicle that cannot go on."""

from qtpy.QtWidgets import QComboBox, QLabel, QListWidget, QRadioButton, QWidget

from lmd_gis.dispatch.explain.descriptions import goods_text, order_title, title_of
from lmd_gis.dispatch.live.breakdown import could_fetch, failed_on_board, on_board, ride_deadlines
from lmd_gis.dispatch.live.second_trips import GUESSED_SECONDS
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.entries import read_moment
from lmd_gis.gui.panels.editors import MomentEdit
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, label, row
from lmd_gis.model.catalogue import ORDERS, PINNING_RULES, ROUTES
from lmd_gis.model.problems import InputError, counted, listed
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved

# To fetch the goods, for a start.
_USUAL_SECONDS = 45 * 60
_BACK = "Back at the depot"


class BreakdownDialog(Form):
    def __init__(self, parent: QWidget, session: Session, solved: Solved, route: int) -> None:
        plan_view, self.day = session.derived.plan_view, solved.prepared.day
        name, rows = title_of(plan_view, ROUTES, route), on_board(solved, route)
        super().__init__(parent, f"{name} has broken down", "End its day and re-plan")
        self.session, self.route, self.asked_in = session, route, session.document.version
        self.goods = QListWidget()
        ends = self.day[ORDERS]["TimeWindowEnd"][rows].dropna().to_dict() | ride_deadlines(solved, rows)
        for order in rows:
            due = order in ends and f"due by {local_time(ends[order], self.day.time_zone):%H:%M}"
            parts = (
                order_title(plan_view, order),
                due or "",
                goods_text(plan_view, [order]),
                plan_view.addresses[order],
            )
            self.goods.addItem(" · ".join(filter(None, parts)))
        self.returned = configured(
            QRadioButton("Return them to the depot for the others. They are there at"), checked=True
        )
        self.left = QRadioButton("Leave them on it. They are carried over to the next day")
        self.back = configured(MomentEdit(ORDERS.inputs["InboundArriveTime"], session.theme.faint), maximumWidth=90)
        self.back.setText(f"{local_time((self.day.now or 0) + _USUAL_SECONDS, self.day.time_zone):%H:%M}")
        self.fetching = QComboBox()
        at_work, finished = could_fetch(solved, route)
        if finished:
            self.fetching.addItem("any vehicle, also one that is back already", [*at_work, *finished])
        if at_work:
            self.fetching.addItem("any vehicle that is still at work", at_work)
        for other in finished:
            self.fetching.addItem(f"{title_of(plan_view, ROUTES, other)}, which goes out again", [other])
        self.fetching.addItem("only a vehicle that may reload already", [])
        self.returned.toggled.connect(self.fetching.setEnabled)
        self.returned.toggled.connect(self.back.setEnabled)
        total = goods_text(plan_view, rows)
        heading = f"It has the goods for {counted(len(rows), 'order')}{total and f': {total}'}."
        orders = self.day[ORDERS]
        is_pinned = (orders["RouteName"] == self.day[ROUTES]["Name"][route]) & orders["AssignmentRule"].isin(
            PINNING_RULES
        )
        pinned = listed(orders["Name"][is_pinned & ~orders["is_done"]], most=8)
        freed = label(f"Pinned to it, and then free for any other vehicle: {pinned}." * bool(pinned), "error")
        undelivered = listed(order_title(plan_view, order) for order in failed_on_board(solved, route))
        failed = [label(f"It also has what it could not deliver to {undelivered}.")] if undelivered else []
        if rows:
            fetched = row(configured(QLabel("and are fetched by"), indent=24), self.fetching, None)
            returned = row(self.returned, self.back, None)
            eased = f"For today they may start later, and reload in their loading time or {GUESSED_SECONDS // 60} min."
            self.lay_out(
                label(heading),
                self.goods,
                returned,
                fetched,
                configured(label(eased, "faint"), indent=24),
                self.left,
                *failed,
                freed,
            )
        else:
            self.lay_out(label("It has no goods on board that are still to be delivered."), *failed, freed)
        self.setMinimumWidth(640)

    def apply(self) -> bool:
        document, back = self.session.document, None
        if self.returned.isChecked():
            back = read_moment(_BACK, self.back.text(), self.day)
            if back < (self.day.now or back):
                raise InputError(f"{_BACK}: {self.back.text()} is past. Give a time from now on.")
        named = [self.route, *(self.fetching.currentData() if self.goods.count() else ())]
        route, *fetching = (document.version.route_of(self.asked_in, each) for each in named)
        self.session.reporting.broken_down(route, back, fetching)
        return True
