"""An order that comes in while the vehicles are out."""

from datetime import datetime

import numpy as np
from qtpy.QtWidgets import QFormLayout, QLineEdit, QRadioButton, QWidget

from lmd_gis.dispatch.live.under_way import held_until
from lmd_gis.gui.dialogs.form import Form, read_entry
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.map.tools.adding import PlaceTool
from lmd_gis.gui.panels.editors import MomentEdit
from lmd_gis.gui.widgets import column, configured, label
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import add_rows, free_names
from lmd_gis.model.problems import InputError
from lmd_gis.model.settings import with_unit
from lmd_gis.model.values.numbers import figure
from lmd_gis.model.values.time_zones import instant, local_time
from lmd_gis.planning.planner import Solved

_LABELS = {"TimeWindowEnd": "Be there by", "ServiceTime": "Service time", "DeliveryQuantity_1": "Quantity"}


class RushDialog(Form):
    def __init__(self, parent: QWidget, canvas: Canvas, solved: Solved) -> None:
        super().__init__(parent, "Rush order", "Add and re-plan")
        self.canvas, self.session = canvas, canvas.session
        project, color = self.session.document.project, self.session.theme.faint
        in_utc = project.settings.time_zone_for_time_fields == "utc"
        self.zone = "UTC" if in_utc else solved.prepared.day[ROUTES]["zone"].iloc[0]
        self.day = local_time(solved.prepared.origin, self.zone).date()
        self.name = QLineEdit(free_names(project, ORDERS, stem="Rush")[0])
        self.address = QLineEdit(placeholderText="Or leave it empty, and click on the map next")
        self.now = MomentEdit(ORDERS.inputs["TimeWindowStart"], color)
        self.now.setText(f"{local_time(datetime.now().timestamp(), self.zone):%H:%M}")
        self.from_depot = configured(QRadioButton("Its goods must be loaded at the depot"), checked=True)
        self.on_the_way = QRadioButton("A van that is out can call: a pickup, or nothing to load")
        self.editors = {name: QLineEdit() for name in _LABELS}
        self.editors["TimeWindowEnd"] = MomentEdit(ORDERS.inputs["TimeWindowEnd"], color)
        self.editors["TimeWindowEnd"].setPlaceholderText("any time")
        services = self.session.derived.plan_view.numbers(ORDERS, "ServiceTime", planned=False)
        if np.isfinite(services).any():
            self.editors["ServiceTime"].setText(figure(float(np.nanmedian(services))))
        form = QFormLayout()
        for text, editor in (("Name", self.name), ("Address", self.address), ("It is now", self.now)):
            form.addRow(text, editor)
        for name, editor in self.editors.items():
            form.addRow(with_unit(_LABELS[name], ORDERS.inputs[name].kind, project.settings), editor)
        note = "Vans that have left by then keep their stops, pinned in their turn. The others leave no earlier."
        self.lay_out(form, column(self.from_depot, self.on_the_way, margin=4), label(note, "faint"))
        self.setMinimumWidth(500)
        self.address.setFocus()

    def apply(self) -> bool:
        document, name = self.session.document, self.name.text().strip()
        settings, solved = document.project.settings, self.session.derived.solved
        if solved is None:
            raise InputError("The routes are being updated. Try again in a moment.")
        if not name or name in self.session.derived.plan_view.names(ORDERS):
            raise InputError("Give it a name that no other order has.")
        now = read_entry("It is now", ORDERS.inputs["TimeWindowStart"], self.now.text(), settings)
        try:
            seconds = instant(now, self.day, self.zone)
        except (ValueError, AttributeError):
            raise InputError("It is now: enter a time of the planned day, such as 10:00.") from None
        cells = {
            field: read_entry(_LABELS[field], ORDERS.inputs[field], editor.text(), settings)
            for field, editor in self.editors.items()
        }
        cells |= {"Name": name, "Address": self.address.text().strip() or None}
        if self.from_depot.isChecked():
            cells["InboundArriveTime"] = now
        else:
            cells |= {
                "TimeWindowStart": now,
                "PickupQuantity_1": cells["DeliveryQuantity_1"],
                "DeliveryQuantity_1": None,
            }
        filled = {field: value for field, value in cells.items() if value is not None}
        row = len(document.project.orders)
        document.apply(f"Add {name}", add_rows(held_until(solved, seconds), ORDERS, [filled]))
        document.select(ORDERS, [row])
        if cells["Address"]:
            self.session.solving.replan()
        else:
            self.canvas.set_tool(PlaceTool(self.canvas.camera, ORDERS, row, then=self.session.solving.replan))
            self.session.notices.say(f"Click on the map where {name} is.")
        return True
