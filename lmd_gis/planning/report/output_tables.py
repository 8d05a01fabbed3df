"""The output tables of a plan, from the evaluator's schedules."""

import json
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from lmd_gis.model import catalogue as tables
from lmd_gis.model.catalogue import BREAKS, DEPOTS, ORDERS, PINNING_RULES, QUANTITIES, ROUTES, Status
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.own_results import own_results
from lmd_gis.model.plan import Plan
from lmd_gis.model.values.cells import Notation, read_column
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.prepare.geocoding import with_matches
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.rule_table import in_words
from lmd_gis.planning.reasons.unassigned import explain_all
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.planning.report.directions import build_directions
from lmd_gis.planning.report.overlap_and_balance import overlap_share, time_spread
from lmd_gis.planning.report.plan_warnings import plan_warnings
from lmd_gis.planning.report.route_paths import RoutePaths
from lmd_gis.solver.evaluator.schedule import Schedule, Visit
from lmd_gis.solver.route import ActivityKind, BreakPlace, Route
from lmd_gis.streets.network.barriers import Roadway
from lmd_gis.streets.network.locating import LEFT, RIGHT

Row = dict[str, Any]
# Enough for a millisecond in days, and few enough to hide the last bits of a sum.
_DECIMALS = 8
_VISIT_TYPES = {
    ActivityKind.START: tables.START_VISIT,
    ActivityKind.END: tables.END_VISIT,
    ActivityKind.RENEWAL: tables.RENEWAL_VISIT,
}


def build_plan(prepared: PreparedDay, schedules: Mapping[int, Schedule]) -> Plan:
    return _Report(prepared, dict(sorted(schedules.items()))).plan()


def _column(table: Table, name: str, values: Any) -> pd.Series:
    if table.columns[name].kind.is_numeric:
        return pd.Series(np.array(values, float))
    return pd.Series(np.array([None if pd.isna(value) else value for value in values], object), dtype=object)


def _shares_of_ways(roadway: Roadway, table: Table, row: int) -> Iterator[tuple[int, float, float]]:
    """What a barrier covers: ways, each from one share of its length to another."""
    edges, begins, ends = np.array(roadway.covered[table][row]).reshape(-1, 3).T
    network, edges = roadway.network, edges.astype(int)
    firsts, lasts = (network.share_of_way(edges, offsets).round(7).tolist() for offsets in (begins, ends))
    return zip(network.way_id[edges].tolist(), firsts, lasts, strict=True)


