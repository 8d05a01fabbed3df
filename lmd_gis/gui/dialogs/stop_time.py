"""Asking how long a stop takes, where no order says."""

import pandas as pd
from qtpy.QtWidgets import QLineEdit, QWidget

from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.entries import read_entry
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, label, row
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.settings import SECONDS_IN, Settings

# A parcel that is carried to a door, for a start.
_USUAL_MINUTES = "5"


def lacks_service_times(orders: pd.DataFrame, settings: Settings) -> bool:
    is_given = "ServiceTime" in orders and orders["ServiceTime"].notna().any()
    return bool(len(orders)) and not is_given and not settings.default_service_time


def with_minutes_per_stop(settings: Settings, text: str) -> Settings:
    """Raises `InputError` for text that is no span."""
    minutes = read_entry("Minutes per stop", ORDERS.inputs["ServiceTime"], text, Settings(time_units="minutes"))
    return settings.replace(default_service_time=(minutes or 0) * 60 / SECONDS_IN[settings.time_units])


class StopTimeDialog(Form):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Time per stop")
        self.document = session.document
        self.minutes = configured(QLineEdit(_USUAL_MINUTES), maximumWidth=80)
        self.lay_out(
            label("How long does a stop take, from parking to driving on?"),
            row(self.minutes, label("minutes", wraps=False), None),
            label("It counts for each order with no ServiceTime. Change it later in the settings.", "faint"),
        )
        self.minutes.selectAll()

    def apply(self) -> bool:
        project = self.document.project
        settings = with_minutes_per_stop(project.settings, self.minutes.text())
        if settings != project.settings:
            self.document.apply("Set the time per stop", project.replace(settings=settings, _notes=project._notes))
        return True
