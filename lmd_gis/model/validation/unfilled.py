"""Reporting the routes whose empty field has no setting to fall back on."""

import numpy as np

from lmd_gis.model.problems import Problem
from lmd_gis.model.validation.one_table import TableCheck


def report_unfilled(routes: TableCheck, rows: np.ndarray, field: str, setting: str) -> None:
    message = f"The cell is empty, and so is the setting {setting}. Fill in one of the two."
    if len(rows) > 1 and rows.all():
        routes.problems.append(Problem(message.replace("The cell is", "Every cell is"), routes.table.name, field=field))
    else:
        routes.report(rows, field, message)
