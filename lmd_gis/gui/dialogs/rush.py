"""An order that comes in while the vehicles are out."""

from functools import partial
from typing import Any

from qtpy.QtWidgets import QFormLayout, QLineEdit, QRadioButton, QWidget

from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.entries import read_entry, read_moment
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.map.tools.adding import PlaceTool
from lmd_gis.gui.panels.editors import MomentEdit
from lmd_gis.gui.widgets import column, configured, label
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import add_rows, free_names
from lmd_gis.model.fields import Kind
from lmd_gis.model.problems import InputError
from lmd_gis.model.settings import si_factor, with_unit
from lmd_gis.model.values.numbers import figure
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved

_LABELS = {"TimeWindowEnd": "Be there by", "ServiceTime": "Service time", "DeliveryQuantity_1": "Quantity"}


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
        self.editors = {name: QLineEdit() for name in _LABELS}
        self.editors["TimeWindowEnd"] = MomentEdit(ORDERS.inputs["TimeWindowEnd"], color)
        self.editors["TimeWindowEnd"].setPlaceholderText("any time")
        if len(services := day[ORDERS]["ServiceTime"]):
            usual = services.median() / si_factor(Kind.DURATION, day.settings)
            self.editors["ServiceTime"].setText(figure(float(usual)))
        form = QFormLayout()
        for text, editor in (("Name", self.name), ("Address", self.address), ("It is now", self.now)):
            form.addRow(text, editor)
        for name, editor in self.editors.items():
            form.addRow(with_unit(_LABELS[name], ORDERS.inputs[name].kind, project.settings), editor)
        note = "What has happened by then stays as it is, and goods stay on their vans."
        self.lay_out(form, column(self.from_depot, self.on_the_way, margin=4), label(note, "faint"))
        self.setMinimumWidth(500)
        self.address.setFocus()

    def apply(self) -> bool:
        session, name = self.session, self.name.text().strip()
        if session.clock.day is None or not name or name in session.derived.plan_view.names(ORDERS):
            raise InputError("Give it a name that no other order has.")
        now, settings = read_moment("It is now", self.now.text(), session.clock.day), session.document.project.settings
        cells = {
            field: read_entry(_LABELS[field], ORDERS.inputs[field], editor.text(), settings)
            for field, editor in self.editors.items()
        }
        cells |= {"Name": name, "Address": self.address.text().strip() or None}
        if self.on_the_way.isChecked():
            if not (amount := cells.pop("DeliveryQuantity_1")):
                raise InputError("Quantity: say how much is picked up.")
            cells["PickupQuantity_1"] = amount
        filled = {field: value for field, value in cells.items() if value is not None}
        is_as_shown = self.now.text() == self._reading
        if session.clock.is_on and is_as_shown:
            _add(self.canvas, filled)
        else:
            runs = not session.clock.is_on and is_as_shown and session.clock.is_today
            session.clock.set(now, runs, then=partial(_add, self.canvas, filled))
        return True


def _add(canvas: Canvas, cells: dict[str, Any]) -> None:
    session, row = canvas.session, len(canvas.session.document.project.orders)
    session.document.apply(f"Add {cells['Name']}", add_rows(session.document.project, ORDERS, [cells]))
    session.document.select(ORDERS, [row])
    if "Address" in cells:
        session.solving.replan()
    else:
        canvas.set_tool(PlaceTool(canvas.camera, ORDERS, row, then=session.solving.replan))
        session.notices.say(f"Click on the map where {cells['Name']} is.")
