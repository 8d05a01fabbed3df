"""An order that comes in while the vehicles are out."""

from functools import partial
from typing import Any

from qtpy.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QRadioButton, QWidget

from lmd_gis.dispatch.texts import VEHICLE_KINDS
from lmd_gis.gui.dialogs.form import Form, quantity_titles
from lmd_gis.gui.entries import read_entry, read_moment
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.map.tools.adding import PlaceTool
from lmd_gis.gui.panels.editors import MomentEdit
from lmd_gis.gui.widgets import column, configured, label
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS, ROUTES
from lmd_gis.model.columns.jobs import names_a_depot
from lmd_gis.model.editing import add_rows, column_of, free_names
from lmd_gis.model.fields import Kind
from lmd_gis.model.problems import InputError
from lmd_gis.model.settings import si_factor, title_with_unit
from lmd_gis.model.validation.wanted_vehicles import kept_to_a_kind
from lmd_gis.model.values.numbers import figure
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved

Row = dict[str, Any]
_LABELS = {"TimeWindowEnd": "Be there by", "ServiceTime": "Time at the stop", "Customer": "Customer"}
_LABELS |= {"Phone": "Phone", "Note": "Note for the driver"}
_RIDE, _RIDE_TITLE = ORDER_PAIRS.inputs["MaxTransitTime"], "Longest ride"
_READY, _READY_TITLE = ORDERS.inputs["TimeWindowStart"], "Ready at"


