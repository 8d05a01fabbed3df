"""Compiling every kernel ahead of need, by planning the smallest possible day."""

import pandas as pd

from lmd_gis.model.project import Project
from lmd_gis.model.settings import read_settings
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.search.budget import Limits
from lmd_gis.streets.source import Streets

_STREET = b"""<osm version="0.6"><node id="1" lon="8" lat="50"/><node id="2" lon="8.01" lat="50"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


def compile_kernels() -> None:
    day = {"earliest_route_start_date": "2026-01-01", "earliest_route_start_time": "08:00", "max_route_total_time": 60}
    project = Project(
        orders=pd.DataFrame({"Name": ["A", "B"], "Longitude": [8.002, 8.008], "Latitude": 50.0}),
        routes=pd.DataFrame({"Name": ["Van"]}),
        settings=read_settings(day)[0],
        streets=Streets(_STREET, "one street"),
    )
    planner = Planner()
    # All that the streets need comes first, since routes can be sketched from then on.
    planner.prepare(project, Progress()).paths[0].path(0, 1)
    planner.solve(project, Limits(iterations=1), Progress())
