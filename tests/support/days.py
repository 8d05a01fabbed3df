"""Small days on the conformance streets, where 1 km takes 1 minute."""

from pathlib import Path

import pandas as pd

import lmd_gis
from lmd_gis.folders import bundled
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.values.cells import cell_text
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.search.budget import Limits

STREETS = Path(__file__).parents[1] / "conformance" / "cases" / "streets"
HELSINKI = bundled("data", "demo", "Helsinki.osm.pbf")
SETTINGS = {"maxspeed_factor": 1, "turn_delays": False, "max_route_total_time": 480}
SETTINGS |= {"earliest_route_start_date": "2026-06-01", "earliest_route_start_time": "08:00"}


def at(east, north=-0.02):
    """Kilometres from the west end of the main street."""
    return {"Longitude": 8 + east * 0.0139478, "Latitude": 50 + north * 0.0089905}


def small_day(orders, routes=({},), streets="line.osm", settings=(), **tables):
    """Orders are named A, B, …, routes Van1, Van2, …, and the depot is at km 0.5."""
    van = {"StartDepotName": "Depot", "EndDepotName": "Depot"}
    return lmd_gis.Project(
        orders=pd.DataFrame([{"Name": chr(65 + index)} | row for index, row in enumerate(orders)]),
        depots=pd.DataFrame([{"Name": "Depot"} | at(0.5)]),
        routes=pd.DataFrame([{"Name": f"Van{index}"} | van | row for index, row in enumerate(routes, 1)]),
        settings=lmd_gis.Settings(**SETTINGS | dict(settings)),
        streets=lmd_gis.Streets.from_file(STREETS / streets) if isinstance(streets, str) else streets,
        **{name: pd.DataFrame(rows) for name, rows in tables.items()},
    )


def solved(project):
    return lmd_gis.solve(project, iterations=3000, threads=1)


def planned(project):
    planner = Planner()
    return planner, planner.solve(project, Limits(iterations=2000), Progress())


def content(frame):
    """Every cell as text, shapes included."""
    return {
        name: [cell.wkb if hasattr(cell, "wkb") else cell_text(cell) for cell in column.tolist()]
        for name, column in frame.items()
    }


def content_of(project):
    return [content(project[table]) for table in TABLES]


def fleet_day():
    """A bike with room for two orders, so A and B go first and C after the depot has reopened. D and E are a pair."""
    orders = [
        at(1) | {"DeliveryQuantity_1": 1, "TimeWindowEnd": "08:15", "MaxViolationTime": 0},
        at(1.5) | {"DeliveryQuantity_1": 1, "TimeWindowEnd": "08:30", "MaxViolationTime": 0},
        at(2) | {"DeliveryQuantity_1": 2, "TimeWindows": "07:00-07:30; 09:00-09:30", "MaxViolationTime": 0},
        at(3) | {"PickupQuantity_1": 2, "TimeWindowStart": "09:20"},
        at(2.5) | {"DeliveryQuantity_1": 2},
    ]
    day = small_day(
        [order | {"ServiceTime": 4} for order in orders],
        [{"Capacity_1": 2, "TravelMode": "bike"}, {"Capacity_1": 9, "FixedCost": 500}],
        route_renewals=[{"RouteName": "Van1", "DepotName": "Depot", "ServiceTime": 10}],
        order_pairs=[{"FirstOrderName": "D", "SecondOrderName": "E", "MaxTransitTime": 15}],
    )
    return day.replace(depots=day.depots.assign(TimeWindows="07:00-08:05; 08:50-18:00"))
