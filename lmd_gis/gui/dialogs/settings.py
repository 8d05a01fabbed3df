"""The project's settings."""

import math
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QSlider,
    QTabWidget,
    QWidget,
)

from lmd_gis.dispatch.tomorrow.moved_dates import with_starts_following
from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.dialogs.learned_speeds import LearnedSpeedsRow
from lmd_gis.gui.dialogs.traffic import TrafficPage
from lmd_gis.gui.panels.cells import typed_text
from lmd_gis.gui.panels.editors import MomentEdit
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.document import TURN_ROUND_SECONDS
from lmd_gis.gui.session.speed_switch import MEASURED, is_motor, with_limits_chosen
from lmd_gis.gui.widgets import configured, label, tip
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.editing import with_units_converted
from lmd_gis.model.problems import listed
from lmd_gis.model.settings import (
    DEFAULT_SPEEDS,
    DEFAULTS,
    METERS_IN,
    OPTIONS,
    SECONDS_IN,
    Settings,
    setting_text,
    with_unit,
)
from lmd_gis.model.values.cells import cell_text
from lmd_gis.model.values.numbers import figure, parse_number

_PAGES = {
    "Day": "earliest_route_start_date earliest_route_start_time max_route_total_time default_service_time "
    "window_margin quantity_names distance_units tidiness balance",
    "Vehicle": "travel_mode vehicle_height vehicle_width vehicle_length vehicle_weight "
    "impedance u_turns driving_side turn_delays turn_round_time",
    "Speeds": "speed_model maxspeed_factor speeds",
    "Advanced": "lateness_cost soft_zone_cost time_units time_zone_for_time_fields crs search_tolerance "
    "sequence_gap auto_relocate skip_invalid_orders strict guess_columns columns",
}
_UNITS = {"distance_units": METERS_IN, "time_units": SECONDS_IN}
_SLIDER_STEPS = 100
_ABOUT_SPEEDS = {
    "measured": "As vehicles really drive in the daytime, by world region, class of street and how built-up the place "
    "is, and never above the limit. The figures are from OpenStreetMapSpeeds (2022, MIT licence). "
    "View ▸ Street speeds shows them on the map.",
    "limits": "Real drives often take longer than this plans, above all in town.",
    "bike": "A bike rides at 15 km/h on every street, at any hour.",
    "walk": "A walker goes at 5 km/h on every street, at any hour.",
}


