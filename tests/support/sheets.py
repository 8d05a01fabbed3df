"""Days made of sheets as other systems write them."""

import io

import pandas as pd

import lmd_gis
from lmd_gis.model.validation.whole_project import validate
from lmd_gis.model.values.cells import cell_text
from tests.support.days import SETTINGS

DEPOT = "Name,Longitude,Latitude\nDepot,8.0069739,49.9998202"
VAN = "Name,StartDepotName,EndDepotName\nVan,Depot,Depot"


def sheet(text):
    separator = max(",;\t", key=text.splitlines()[0].count)
    return pd.read_csv(io.StringIO(text), sep=separator, dtype=str, keep_default_na=False)


def day_of(orders, routes=VAN, depots=DEPOT, **settings):
    settings = SETTINGS | {"guess_columns": True, "default_service_time": 1} | settings
    return lmd_gis.Project(
        orders=sheet(orders),
        routes=sheet(routes),
        depots=depots and sheet(depots),
        settings=lmd_gis.Settings(**settings),
    )


def cells(frame, *names):
    """Each row's values in some columns, as one text."""
    return ["|".join(map(cell_text, row)) for row in frame[list(names)].itertuples(index=False)]


def said(project):
    return "\n".join(map(str, validate(project).problems))


def errors(project):
    return [str(problem) for problem in validate(project).problems if problem.is_error]
