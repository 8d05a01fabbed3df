"""Seeded random towns and days, described so that the reference knows where everything is without locating it."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import product

import geopandas as gpd
import networkx as nx
import pandas as pd
import pyproj
import shapely

import lmd_gis

GEOD = pyproj.Geod(ellps="WGS84")
MORNING = datetime(2026, 6, 1, 8)
MOMENTS = ("TimeWindowStart", "TimeWindowEnd", "InboundArriveTime", "OutboundDepartTime")


@dataclass
class Way:
    start: int
    end: int
    kmh: int
    one_way: bool
    is_private: bool
    is_low: bool = False  # 3 m
    is_cycleway: bool = False


@dataclass
class Town:
    """Every way is one straight segment. A place is (way, share of its length, side), with 1 right and 2 left."""

    nodes: dict
    ways: dict
    restrictions: list  # (no or only, [from, via..., to], via node or None)
    barriers: list = field(default_factory=list)

    def meters(self, way):
        return GEOD.inv(*self.nodes[self.ways[way].start], *self.nodes[self.ways[way].end])[2]

    def point(self, way, share, side=1, meters=0.0):
        (x, y), (end_x, end_y) = self.nodes[self.ways[way].start], self.nodes[self.ways[way].end]
        azimuth = GEOD.inv(x, y, end_x, end_y)[0] + (90 if side == 1 else -90)
        return GEOD.fwd(x + share * (end_x - x), y + share * (end_y - y), azimuth, meters)[:2]

    def xml(self):
        def tags(**pairs):
            return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items() if value)

        parts = [f'<node id="{node}" lon="{x}" lat="{y}"/>' for node, (x, y) in self.nodes.items()]
        for number, way in self.ways.items():
            own = tags(
                highway="cycleway" if way.is_cycleway else "residential",
                maxspeed=way.kmh,
                oneway="yes" * way.one_way,
                access="private" * way.is_private,
                maxheight="3" * way.is_low,
            )
            parts.append(f'<way id="{number}"><nd ref="{way.start}"/><nd ref="{way.end}"/>{own}</way>')
        for number, (kind, (first, *via, last), node) in enumerate(self.restrictions, 1):
            members = [("way", first, "from"), *(("way", way, "via") for way in via), ("way", last, "to")]
            listed = "".join(
                f'<member type="{t}" ref="{r}" role="{o}"/>'
                for t, r, o in members + [("node", node, "via")] * (not via)
            )
            parts.append(
                f'<relation id="{number}">{listed}'
                f"{tags(type='restriction', restriction=f'{kind}_left_turn')}</relation>"
            )
        return f'<osm version="0.6">{"".join(parts)}</osm>'.encode()


def random_town(draw, size):
    while True:
        grid = {(i, j): i * size + j + 1 for i, j in product(range(size), repeat=2)}
        nodes = {
            n: (round(8 + 0.006 * i + draw.uniform(0, 8e-4), 7), round(50 + 0.004 * j + draw.uniform(0, 5e-4), 7))
            for (i, j), n in grid.items()
        }
        pairs = [
            (n, grid[i + a, j + b]) for (i, j), n in grid.items() for a, b in ((1, 0), (0, 1)) if (i + a, j + b) in grid
        ]
        pairs = [pair[:: draw.choice([1, -1])] for pair in pairs if draw.random() < 0.85]
        ways = {
            n: Way(*pair, draw.choice([15, 30, 50]), draw.random() < 0.25, draw.random() < 0.08)
            for n, pair in enumerate(pairs, 1)
        }
        graph = nx.DiGraph(
            [(w.start, w.end) for w in ways.values()] + [(w.end, w.start) for w in ways.values() if not w.one_way]
        )
        if len(graph) == len(nodes) and nx.is_strongly_connected(graph):
            break
    restrictions = []
    for _ in range(draw.randrange(size * size // 2)):
        chain = [draw.choice(list(ways))]
        via = node = draw.choice([ways[chain[0]].start, ways[chain[0]].end])
        seen = {ways[chain[0]].start, ways[chain[0]].end}
        for _ in range(draw.choice([1, 1, 2, 3])):
            onward = [n for n, w in ways.items() if node in (w.start, w.end) and w.start + w.end - node not in seen]
            if onward:
                chain.append(draw.choice(onward))
                node = ways[chain[-1]].start + ways[chain[-1]].end - node
                seen.add(node)
        if len(chain) > 1:
            restrictions.append((draw.choice(["no", "no", "only"]), chain, via))
    town = Town(nodes, ways, restrictions)
    for way in draw.sample(list(ways), draw.randrange(size + 1)):
        share = draw.choice([0.33, 0.47, 0.61])
        town.barriers.append(
            draw.choice(
                [
                    {"way": way, "at": share, "BarrierType": 0, "CurbApproach": draw.choice([0, 0, 1, 2])},
                    {"way": way, "at": share, "BarrierType": 2, "CurbApproach": draw.choice([0, 1, 2])}
                    | {
                        "Additional_Time": draw.choice([0, 1.5]),
                        "Additional_Distance": draw.choice([0, 0.4]),
                        "AdditionalCost": draw.choice([0, 2]),
                    },
                    {
                        "way": way,
                        "from": share - 0.12,
                        "to": share + 0.15,
                        "BarrierType": 1,
                        "is_line": draw.random() < 0.5,
                    }
                    | {f"Scaled{kind}Factor": draw.choice([0.5, 1, 3]) for kind in ("Time", "Distance", "Cost")},
                ]
            )
        )
    return town


def random_place(draw, town):
    return draw.choice(list(town.ways)), draw.choice([0.25, 0.4, 0.55, 0.7]), draw.choice([1, 2])


@dataclass
class RandomDay:
    """Rows are dictionaries without their empty fields. Moments are minutes after 08:00."""

    town: Town
    settings: dict
    orders: list
    depots: list
    routes: list
    breaks: list
    zone: shapely.Polygon
    renewals: list = field(default_factory=list)
    pairs: list = field(default_factory=list)

    def project(self):
        town = self.town

        def timed(row):
            ranges = (
                "/".join((MORNING + timedelta(minutes=end)).isoformat() for end in ends)
                for ends in row.get("windows", ())
            )
            row = row | {"TimeWindows": "; ".join(ranges)} if "windows" in row else row
            return row | {name: MORNING + timedelta(minutes=row[name]) for name in MOMENTS if name in row}

        def layer(rows, shapes):
            plain = [{k: v for k, v in timed(row).items() if k[0].isupper()} for row in rows]
            return gpd.GeoDataFrame(plain, geometry=list(shapes), crs=4326) if rows else None

        def stops(rows):
            return layer(rows, (shapely.Point(town.point(*row["place"], 8)) for row in rows))

        def specialties(rows, column):
            return pd.DataFrame([{column: row["Name"], "SpecialtyName": "Cold"} for row in rows if row.get("cold")])

        spots = [row for row in town.barriers if "at" in row]
        lines, areas = ([row for row in town.barriers if row.get("is_line") is kind] for kind in (True, False))
        corners = (("from", 1), ("to", 1), ("to", 2), ("from", 2))
        starts = [{"EarliestStartTime": (MORNING + timedelta(minutes=row["start"])).time()} for row in self.routes]
        return lmd_gis.Project(
            orders=stops(self.orders),
            depots=stops(self.depots),
            routes=pd.DataFrame(
                [
                    {k: v for k, v in row.items() if k[0].isupper()} | start
                    for row, start in zip(self.routes, starts, strict=True)
                ]
            ),
            breaks=pd.DataFrame(map(timed, self.breaks)),
            route_renewals=pd.DataFrame(self.renewals),
            order_pairs=pd.DataFrame(self.pairs),
            zones=layer([{"Name": "West"}], [self.zone]),
            order_specialties=specialties(self.orders, "OrderName"),
            route_specialties=specialties(self.routes, "RouteName"),
            point_barriers=layer(spots, (shapely.Point(town.point(row["way"], row["at"], 1, 3)) for row in spots)),
            line_barriers=layer(
                lines,
                (shapely.LineString([town.point(r["way"], r[end], 1, 2) for end in ("from", "to")]) for r in lines),
            ),
            polygon_barriers=layer(
                areas,
                (shapely.Polygon([town.point(r["way"], r[end], side, 9) for end, side in corners]) for r in areas),
            ),
            settings=lmd_gis.Settings(
                earliest_route_start_date=MORNING.date(), maxspeed_factor=1, turn_delays=False, **self.settings
            ),
            streets=lmd_gis.Streets(town.xml(), "a random town"),
        )


def random_day(seed, order_count=None, size=3):
    draw = random.Random(seed)
    town = random_town(draw, size)
    density = draw.choice([0.5, 1, 1.5])

    def some(chance, **choices):
        return {name: draw.choice(values) for name, values in choices.items() if draw.random() < chance * density}

    count = order_count or draw.choice([3, 4, 4, 5])
    stretch = max(1, count // 8)
    depots = [
        {"Name": f"D{n}", "place": random_place(draw, town)} | some(0.3, CurbApproach=[1, 2, 3]) for n in range(2)
    ]
    routes, breaks, orders = [], [], []
    for n in range(draw.choice([1, 2, 2, 3]) + stretch // 2):
        row = {"Name": f"R{n}", "start": draw.choice([0, 0, 10]), "MaxTotalTime": draw.choice([30, 50, 200]) * stretch}
        row |= {
            end: draw.choice(["D0", "D0", "D1"]) for end in ("StartDepotName", "EndDepotName") if draw.random() < 0.85
        }
        row |= some(
            0.4,
            StartFlexibility=[7, 25],
            FixedCost=[5, 30],
            CostPerUnitTime=[0.5, 2],
            CostPerUnitDistance=[0.3, 3],
            cold=[True],
        )
        row |= some(
            0.4,
            Capacity_1=[4 * stretch, 6 * stretch],
            Capacity_2=[0.3 * stretch],
            OvertimeStartTime=[10, 22],
            CostPerUnitOvertime=[0.2, 4],
        )
        row |= some(
            0.25,
            StartDepotServiceTime=[3],
            EndDepotServiceTime=[2],
            ArriveDepartDelay=[0.5],
            ZoneName=["West"],
            IsHardZone=[0],
        )
        routes.append(
            row
            | some(
                0.1,
                MaxOrderCount=[2, 3],
                MaxTotalTravelTime=[9, 14],
                MaxTotalDistance=[3.3, 5.5],
                AssignmentRule=[1, 1, 2],
            )
        )
        for opens in draw.sample([6.3, 14.3, 27.3], draw.choice([0, 0, 0, 1, 1, 2]) * (count != 5)):
            rest = {"RouteName": row["Name"], "ServiceTime": draw.choice([3, 8]), "IsPaid": draw.choice([0, 1])}
            breaks.append(rest | {"TimeWindowStart": opens, "TimeWindowEnd": opens + draw.choice([2, 6])})
    for n in range(count):
        row = {
            "Name": f"O{n}",
            "place": orders[-1]["place"] if orders and draw.random() < 0.12 else random_place(draw, town),
        }
        row |= some(0.5, ServiceTime=[1.1, 4.2], DeliveryQuantity_1=[1, 2, 3]) | some(0.3, CurbApproach=[1, 2, 3, 3])
        row |= some(
            0.2, PickupQuantity_1=[1, 3], DeliveryQuantity_2=[0.1, 0.2], Priority=[1, 2], MaxViolationTime=[0, 0, 4]
        )
        row |= some(0.08, AnchorRule=[1, 2], InboundArriveTime=[5, 15], OutboundDepartTime=[28.05, 45.05], cold=[True])
        if draw.random() < 0.45:
            opens = draw.randrange(35 * stretch)
            window = {"TimeWindowStart": opens, "TimeWindowEnd": opens + draw.choice([2.05, 9.05, 20.05]) * stretch}
            row |= {name: value for name, value in window.items() if draw.random() < 0.8}
        if draw.random() < 0.22:
            row |= {"RouteName": draw.choice(routes)["Name"], "Sequence": draw.randrange(9) * 100 + n + 1}
            row |= {"AssignmentRule": rule} if (rule := draw.choice([0, 1, 1, 1, 2, 3])) else {}
        orders.append(row)
    settings = {
        "impedance": draw.choice(["time", "time", "distance"]),
        "u_turns": draw.choice(["junctions", "junctions", "dead_ends", "nowhere"]),
    }
    settings |= some(0.3, lateness_cost=[0, 0.4, 3], soft_zone_cost=[1, 20])
    settings |= some(0.4, turn_round_time=[0.2, 0.5, 3])
    if draw.random() < 0.4:
        changes = sorted(draw.sample(range(480, 480 + 45 * stretch), draw.choice([1, 2, 4])))
        clocks = [f"{minute // 60:02d}:{minute % 60:02d}" for minute in (0, *changes)]
        settings["traffic"] = {clock: draw.choice([0.6, 1, 1.3, 2.5]) for clock in clocks}
    return RandomDay(town, settings, orders, depots, routes, breaks, shapely.box(7.99, 49.99, 8.0072, 50.1))