class SettingsDialog(Form):
    def __init__(self, parent: QWidget, session: Session, chooser: Chooser) -> None:
        super().__init__(parent, "Settings")
        self.session, self.settings = session, session.document.project.settings
        self.editors: dict[str, Any] = {}
        self.speeds = {
            name: configured(
                QLineEdit(cell_text((self.settings.speeds or {}).get(name))),
                placeholderText=str(speed),
                maximumWidth=60,
            )
            for name, speed in DEFAULT_SPEEDS.items()
        }
        self.pages = QTabWidget()
        self._forms: dict[str, QFormLayout] = {}
        for title, names in _PAGES.items():
            page = QWidget()
            form = self._forms[title] = QFormLayout(page)
            for name in names.split():
                self._add(form, name)
            self.pages.addTab(page, title)
        self.about_speeds = label(style="faint")
        self._forms["Speeds"].insertRow(1, self.about_speeds)
        self.learned = LearnedSpeedsRow(self.settings, chooser)
        self._forms["Speeds"].insertRow(2, self.learned)
        self.traffic = TrafficPage(session)
        self.pages.insertTab(self.pages.count() - 1, self.traffic, "Traffic")
        # Figures whose unit is in doubt are being told their unit, not given another.
        is_in_doubt = any(problem.field == "distance_units" for problem in session.derived.problems)
        self.convert = configured(QCheckBox(), checked=not is_in_doubt, visible=False)
        self.lay_out(self.pages, self.convert)
        for name in _UNITS:
            self.editors[name].currentIndexChanged.connect(self._show_conversion)
        self.setMinimumWidth(560)
        self._shown = self._entries()
        for name in ("speed_model", "travel_mode"):
            self.editors[name].currentIndexChanged.connect(self._show_what_applies)
        self.learned.changed.connect(self._show_what_applies)
        self.learned.refused.connect(self.complain)
        self._show_what_applies()

    def _show_conversion(self) -> None:
        examples = []
        for name, sizes in _UNITS.items():
            old, new = getattr(self.settings, name), OPTIONS[name].read(self.editors[name].currentText())
            examples += [f"60 {old} become {figure(60 * sizes[old] / sizes[new])} {new}".replace("_", " ")] * (
                old != new
            )
        self.convert.setText(f"Convert the figures in the tables, so that {listed(examples)}")
        self.convert.setVisible(bool(examples))

    def _show_what_applies(self) -> None:
        mode, model = (self.editors[name].currentText() for name in ("travel_mode", "speed_model"))
        form, drives = self._forms["Speeds"], is_motor(mode)
        file = self.learned.file
        self.about_speeds.setText(_ABOUT_SPEEDS[model if drives else mode])
        form.setRowVisible(self.editors["speed_model"], drives and not file)
        form.setRowVisible(self.about_speeds, not (drives and file))
        # A bike does not use them, and is warned of them until they are removed.
        form.setRowVisible(self.learned, drives or bool(file))
        for row in range(3, form.rowCount()):
            form.setRowVisible(row, drives and model == "limits" and not file)
        self.traffic.set_learned(file.speeds.traffic if file else None)
        self._forms["Vehicle"].setRowVisible(self.editors["turn_round_time"], drives)
        self.pages.setTabVisible(self.pages.indexOf(self.traffic), drives)

    def _add(self, form: QFormLayout, name: str) -> None:
        option, value = OPTIONS[name], getattr(self.settings, name)
        editor: Any
        if name == "speeds":
            grid = QGridLayout()
            for index, (street_class, box) in enumerate(self.speeds.items()):
                grid.addWidget(label(street_class.replace("_", " "), wraps=False), index % 8, 2 * (index // 8))
                grid.addWidget(box, index % 8, 2 * (index // 8) + 1)
            form.addRow(label("km/h of vans and trucks where no limit is tagged:", "faint"))
            form.addRow(grid)
            return
        if option.choices:
            editor = QComboBox()
            editor.addItems([choice.replace("_", " ") for choice in option.choices])
            editor.setCurrentIndex(option.choices.index(value))
        elif isinstance(DEFAULTS[name], bool):
            editor = configured(QCheckBox(), checked=value)
        elif option.cell and option.cell.high == 1:
            editor = configured(
                QSlider(Qt.Orientation.Horizontal),
                maximum=_SLIDER_STEPS,
                value=round(value * _SLIDER_STEPS),
                pageStep=25,
                tickInterval=25,
            )
            editor.setTickPosition(QSlider.TickPosition.TicksBelow)
        elif option.cell and option.cell.kind.is_temporal:
            editor = MomentEdit(option.cell, self.session.theme.faint)
            editor.setText(typed_text(value))
        elif name == "quantity_names" and "," not in "".join(value or ()):
            editor = QLineEdit(", ".join(value or ()), placeholderText="such as: parcels, kg")
        else:
            hint = option.help.partition("Empty is ")[2].rstrip(".") or option.help.partition("`")[2].partition("`")[0]
            editor = QLineEdit(setting_text(value), placeholderText=hint)
        editor.setToolTip(tip(f"{name}: {option.help}"))
        form.addRow(with_unit(option.label, option.cell.kind, self.settings) if option.cell else option.label, editor)
        self.editors[name] = editor

    def _entries(self) -> dict[str, Any]:
        speeds = {name: _number(box.text()) for name, box in self.speeds.items() if box.text().strip()}
        values: dict[str, Any] = {"speeds": speeds or None, "traffic": self.traffic.traffic}
        values["learned_speeds"] = self.learned.file
        for name, editor in self.editors.items():
            if isinstance(editor, QSlider):
                values[name] = editor.value() / _SLIDER_STEPS
            else:
                values[name] = editor.property(
                    {QComboBox: "currentText", QCheckBox: "checked"}.get(type(editor), "text")
                )
        return values

    def apply(self) -> bool:
        # What was not touched is not written back: an editor may round, or show a default that was never given.
        values = {name: value for name, value in self._entries().items() if value != self._shown[name]}
        model = "measured" if self.learned.file else self.editors["speed_model"].currentText()
        if values.keys() & MEASURED.keys() or values.get("learned_speeds"):
            # Stated, since it would otherwise follow from whether the other two are given.
            values |= MEASURED if model == "measured" else {"speed_model": model}
        entered, document = self.settings.replace(**values), self.session.document
        # A file that was being read when the dialog opened may have brought other settings since.
        changes = {name: value for name in values if (value := getattr(entered, name)) != getattr(self.settings, name)}
        if changes.keys() & MEASURED.keys():
            changes |= {name: values[name] for name in values.keys() & MEASURED.keys()}
        if not self.convert.isChecked() and "time_units" in changes and _turns_as_a_new_day(self.settings):
            # Nobody typed that half minute, so it must not become half an hour.
            changes.setdefault("turn_round_time", TURN_ROUND_SECONDS / SECONDS_IN[entered.time_units])
        settings = document.project.settings.replace(**changes)
        was_faulty = any(problem.is_error and problem.table == "Settings" for problem in self.session.derived.problems)
        if changes or was_faulty:
            convert = self.convert.isChecked()
            project = (
                with_units_converted(document.project, settings)
                if convert
                else document.project.replace(settings=settings)
            )
            if settings.speed_model == "limits" and self.settings.speed_model != "limits":
                project = with_limits_chosen(project)
            project = with_starts_following(project, document.project.settings.earliest_route_start_date)
            is_read_again = changes.keys() & {"guess_columns", "columns"}
            document.apply("Change the settings", project, replaced=TABLES if is_read_again else ())
        return True


def _turns_as_a_new_day(settings: Settings) -> bool:
    return math.isclose(settings.turn_round_time * SECONDS_IN[settings.time_units], TURN_ROUND_SECONDS)


def _number(text: str) -> float | str:
    try:
        return parse_number(text)
    except ValueError:
        return text
