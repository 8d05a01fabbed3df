"""Letting vehicles come back to a depot to reload."""

from collections.abc import Sequence

from qtpy.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from lmd_gis.dispatch.live.second_trips import GUESSED_SECONDS
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.entries import read_entry
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, label, tip
from lmd_gis.model.catalogue import DEPOTS, ROUTE_RENEWALS, ROUTES
from lmd_gis.model.editing import add_rows, column_of, delete_rows
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.project import Project
from lmd_gis.model.settings import si_factor, title_with_unit
from lmd_gis.model.values.cells import cell_text, is_null

_TIME, _TIME_TITLE = ROUTE_RENEWALS.inputs["ServiceTime"], "Time to reload"
_USUAL_TIME = f"as for loading, or {GUESSED_SECONDS // 60} min"


class ReloadEntries:
    """Whether, where and for how long, as rows of a form."""

    def __init__(self, form: QFormLayout, project: Project) -> None:
        self.wanted = QCheckBox("May come back to reload")
        self.depot = configured(QComboBox(), enabled=False)
        self.depot.addItems(list(filter(None, column_of(project.depots, "Name"))))
        self.time = configured(QLineEdit(), placeholderText=_USUAL_TIME, enabled=False, toolTip=tip(_TIME.help))
        self.wanted.setEnabled(self.depot.count() > 0)
        self.wanted.setToolTip("The plan decides whether, and how often" if self.depot.count() else "Add a depot first")
        for editor in (self.depot, self.time):
            self.wanted.toggled.connect(editor.setEnabled)
        form.addRow(self.wanted)
        form.addRow("Reload at", self.depot)
        form.addRow(title_with_unit(_TIME_TITLE, _TIME, project.settings), self.time)

    def added_to(self, project: Project, route_names: Sequence[str]) -> Project:
        if not self.wanted.isChecked():
            return project
        time = read_entry(_TIME_TITLE, _TIME, self.time.text(), project.settings)
        loading = dict(
            zip(*(column_of(project.routes, name) for name in ("Name", "StartDepotServiceTime")), strict=True)
        )
        guess = GUESSED_SECONDS / si_factor(_TIME.kind, project.settings)
        rows = [
            {"RouteName": name, "DepotName": self.depot.currentText(), "ServiceTime": given}
            for name in route_names
            for given in [next(each for each in (time, loading[name], guess) if not is_null(each))]
        ]
        return add_rows(project, ROUTE_RENEWALS, rows)


class ReloadingDialog(Form):
    """For routes that are already there."""

    def __init__(self, parent: QWidget, session: Session, routes: Sequence[int]) -> None:
        super().__init__(parent, "Reloading")
        self.document, plan_view, form = session.document, session.derived.plan_view, QFormLayout()
        self.names = list(filter(None, plan_view.names(ROUTES)[list(routes)]))
        self.entries = ReloadEntries(form, self.document.project)
        self.entries.wanted.setChecked(len(plan_view.names(DEPOTS)) > 0)
        self.entries.depot.setCurrentText(plan_view.given(ROUTES, "StartDepotName")[routes[0]] or "")
        present = self._present_rows()
        depots = list(dict.fromkeys(map(cell_text, plan_view.given(ROUTE_RENEWALS, "DepotName")[present])))
        self.entries.time.setText(cell_text(plan_view.given(ROUTES, "StartDepotServiceTime")[routes[0]]))
        if present:
            self.entries.depot.setCurrentText(depots[0])
            self.entries.time.setText(cell_text(plan_view.given(ROUTE_RENEWALS, "ServiceTime")[present[0]]))
        note = f"This replaces reloading at {listed(depots)}. For several depots, use Tables ▸ {ROUTE_RENEWALS.title}."
        lasting = label("This also holds for the days that follow.", "faint")
        self.lay_out(
            label(listed(self.names, most=4), "heading"), form, lasting, *[label(note, "faint")] * (len(depots) > 1)
        )

    def _present_rows(self) -> list[int]:
        names = column_of(self.document.project[ROUTE_RENEWALS], "RouteName")
        return [row for row, name in enumerate(names) if name in self.names]

    def apply(self) -> bool:
        project = delete_rows(self.document.project, ROUTE_RENEWALS, self._present_rows())
        text = f"Change the reloading of {counted(len(self.names), 'route')}"
        self.document.apply(text, self.entries.added_to(project, self.names))
        return True