class _Report:
    def __init__(self, prepared: PreparedDay, schedules: dict[int, Schedule]) -> None:
        self.prepared, self.schedules, self.located, self.day = prepared, schedules, prepared.located, prepared.day
        self.route_paths = RoutePaths(prepared, [schedule.route for schedule in schedules.values()])
        self.gap = self.day.settings.sequence_gap

    def plan(self) -> Plan:
        points, lines = build_directions(self.prepared, list(self.schedules.values()), self.route_paths)
        return Plan(
            project=self.located.project.replace(streets=self.located.streets),
            orders=self._orders(),
            depots=self._output(DEPOTS, self._located(DEPOTS)),
            routes=self._routes(),
            depot_visits=self._depot_visits(),
            breaks=self._breaks(),
            point_barriers=self._output(tables.POINT_BARRIERS, self._located(tables.POINT_BARRIERS)),
            line_barriers=self._covering(tables.LINE_BARRIERS),
            polygon_barriers=self._covering(tables.POLYGON_BARRIERS),
            direction_points=points,
            direction_lines=lines,
            summary=self._summary(),
        )

    def _output(self, table: Table, results: pd.DataFrame, unchanged: np.ndarray | None = None) -> pd.DataFrame:
        """The input table with the results in their columns. `unchanged` rows keep whatever they came with."""
        given = self.located.project[table]
        results = results.reindex(range(len(given)))
        names = [*(name for name in table.inputs if name in results), *(field.name for field in table.results)]
        columns, users = {}, own_results(self.located.project, table)
        for name in (name for name in names if name not in users):
            column = _column(table, name, results[name].to_numpy() if name in results else [None] * len(given))
            if unchanged is not None and unchanged.any():
                earlier = given[name] if name in given else pd.Series([None] * len(given))
                values, faults = read_column(table.columns[name], earlier, Notation())
                if any(unchanged[row] for row in faults):
                    column, values = column.astype(object), earlier.to_numpy(object)
                column[unchanged] = values[unchanged]
            columns[name] = column
        output = given.assign(**columns)
        if table.shape:
            shapes = with_matches(given, self.located.matches.get(table, {}))
            output = gpd.GeoDataFrame(output.drop(columns="geometry"), geometry=shapes, crs=WGS84)
        return output

    def _located(self, table: Table, route_rows: np.ndarray | None = None) -> pd.DataFrame:
        matches = {row: match for row, match in self.located.matches.get(table, {}).items() if match.point}
        found = {row: {"MatchedAddress": match.address, "MatchScore": match.score} for row, match in matches.items()}
        return self.located.shown_locations(table, route_rows).join(pd.DataFrame.from_dict(found, orient="index"))

    def _orders(self) -> pd.DataFrame:
        orders = self.day[ORDERS]
        results = self._located(ORDERS, self.prepared.routes_serving(self.route_paths.routes))
        status = results["Status"].tolist()
        rows: dict[int, Row] = {}
        for index, schedule in enumerate(self.schedules.values()):
            rows |= self._served(schedule, self.route_paths.headings(index))
        for row, values in rows.items():
            status[row] = Status.SERVED_LATE if values["ViolationTime"] > 0 else status[row]
        bound = orders["AssignmentRule"].isin(PINNING_RULES).to_numpy()
        for row, (codes, reason, new_status) in explain_all(self.prepared, self.schedules).items():
            rows[row] = {"Reason": reason} | {f"ViolatedConstraint_{n}": code for n, code in enumerate(codes, 1)}
            if bound[row]:
                rows[row] |= {"RouteName": orders["RouteName"][row], "Sequence": orders["Sequence"][row]}
            status[row] = new_status or status[row]
        found = pd.DataFrame(list(rows.values()), list(rows), dtype=object)
        found = found.reindex(columns=found.columns.union(["RouteName", "Sequence", "Assigned"]))
        output = self._output(ORDERS, results.join(found).assign(Status=status), orders["excluded"].to_numpy())
        output["Assigned"] = (found["Assigned"].reindex(output.index) == 1).astype(float)
        return output

    def _served(self, schedule: Schedule, headings: np.ndarray) -> dict[int, Row]:
        prepared, stops = self.prepared, schedule.stops
        turns = [turn for turn, stop in enumerate(stops) if stop.activity.kind is ActivityKind.SERVICE]
        rows = prepared.order_rows[list(schedule.route.orders)]
        sides = prepared.kind_of(schedule.route.vehicle).places[ORDERS]["side"][rows, None]
        approaches = np.where(headings[turns] == 0, sides, RIGHT + LEFT - sides).tolist()
        zones = self.day[ORDERS]["zone"].to_numpy()[rows]
        travelled = list(accumulate(stop.travel for stop in stops))
        driven = list(accumulate(stop.distance for stop in stops))
        renewals = list(accumulate(int(stop.activity.kind is ActivityKind.RENEWAL) for stop in stops))
        return {
            row: self._arrival(stops[turn], zone)
            | {
                "RouteName": prepared.route_names[schedule.route.vehicle],
                "Sequence": turn * self.gap,
                "Assigned": 1,
                "Trip": 1 + renewals[turn],
                "WaitTime": self._span(stops[turn].times.wait),
                "ViolationTime": self._span(stops[turn].times.late),
                "CumulTravelTime": self._span(travelled[turn]),
                "CumulDistance": self._length(driven[turn]),
                "CumulTime": self._span(stops[turn].times.depart - schedule.start),
                "ArriveCurbApproach": arriving,
                "DepartCurbApproach": leaving,
            }
            for row, turn, zone, (arriving, leaving) in zip(rows.tolist(), turns, zones, approaches, strict=True)
        }

    def _arrival(self, visit: Visit, zone: str) -> Row:
        """The fields that orders and depot visits share."""
        return {
            "ArriveTime": local_time(self.prepared.seconds(visit.times.arrive), zone),
            "DepartTime": local_time(self.prepared.seconds(visit.times.depart), zone),
            "FromPrevTravelTime": self._span(visit.travel),
            "FromPrevDistance": self._length(visit.distance),
        }

    def _span(self, ticks: float) -> float:
        return round(self.prepared.span(ticks), _DECIMALS)

    def _length(self, ticks: float) -> float:
        return round(self.prepared.length(ticks), _DECIMALS)

    def _end_zone(self, route: Route) -> str:
        """That of its end depot, or else of its last order."""
        table, row = next(filter(None, (self.prepared.row_of(route.vehicle, stop) for stop in reversed(route.stops))))
        return self.day[table]["zone"][row]

    def _routes(self) -> pd.DataFrame:
        prepared, wording = self.prepared, Wording(self.prepared)
        zeros: Row = {field.name: 0 for field in ROUTES.results if field.kind.is_numeric}
        rows = [zeros] * len(self.day[ROUTES])
        for vehicle, schedule in self.schedules.items():
            row, times = prepared.route_rows[vehicle], [visit.times for visit in schedule.visits]
            rows[row] = {
                "OrderCount": len(schedule.route.orders),
                "RenewalCount": len(schedule.route.sequence) - len(schedule.route.orders),
                "TotalCost": round(schedule.cost, _DECIMALS),
                "RegularTimeCost": round(schedule.costs.regular_time, _DECIMALS),
                "OvertimeCost": round(schedule.costs.overtime, _DECIMALS),
                "DistanceCost": round(schedule.costs.distance, _DECIMALS),
                "TotalTime": self._span(schedule.duration),
                "TotalOrderServiceTime": self._span(sum(visit.times.duration for visit in schedule.services)),
                "TotalTravelTime": self._span(schedule.travel),
                "TotalDistance": self._length(schedule.distance),
                "TotalWaitTime": self._span(sum(each.wait for each in times)),
                "TotalViolationTime": self._span(sum(each.late for each in times)),
                "StartTime": local_time(prepared.seconds(schedule.start), self.day[ROUTES]["zone"][row]),
                "EndTime": local_time(prepared.seconds(schedule.end), self._end_zone(schedule.route)),
                "BrokenRules": in_words(wording, schedule.violations, vehicle, most=None) or None,
            }
        output = self._output(ROUTES, pd.DataFrame(rows, dtype=object), self.day[ROUTES]["excluded"].to_numpy())
        lines = np.full(len(output), None)
        lines[prepared.route_rows[list(self.schedules)]] = self.route_paths.lines()
        return gpd.GeoDataFrame(output.drop(columns="geometry", errors="ignore"), geometry=lines, crs=WGS84)

    def _depot_visits(self) -> pd.DataFrame:
        rows = [row for schedule in self.schedules.values() for row in self._at_depots(schedule)]
        table = tables.DEPOT_VISITS
        return pd.DataFrame({name: _column(table, name, [row[name] for row in rows]) for name in table.columns})

    def _at_depots(self, schedule: Schedule) -> Iterator[Row]:
        prepared, vehicle, depots = self.prepared, schedule.route.vehicle, self.day[DEPOTS]
        for turn, visit in enumerate(schedule.stops):
            if visit.activity.kind in _VISIT_TYPES and (depot := prepared.row_of(vehicle, visit.activity)):
                # A depot takes off all that was on board.
                unloaded = schedule.stops[turn - 1].load if turn else [0] * len(visit.load)
                yield {
                    "DepotName": depots["Name"][depot[1]],
                    "VisitType": _VISIT_TYPES[visit.activity.kind],
                    "RouteName": prepared.route_names[vehicle],
                    "Sequence": turn * self.gap,
                    "ServiceTime": self._span(visit.times.duration),
                    **self._arrival(visit, depots["zone"][depot[1]]),
                    **self._quantities("Loaded", visit.load),
                    **self._quantities("Unloaded", unloaded),
                }

    def _quantities(self, handled: str, load: list[int]) -> Row:
        amounts = {number: total / steps for (number, steps), total in zip(self.prepared.quantities, load, strict=True)}
        return {f"{handled}Quantity_{number}": amounts.get(number, 0) for number in QUANTITIES}

    def _breaks(self) -> pd.DataFrame:
        prepared, rows = self.prepared, {}
        for schedule in self.schedules.values():
            served = 0
            for activity, times, *_ in schedule.visits:
                served += activity.kind is ActivityKind.SERVICE
                if activity.kind is ActivityKind.BREAK:
                    order = schedule.route.orders[
                        served if activity.taken_at is BreakPlace.STOP_AFTER else max(0, served - 1)
                    ]
                    zone = self.day[ORDERS]["zone"][prepared.order_rows[order]]
                    rows[prepared.break_rows[activity.row]] = {
                        "ArriveTime": local_time(prepared.seconds(times.begin), zone),
                        "DepartTime": local_time(prepared.seconds(times.depart), zone),
                        "OrderName": None if activity.taken_at is BreakPlace.ROADSIDE else prepared.order_names[order],
                    }
        excluded = ~self.day[BREAKS]["RouteName"].isin(prepared.route_names).to_numpy()
        return self._output(BREAKS, pd.DataFrame(list(rows.values()), list(rows), dtype=object), excluded)

    def _covering(self, table: Table) -> pd.DataFrame:
        texts = []
        for row in range(len(self.day[table])):
            spans = [span for kind in self.located.kinds for span in _shares_of_ways(kind.roadway, table, row)]
            merged: list[list] = []
            for way, begin, end in sorted(spans) if self.located.each_kind else spans:
                if merged and merged[-1][0] == way and begin <= merged[-1][2] + 1e-7:
                    merged[-1][2] = max(end, merged[-1][2])
                else:
                    merged.append([way, begin, end])
            texts.append(json.dumps(merged))
        return self._output(table, pd.DataFrame({"Locations": texts}))

    def _summary(self) -> Row:
        schedules = list(self.schedules.values())
        orders = self.prepared.instance.orders
        assigned = sum(len(schedule.route.orders) for schedule in schedules)
        points = np.column_stack([orders["x"], orders["y"]])
        return {
            "orders": len(self.day[ORDERS]),
            "assigned": assigned,
            "unassigned": int((~self.day[ORDERS]["excluded"]).sum()) - assigned,
            "routes_used": len(schedules),
            "total_cost": round(sum(schedule.cost for schedule in schedules), _DECIMALS),
            "objective": round(sum(schedule.objective for schedule in schedules), _DECIMALS),
            "total_time": self._span(sum(schedule.duration for schedule in schedules)),
            "total_distance": self._length(sum(schedule.distance for schedule in schedules)),
            "overlap": round(overlap_share([points[list(schedule.route.orders)] for schedule in schedules]), 4),
            "time_spread": round(time_spread([schedule.duration for schedule in schedules]), 4),
            "warnings": [str(problem) for problem in plan_warnings(self.route_paths)],
            "seconds": {},
        }
