"""Make the demo day: invented orders at real addresses. Run it as `python data/make_demo.py`."""

import random
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

import lmd_gis
from lmd_gis.formats.delimited import write_csv
from lmd_gis.formats.geojson import write_geojson
from lmd_gis.formats.writers.output_folder import flat
from lmd_gis.model.catalogue import ADDRESS_BOOK, DEPOTS, ORDER_PAIRS, ORDERS, ROUTE_RENEWALS, ROUTES, TABLES
from lmd_gis.model.editing import add_rows, set_cells
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.houses import House
from lmd_gis.streets.addresses.read_addresses import Line, read_addresses

FOLDER = Path(__file__).parent / "demo"
ORDER_COUNT = 150
PAIR_PLACES = ((24.9515, 60.1735), (24.9475, 60.1695))
SETTINGS = """streets = "Helsinki.osm.pbf"
earliest_route_start_date = 2026-06-02
earliest_route_start_time = "08:00"
max_route_total_time = 330
quantity_names = ["kg"]
tidiness = 0.3
turn_round_time = 0.5
"""


def street_point(lines: list[Line], street: str) -> shapely.Point:
    """A node in the middle of a named street."""
    nodes = sorted(line.points[len(line.points) // 2][::-1] for line in lines if line.names[0] == street)
    return shapely.Point(nodes[len(nodes) // 2][::-1])


def shapes(rows: list[dict]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(rows, crs="EPSG:4326")


def everything_but_orders(lines: list[Line]) -> lmd_gis.Project:
    van = {"StartDepotName": "Hub", "EndDepotName": "Hub", "StartDepotServiceTime": 15, "StartFlexibility": 45}
    van |= {"ArriveDepartDelay": 0.5, "CostPerUnitTime": 0.45, "OvertimeStartTime": 270, "CostPerUnitOvertime": 0.7}
    fleet = [
        {"Name": "Van 1", "Capacity_1": 520, "FixedCost": 55, "CostPerUnitDistance": 0.35},
        {"Name": "Van 2", "Capacity_1": 520, "FixedCost": 55, "CostPerUnitDistance": 0.35},
        {"Name": "Chilled van", "Capacity_1": 420, "FixedCost": 65, "CostPerUnitDistance": 0.4},
        {"Name": "Electric van", "Capacity_1": 350, "FixedCost": 40, "CostPerUnitDistance": 0.1, "ZoneName": "Kamppi"},
        {"Name": "Spare van", "Capacity_1": 520, "FixedCost": 90, "CostPerUnitDistance": 0.35},
    ]
    kamppi = shapely.Polygon(
        [(24.9345, 60.1638), (24.9455, 60.1638), (24.9445, 60.1668), (24.9385, 60.1706), (24.9345, 60.1706)]
    )
    crane, lights, parade = (street_point(lines, name) for name in ("Kasarmikatu", "Bulevardi", "Vuorikatu"))
    return lmd_gis.Project(
        depots=shapes([{"Name": "Hub", "geometry": shapely.Point(24.9447, 60.1738)}]),
        routes=pd.DataFrame([{"Name": route["Name"]} | van | route for route in fleet]),
        zones=shapes([{"Name": "Kamppi", "geometry": kamppi}]),
        route_specialties=pd.DataFrame({"RouteName": ["Chilled van"], "SpecialtyName": ["Chilled"]}),
        point_barriers=shapes(
            [
                {"Name": "Crane", "BarrierType": 0, "geometry": crane},
                {"Name": "Temporary lights", "BarrierType": 2, "Additional_Time": 1.5, "geometry": lights},
            ]
        ),
        line_barriers=shapes(
            [
                {
                    "Name": "Film shoot",
                    "geometry": shapely.LineString([(parade.x + dx, parade.y + 1e-4) for dx in (-3e-4, 3e-4)]),
                }
            ]
        ),
        polygon_barriers=shapes(
            [
                {
                    "Name": "Esplanadi market",
                    "BarrierType": 1,
                    "ScaledTimeFactor": 2,
                    "geometry": shapely.Polygon(
                        [(24.9445, 60.1669), (24.9508, 60.1671), (24.9508, 60.168), (24.9444, 60.1678)]
                    ),
                }
            ]
        ),
        breaks=pd.DataFrame(
            {"RouteName": ["Van 1", "Van 2"], "ServiceTime": 20, "TimeWindowStart": "10:00", "TimeWindowEnd": "10:40"}
        ),
        settings=lmd_gis.Settings(
            earliest_route_start_date="2026-06-02", earliest_route_start_time="08:00", max_route_total_time=330
        ),
        streets=lmd_gis.Streets.from_file(FOLDER / "Helsinki.osm.pbf"),
    )


def invent_orders(project: lmd_gis.Project, houses: list[House], draw: random.Random) -> pd.DataFrame:
    plain = {(house.street, house.number): house for house in houses if house.number.isdigit()}
    rows = []
    for number, house in enumerate(plain.values()):
        row = {
            "Name": str(number),
            "Address": f"{house.street} {house.number}",
            "Longitude": house.x,
            "Latitude": house.y,
        }
        row |= {
            "ServiceTime": draw.choice([3, 4, 4, 5, 7]),
            "DeliveryQuantity_1": draw.choice([2, 4, 6, 8, 12, 18, 25]),
        }
        if draw.random() < 0.2:
            opens = draw.choice([8, 9, 10, 11])
            row |= {
                "TimeWindowStart": f"{opens}:00",
                "TimeWindowEnd": f"{opens + 1}:30",
                "MaxViolationTime": draw.choice([0, 15]),
            }
        row |= {"CurbApproach": 1} if draw.random() < 0.12 else {}
        rows.append(row | ({"PickupQuantity_1": 5} if draw.random() < 0.08 else {}))
    # The street file is a small cut, so some streets at its border cannot be reached or left.
    trial = lmd_gis.solve(project.replace(orders=pd.DataFrame(rows)), iterations=0, threads=1)
    doubted = {problem.name for problem in lmd_gis.check(trial.project)}
    usable = trial.orders[(trial.orders["Status"].isin([0, 6])) & (trial.orders["DistanceToNetworkInMeters"] < 60)]
    candidates = [rows[index] for index in usable.index if str(index) not in doubted]
    chosen = draw.sample(candidates, ORDER_COUNT - 6)
    chosen += draw.sample(chosen, 6)
    orders = pd.DataFrame([row | {"Name": f"H-{101 + index}"} for index, row in enumerate(chosen)])
    orders.loc[40, ["DeliveryQuantity_1", "Note"]] = 540, "A piano"
    return orders


def with_bike_and_pair(project: lmd_gis.Project) -> lmd_gis.Project:
    bike = {"Name": "Cargo bike", "TravelMode": "bike", "StartDepotName": "Hub", "EndDepotName": "Hub"}
    bike |= {"StartDepotServiceTime": 5, "Capacity_1": 60, "FixedCost": 10, "CostPerUnitTime": 0.3, "MaxTotalTime": 180}
    orders = project.orders
    plain = orders[orders["TimeWindowStart"].isna() & ~orders["Name"].isin(project.order_specialties["OrderName"])]
    first, second = (
        plain.index[shapely.distance(plain.geometry.to_numpy(), shapely.Point(place)).argmin()] for place in PAIR_PLACES
    )
    cells = {(first, "DeliveryQuantity_1"): None, (first, "PickupQuantity_1"): 8, (first, "Note"): "A wedding cake"}
    cells |= {(second, "DeliveryQuantity_1"): 8, (second, "PickupQuantity_1"): None}
    pair = {"FirstOrderName": orders["Name"][first], "SecondOrderName": orders["Name"][second], "MaxTransitTime": 20}
    project = add_rows(set_cells(project, ORDERS, cells), ORDER_PAIRS, [pair])
    known = {"Address": project.orders["Address"][1], "Note": "Deliveries go to the side door"}
    project = add_rows(project, ADDRESS_BOOK, [known])
    project = add_rows(project, ROUTES, [bike])
    return add_rows(project, ROUTE_RENEWALS, [{"RouteName": "Cargo bike", "DepotName": "Hub", "ServiceTime": 5}])


def main() -> None:
    draw = random.Random(7)
    addresses = read_addresses(lmd_gis.Streets.from_file(FOLDER / "Helsinki.osm.pbf"), Progress())
    project = everything_but_orders(addresses.lines)
    orders = invent_orders(project, addresses.houses, draw)
    northern = orders["Name"][orders["Latitude"] > 60.169].tolist()
    chilled = pd.DataFrame({"OrderName": sorted(draw.sample(northern, 9)), "SpecialtyName": "Chilled"})
    project = with_bike_and_pair(project.replace(orders=orders, order_specialties=chilled))
    for table in TABLES:
        if table.shape is None or table in (ORDERS, DEPOTS, ADDRESS_BOOK):
            write_csv(flat(table, project[table]), FOLDER / f"{table.name}.csv")
        else:
            write_geojson(project[table], FOLDER / f"{table.name}.geojson")
    (FOLDER / "settings.toml").write_text(SETTINGS, "utf-8")


if __name__ == "__main__":
    main()