class RushDialog(Form):
    def __init__(self, parent: QWidget, canvas: Canvas, solved: Solved) -> None:
        super().__init__(parent, "Rush order", "Add and re-plan")
        self.canvas, self.session = canvas, canvas.session
        project, color = self.session.document.project, self.session.theme.faint
        clock, day = self.session.clock, solved.prepared.day
        self.name = QLineEdit(free_names(project, ORDERS, stem="Rush")[0])
        self.address = QLineEdit(placeholderText="Or leave it empty, and click on the map next")
        self.now = MomentEdit(ORDERS.inputs["TimeWindowStart"], color)
        self._reading = f"{local_time(day.now or clock.wall(), day.time_zone):%H:%M}"
        self.now.setText(self._reading)
        self.from_depot = configured(QRadioButton("Its goods must be loaded at the depot"), checked=True)
        self.on_the_way = QRadioButton("It is a pickup, so a van that is out can call")
        self.paired = QRadioButton("Its goods are collected at another address")
        self.origin, self.sending, self.ride = QLineEdit(), QLineEdit(), QLineEdit(placeholderText="no limit")
        self.ready = MomentEdit(_READY, color)
        self.ready.setPlaceholderText("now")
        self.titles = _LABELS | {
            f"DeliveryQuantity_{n}": title for n, title in quantity_titles("Load", project).items()
        }
        self.editors = {name: QLineEdit() for name in self.titles}
        self.editors["TimeWindowEnd"] = MomentEdit(ORDERS.inputs["TimeWindowEnd"], color)
        self.editors["TimeWindowEnd"].setPlaceholderText("any time")
        if len(services := day[ORDERS]["ServiceTime"]):
            usual = services.median() / si_factor(Kind.DURATION, day.settings)
            self.editors["ServiceTime"].setText(figure(float(usual)))
        self.kind = QComboBox()
        self.kind.addItem("Any")
        for mode in dict.fromkeys(day[ROUTES]["TravelMode"]):
            self.kind.addItem(VEHICLE_KINDS[mode], mode)
        form = QFormLayout()
        form.addRow("Name", self.name)
        form.addRow("Address", self.address)
        for name, editor in self.editors.items():
            form.addRow(title_with_unit(self.titles[name], ORDERS.inputs[name], project.settings), editor)
        form.addRow("Vehicle", self.kind)
        form.setRowVisible(self.kind, self.kind.count() > 2)
        form.addRow(column(self.from_depot, self.on_the_way, self.paired, margin=4))
        for title, editor in (
            ("Collect at", self.origin),
            ("From whom", self.sending),
            (_READY_TITLE, self.ready),
            (title_with_unit(_RIDE_TITLE, _RIDE, project.settings), self.ride),
        ):
            form.addRow(title, editor)
            form.setRowVisible(editor, False)
            self.paired.toggled.connect(partial(form.setRowVisible, editor))
        is_of_jobs = bool((day[ORDERS]["pair"] >= 0).mean() > 0.5)
        # A courier's riders wait at the depot between jobs. Other drivers have gone home.
        self.recalls = configured(QCheckBox("A vehicle that is back may go out again"), checked=is_of_jobs)
        form.addRow(self.recalls)
        form.addRow("It is now", self.now)
        self.lay_out(form, label("What has happened by then stays as it is, and goods stay on their vans.", "faint"))
        # Only once they are laid out do the buttons exclude each other.
        if is_of_jobs:
            self.paired.setChecked(True)
        self.setMinimumWidth(500)
        self.address.setFocus()

    def apply(self) -> bool:
        session, name = self.session, self.name.text().strip()
        if session.clock.day is None or not name or name in session.derived.plan_view.names(ORDERS):
            raise InputError("Give it a name that no other order has.")
        now, settings = read_moment("It is now", self.now.text(), session.clock.day), session.document.project.settings
        is_as_shown = self.now.text() == self._reading
        if session.clock.is_on and not is_as_shown and now < (session.clock.day.now or now):
            raise InputError(f"It is now: give a time after {self._reading}, on the 24-hour clock.")
        cells = {
            field: read_entry(self.titles[field], ORDERS.inputs[field], editor.text(), settings)
            for field, editor in self.editors.items()
        }
        cells |= {"Name": name, "Address": self.address.text().strip() or None}
        rows = self._rows({field: cell for field, cell in cells.items() if cell is not None})
        add = partial(_add, self.canvas, *rows, self.kind.currentData(), self.recalls.isChecked())
        if session.clock.is_on and is_as_shown:
            add()
        else:
            session.clock.set(now, not session.clock.is_on and is_as_shown and session.clock.is_today, then=add)
        return True

    def _rows(self, cells: Row) -> tuple[list[Row], list[Row]]:
        """Of Orders, and of OrderPairs."""
        if self.from_depot.isChecked():
            return [cells], []
        pickup = {field.replace("Delivery", "Pickup"): cell for field, cell in cells.items()}
        if self.on_the_way.isChecked():
            if not any(cell for field, cell in pickup.items() if field.startswith("Pickup")):
                raise InputError("Load: say how much is picked up.")
            return [pickup], []
        if not (origin := self.origin.text().strip()):
            raise InputError("Collect at: give the address.")
        project = self.session.document.project
        ready = read_entry(_READY_TITLE, _READY, self.ready.text(), project.settings)
        if names_a_depot(origin, [*filter(None, column_of(project.depots, "Name"))]):
            if self.ride.text().strip():
                raise InputError(f"{_RIDE_TITLE}: goods from the depot have none. Give Be there by instead.")
            return [cells | ({"InboundArriveTime": ready} if ready else {})], []
        pickup.pop("TimeWindowEnd", None)
        pickup |= {
            "Name": f"{cells['Name']} pickup",
            "Address": origin,
            "Customer": self.sending.text().strip() or None,
        }
        if pickup["Name"] in self.session.derived.plan_view.names(ORDERS):
            raise InputError(f"There is an order {pickup['Name']} already. Give this one another name.")
        if ready is not None:
            pickup[_READY.name] = ready
        ride = read_entry(_RIDE_TITLE, _RIDE, self.ride.text(), project.settings)
        return [cells, pickup], [{"FirstOrderName": pickup["Name"], "SecondOrderName": cells["Name"], _RIDE.name: ride}]


def _add(canvas: Canvas, orders: list[Row], pairs: list[Row], mode: str | None, recalls: bool) -> None:
    session, row, name = canvas.session, len(canvas.session.document.project.orders), orders[0]["Name"]
    project = add_rows(session.document.project, ORDERS, orders)
    if mode:
        plan_view = session.derived.plan_view
        fleet = zip(plan_view.names(ROUTES), plan_view.travel_modes, strict=True)
        project = kept_to_a_kind(project, name, mode, [route for route, own in fleet if own == mode])
    session.document.apply(f"Add {name}", add_rows(project, ORDER_PAIRS, pairs) if pairs else project)
    session.document.select(ORDERS, [row])
    recalls = recalls and bool(session.derived.plan_view.live.is_finished.any())
    replan = partial(session.reporting.replan_with_the_idle, row) if recalls else session.solving.replan
    if "Address" in orders[0]:
        replan()
    else:
        canvas.set_tool(PlaceTool(canvas.camera, ORDERS, row, then=replan))
        session.notices.say(f"Click on the map where {name} is.")
