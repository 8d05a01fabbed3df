"""Adding several vehicles at once."""

from qtpy.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from lmd_gis.dispatch.texts import VEHICLE_KINDS
from lmd_gis.gui.dialogs.form import Form, quantity_titles
from lmd_gis.gui.dialogs.reloading import ReloadEntries
from lmd_gis.gui.entries import read_entry
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, tip, vehicle_icon
from lmd_gis.model.catalogue import DEPOTS, MOST_ROUTES, ROUTES
from lmd_gis.model.editing import add_rows, column_of, free_names
from lmd_gis.model.problems import counted
from lmd_gis.model.settings import title_with_unit

_FIELDS = {
    "EarliestStartTime": ("Start time", "as in the settings"),
    "StartFlexibility": ("May start later by", "0"),
    "StartDepotServiceTime": ("Loading", "0"),
    "MaxTotalTime": ("Longest day", "as in the settings"),
    "FixedCost": ("Cost if used", "0"),
    "CostPerUnitTime": ("Cost of time", "1"),
    "CostPerUnitDistance": ("Cost of distance", "0"),
}


class VansDialog(Form):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Add vans", "Add")
        self.document = session.document
        self.count = QSpinBox(minimum=1, maximum=MOST_ROUTES)
        self.kind = QComboBox()
        for mode, text in VEHICLE_KINDS.items():
            self.kind.addItem(vehicle_icon(mode, session.theme.text), text, mode)
        self.kind.setCurrentIndex(self.kind.findData(self.document.project.settings.travel_mode))
        self.stem = QLineEdit(self._usual_stem)
        self.kind.currentIndexChanged.connect(self._name_by_kind)
        self.depot = QComboBox()
        for name in filter(None, session.derived.plan_view.names(DEPOTS)):
            self.depot.addItem(name, name)
        self.depot.addItem("None: from the first order to the last", None)
        form = QFormLayout()
        for text, editor in (("How many", self.count), ("Kind", self.kind), ("Name", self.stem), ("Depot", self.depot)):
            form.addRow(text, editor)
        project = self.document.project
        titles = quantity_titles("Capacity", project)
        self.fields = {f"Capacity_{n}": (title, "unlimited") for n, title in titles.items()} | _FIELDS
        self.editors = {
            name: configured(QLineEdit(), placeholderText=empty, toolTip=tip(ROUTES.inputs[name].help))
            for name, (_, empty) in self.fields.items()
        }
        for name, editor in self.editors.items():
            form.addRow(title_with_unit(self.fields[name][0], ROUTES.inputs[name], project.settings), editor)
        self.reloading = ReloadEntries(form, project)
        self.depot.currentTextChanged.connect(self.reloading.depot.setCurrentText)
        self.lay_out(form)
        self.count.setFocus()
        self.count.selectAll()

    @property
    def _usual_stem(self) -> str:
        return "Walker" if self.kind.currentData() == "walk" else self.kind.currentText()

    def _name_by_kind(self) -> None:
        if not self.stem.isModified():
            self.stem.setText(self._usual_stem)

    def apply(self) -> bool:
        project = self.document.project
        cells = dict.fromkeys(("StartDepotName", "EndDepotName"), self.depot.currentData())
        if self.kind.currentData() != project.settings.travel_mode:
            cells["TravelMode"] = self.kind.currentData()
        for name, editor in self.editors.items():
            cells[name] = read_entry(self.fields[name][0], ROUTES.inputs[name], editor.text(), project.settings)
        names = free_names(project, ROUTES, self.count.value(), self.stem.text().strip() or self._usual_stem)
        is_own_name = self.stem.text().strip() not in ("", self._usual_stem, *column_of(project.routes, "Name"))
        names = [self.stem.text().strip()] if is_own_name and len(names) == 1 else names
        added = self.reloading.added_to(add_rows(project, ROUTES, [{"Name": name} | cells for name in names]), names)
        self.document.apply(f"Add {counted(len(names), ROUTES.noun)}", added)
        self.document.select(ROUTES, range(len(project.routes), len(added.routes)))
        return True
