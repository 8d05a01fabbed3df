"""Making a pair of two orders."""

from typing import Any

from qtpy.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from lmd_gis.dispatch.explain.descriptions import title_of
from lmd_gis.gui.dialogs.form import Form, quantity_titles
from lmd_gis.gui.entries import read_entry
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, label, tip
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS
from lmd_gis.model.editing import add_rows, set_cells
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.settings import amount_text, title_with_unit
from lmd_gis.model.values.cells import cell_text

_RIDE, _RIDE_TITLE = ORDER_PAIRS.inputs["MaxTransitTime"], "Longest ride"


class PairDialog(Form):
    """Two orders that are a pair already have theirs changed."""

    def __init__(self, parent: QWidget, session: Session, rows: tuple[int, ...]) -> None:
        super().__init__(parent, "Pair two orders", "Pair")
        self.document, self.plan_view = session.document, session.derived.plan_view
        plan_view, settings = self.plan_view, self.document.project.settings
        self.titles, self.pair = (
            quantity_titles("Load", self.document.project),
            next(iter(plan_view.pairs_among(rows)), None),
        )
        self.rows = sorted(rows, key=lambda row: not self._amounts("Pickup", row))
        self.rows = self.rows if self.pair is None else list(plan_view.pairs[self.pair])
        self.first, self.second, self.note = QComboBox(), label(), label(style="faint")
        self.first.addItems([self._place(row) for row in self.rows])
        self.ride = configured(QLineEdit(), placeholderText="no limit", toolTip=tip(_RIDE.help))
        if self.pair is not None:
            self.ride.setText(cell_text(plan_view.given(ORDER_PAIRS, _RIDE.name)[self.pair]))
        self.loads = {number: configured(QLineEdit(), placeholderText="0") for number in self.titles}
        form = QFormLayout()
        form.addRow("Collect at", self.first)
        form.addRow("Bring to", self.second)
        for number, editor in self.loads.items():
            form.addRow(
                title_with_unit(self.titles[number], ORDERS.inputs[f"PickupQuantity_{number}"], settings), editor
            )
            editor.textEdited.connect(self._tell_losses)
        form.addRow(title_with_unit(_RIDE_TITLE, _RIDE, settings), self.ride)
        self.lay_out(form, self.note)
        self.setMinimumWidth(400)
        self.first.currentIndexChanged.connect(self._show_direction)
        self._show_direction()

    @property
    def _ends(self) -> list[int]:
        return self.rows[::-1] if self.first.currentIndex() else self.rows

    def _place(self, row: int) -> str:
        return " · ".join(filter(None, (title_of(self.plan_view, ORDERS, row), self.plan_view.addresses[row])))

    def _amounts(self, kind: str, row: int) -> dict[int, float]:
        amounts = {n: self.plan_view.numbers(ORDERS, f"{kind}Quantity_{n}", False)[row] for n in self.titles}
        return {number: float(amount) for number, amount in amounts.items() if amount > 0}

    def _show_direction(self) -> None:
        first, second = self._ends
        self.second.setText(self._place(second))
        amounts = self._amounts("Delivery", second) or self._amounts("Pickup", first)
        for number, editor in self.loads.items():
            if not editor.isModified() and (amounts or not editor.text()):
                editor.setText(cell_text(amounts.get(number)))
        self._tell_losses()

    def _tell_losses(self) -> None:
        """A pair carries nothing but its load, so other quantities of the two orders go."""
        (first, second), settings = self._ends, self.document.project.settings
        lost = [
            f"the {kind.lower()} of {amount_text(cell_text(amount), settings, number)}"
            f" at {title_of(self.plan_view, ORDERS, row)}"
            for row, own in ((first, "Pickup"), (second, "Delivery"))
            for kind in ("Delivery", "Pickup")
            for number, amount in self._amounts(kind, row).items()
            if kind != own or cell_text(amount) != self.loads[number].text().strip()
        ]
        text = "One vehicle serves both, on one trip, or neither is served."
        self.note.setText(text + (f" The load replaces {listed(lost)}." if lost else ""))

    def apply(self) -> bool:
        project, (first, second) = self.document.project, self._ends
        names = self.plan_view.names(ORDERS)[[first, second]]
        if not all(names) or names[0] == names[1]:
            raise InputError("Give each of the two orders a name of its own first.")
        cells: dict[tuple[int, str], Any] = {}
        for number, editor in self.loads.items():
            pickup, delivery = f"PickupQuantity_{number}", f"DeliveryQuantity_{number}"
            load = read_entry(self.titles[number], ORDERS.inputs[pickup], editor.text(), project.settings)
            cells |= {(first, pickup): load, (second, delivery): load, (first, delivery): None, (second, pickup): None}
        ride = read_entry(_RIDE_TITLE, _RIDE, self.ride.text(), project.settings)
        pair = {"FirstOrderName": names[0], "SecondOrderName": names[1], _RIDE.name: ride}
        project = set_cells(project, ORDERS, cells)
        if self.pair is None:
            project = add_rows(project, ORDER_PAIRS, [pair])
        else:
            project = set_cells(project, ORDER_PAIRS, {(self.pair, name): value for name, value in pair.items()})
        self.document.apply(f"Pair {names[0]} with {names[1]}", project)
        return True
