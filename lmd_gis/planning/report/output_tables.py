"""The output tables of a plan, from the evaluator's schedules."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from lmd_gis.model import catalogue as tables
from lmd_gis.model.catalogue import BREAKS, DEPOTS, ORDERS, PINNING_RULES, ROUTES, Status
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.own_results import own_results
from lmd_gis.model.plan import Plan
from lmd_gis.model.values.cells import Notation, read_column
from lmd_gis.planning.prepare.geocoding import with_matches
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.rule_table import in_words
from lmd_gis.planning.reasons.unassigned import explain_all
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.planning.report.directions import build_directions
from lmd_gis.planning.report.numbering import Numbers, numbers_in
from lmd_gis.planning.report.overlap_and_balance import overlap_share, time_spread
from lmd_gis.planning.report.plan_warnings import plan_warnings
from lmd_gis.planning.report.route_paths import RoutePaths
from lmd_gis.planning.report.route_rows import DECIMALS, RouteRows, Row
from lmd_gis.solver.evaluator.schedule import Schedule
from lmd_gis.streets.network.barriers import Roadway


def build_plan(prepared: PreparedDay, schedules: Mapping[int, Schedule], previous: Plan | None = None) -> Plan:
    """With a sequence gap, it keeps what it can of the numbers in the previous plan, or else in the input."""
    has_gaps = prepared.day.settings.sequence_gap > 1
    former = numbers_in(previous.orders if previous else prepared.day[ORDERS]) if has_gaps else {}
    return _Report(prepared, dict(sorted(schedules.items())), former).plan()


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
    def __init__(self, prepared: PreparedDay, schedules: dict[int, Schedule], former: Numbers) -> None:
        self.prepared, self.schedules, self.located, self.day = prepared, schedules, prepared.located, prepared.day
        self.route_paths = RoutePaths(prepared, [schedule.route for schedule in schedules.values()])
        self.wording = Wording(prepared)
        self.rows = [RouteRows(prepared, schedule, former) for schedule in schedules.values()]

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
        given = self.located.filled if table is ORDERS else self.located.project[table]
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
        for index, own in enumerate(self.rows):
            rows |= own.finished_orders() | own.coming_orders(self.route_paths.headings(index))
        for row, values in rows.items():
            status[row] = Status.SERVED_LATE if values.get("ViolationTime", 0) > 0 else status[row]
        for row, (codes, reason, new_status) in explain_all(self.prepared, self.schedules).items():
            rows[row] = {"Reason": reason} | {f"ViolatedConstraint_{n}": code for n, code in enumerate(codes, 1)}
            rows[row] |= self._still_named(row)
            status[row] = new_status or status[row]
        found = pd.DataFrame(list(rows.values()), list(rows), dtype=object)
        found = found.reindex(columns=found.columns.union(["RouteName", "Sequence", "Assigned"]))
        output = self._output(ORDERS, results.join(found).assign(Status=status), orders["excluded"].to_numpy())
        output["Assigned"] = (found["Assigned"].reindex(output.index) == 1).astype(float)
        return output

    def _still_named(self, row: int) -> Row:
        """An order that is left out keeps what says that it is pinned or on board, so that the output loads again."""
        orders, routes = self.day[ORDERS], self.day[ROUTES]
        carrier, name = orders["carrier"][row], orders["RouteName"][row]
        if carrier < 0 and orders["AssignmentRule"][row] not in PINNING_RULES:
            return {}
        if carrier >= 0 and name != routes["Name"][carrier] and orders["AssignmentRule"][row] not in PINNING_RULES:
            return {"RouteName": routes["Name"][carrier]}
        trip = {} if self.day.now is None else {"Trip": orders["Trip"][row]}
        return {"RouteName": name, "Sequence": orders["Sequence"][row]} | trip

    def _routes(self) -> pd.DataFrame:
        prepared = self.prepared
        zeros: Row = {field.name: 0 for field in ROUTES.results if field.kind.is_numeric}
        rows = [zeros] * len(self.day[ROUTES])
        for (vehicle, schedule), own in zip(self.schedules.items(), self.rows, strict=True):
            broken = in_words(self.wording, schedule.violations, vehicle, most=None)
            rows[prepared.route_rows[vehicle]] = own.totals() | {"BrokenRules": broken or None}
        output = self._output(ROUTES, pd.DataFrame(rows, dtype=object), self.day[ROUTES]["excluded"].to_numpy())
        lines = np.full(len(output), None)
        lines[prepared.route_rows[list(self.schedules)]] = self.route_paths.whole_lines()
        return gpd.GeoDataFrame(output.drop(columns="geometry", errors="ignore"), geometry=lines, crs=WGS84)

    def _depot_visits(self) -> pd.DataFrame:
        rows = [row for own in self.rows for row in own.depot_visits()]
        table = tables.DEPOT_VISITS
        return pd.DataFrame({name: _column(table, name, [row[name] for row in rows]) for name in table.columns})

    def _breaks(self) -> pd.DataFrame:
        rows = {row: values for own in self.rows for row, values in own.breaks()}
        excluded = ~self.day[BREAKS]["RouteName"].isin(self.prepared.route_names).to_numpy()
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
        assigned = sum(own.order_count for own in self.rows)
        points = np.column_stack([orders["x"], orders["y"]])
        return {
            "orders": len(self.day[ORDERS]),
            "assigned": assigned,
            "unassigned": int((~self.day[ORDERS]["excluded"]).sum()) - assigned,
            "routes_used": len(schedules),
            "total_cost": round(sum(schedule.cost for schedule in schedules), DECIMALS),
            "objective": round(sum(schedule.objective for schedule in schedules), DECIMALS),
            "total_time": round(self.prepared.span(sum(schedule.duration for schedule in schedules)), DECIMALS),
            "total_distance": round(self.prepared.length(sum(own.distance for own in self.rows)), DECIMALS),
            "overlap": round(overlap_share([points[list(schedule.route.orders)] for schedule in schedules]), 4),
            "time_spread": round(time_spread([schedule.duration for schedule in schedules]), 4),
            "warnings": [str(problem) for problem in plan_warnings(self.route_paths)],
            "seconds": {},
        }
