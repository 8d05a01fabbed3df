"""Drivers' sheets as PDF, in black and white."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import segno
from qtpy.QtCore import QRectF, Qt
from qtpy.QtGui import QImage

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.dispatch.texts import VEHICLE_KINDS, clock_text, length_text, span_text, step_length, window_text
from lmd_gis.drawing.map.basemap import Basemap
from lmd_gis.drawing.map.overlay import Look
from lmd_gis.drawing.map.picture import draw_map
from lmd_gis.drawing.map.scene import Scene
from lmd_gis.drawing.map.selection import Selection
from lmd_gis.drawing.map.viewport import Viewport
from lmd_gis.drawing.sheets.pages import PAPERS, Pages, Row
from lmd_gis.drawing.sheets.stop_tables import StopTables
from lmd_gis.drawing.theme import PRINT
from lmd_gis.formats.writers.exports import file_stems
from lmd_gis.formats.writers.itinerary import Itinerary, itineraries, navigation_links
from lmd_gis.formats.writers.output_folder import filling
from lmd_gis.model.catalogue import ARRIVE, ORDERS, ROUTES, ZONES
from lmd_gis.model.plan import Plan, directions_of
from lmd_gis.model.problems import InputError, counted, listed
from lmd_gis.streets.scenery import packed_scenery, unpack_scenery
from lmd_gis.streets.source import Streets

_MAP_POINTS, _MAP_PIXELS_PER_POINT, _MAP_SHARPNESS = 330, 1.7, 2.0
_CODES_PER_ROW, _CODE_POINTS = 5, 78


@dataclass(frozen=True)
class SheetOptions:
    paper: str = "a4"
    directions: bool = False
    one_file: bool = False

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise InputError(f'There is no paper "{self.paper}". Use {listed(PAPERS, "or")}.')


def write_sheets(plan: Plan, folder: Path, routes: Iterable[str] | None, options: SheetOptions) -> list[str]:
    chosen, streets = itineraries(plan, routes), cast(Streets | None, plan.project.streets)
    writer = _Sheets(plan, Basemap(unpack_scenery(packed_scenery(streets))) if streets else None, options)
    files = dict(zip(file_stems(route.name for route in chosen), ([route] for route in chosen), strict=True))
    files = {"Sheets": chosen} if options.one_file and len(chosen) > 1 else files
    with filling(folder, "pdf" if routes is None else f"pdf {sorted(routes)}") as scratch:
        for stem, part in files.items():
            with Pages(scratch / f"{stem}.pdf", options.paper, stem) as pages:
                for route in part:
                    writer.write(pages, route)
    return [f"{stem}.pdf" for stem in files]


class _Sheets:
    def __init__(self, plan: Plan, basemap: Basemap | None, options: SheetOptions) -> None:
        self.plan = plan
        self.basemap = basemap
        self.options = options
        self.settings = plan.project.settings
        # Drawn from the plan's own tables, which hold the places found for addresses.
        self.scene = Scene(PlanView(plan.project.replace(orders=plan.orders, depots=plan.depots), plan), None)

    def write(self, pages: Pages, route: Itinerary) -> None:
        totals = route.totals
        orders = [stop for stop in route.stops if stop.number]
        pages.begin_part(f"{route.name}, {totals['StartTime']:%Y-%m-%d}")
        pages.heading(route.name, size=20, aside=f"{totals['StartTime']:%A %d %B %Y}")
        figures = [window_text(totals["StartTime"], totals["EndTime"]), counted(len(orders), "stop")]
        figures += [counted(max(route.trips), "trip")] if max(route.trips) > 1 else []
        figures += [span_text(totals["TotalTime"], self.settings), length_text(totals["TotalDistance"], self.settings)]
        figures += [] if route.travel_mode == "van" else [VEHICLE_KINDS[route.travel_mode]]
        pages.paragraph("  ·  ".join(figures))
        if totals["BrokenRules"]:
            pages.paragraph(f"This route breaks a rule: {totals['BrokenRules']}.", bold=True)
        pages.picture(self._map(route, pages.width), _MAP_POINTS)
        tables = StopTables(pages, route, self.settings)
        tables.write_stops()
        tables.write_loading_lists()
        self._codes(pages, route)
        if self.options.directions:
            self._directions(pages, route)

    def _map(self, route: Itinerary, width: float) -> QImage:
        row = self.scene.plan_view.names(ROUTES).tolist().index(route.name)
        across, down = (round(points * _MAP_PIXELS_PER_POINT) for points in (width, _MAP_POINTS))
        view = Viewport(0, 0, 1, across, down, _MAP_SHARPNESS).fitted(
            self.scene.extent(ORDERS, tuple(self.scene.stops[row])), padding=26
        )
        look = Look(PRINT, Selection(ROUTES, (row,)), frozenset({ZONES.name}), alone=True)
        return draw_map(view, self.basemap, self.scene, look).convertToFormat(QImage.Format.Format_Grayscale8)

    def _codes(self, pages: Pages, route: Itinerary) -> None:
        links = navigation_links(route)
        cell = pages.width / _CODES_PER_ROW
        pages.heading("Navigation", room=_CODE_POINTS + 50)
        pages.paragraph(
            "Each code opens the next stops in Google Maps, which knows neither your closures nor the vehicle's size."
        )
        for first in range(0, len(links), _CODES_PER_ROW):
            top = pages.take(_CODE_POINTS + 26)
            for index, link in enumerate(links[first : first + _CODES_PER_ROW]):
                modules = segno.make(link.url, error="l", micro=False).matrix
                step = _CODE_POINTS / len(modules)
                left = index * cell + (cell - _CODE_POINTS) / 2
                for y, line in enumerate(modules):
                    for x in (x for x, dark in enumerate(line) if dark):
                        pages.painter.fillRect(
                            QRectF(left + x * step, top + 6 + y * step, step + 0.04, step + 0.04), Qt.GlobalColor.black
                        )
                pages.text(
                    QRectF(index * cell, top + _CODE_POINTS + 12, cell, 12),
                    link.label,
                    align=Qt.AlignmentFlag.AlignHCenter,
                )

    def _directions(self, pages: Pages, route: Itinerary) -> None:
        rows = [
            Row([clock_text(step.ArrivalTime), step.DisplayText, ""], shaded=True)
            if step.DirectionPointType == ARRIVE
            else Row(["", step.DisplayText, step_length(step.Meters, self.settings)])
            for step in directions_of(self.plan, route.name).itertuples()
        ]
        pages.table("Directions", ["Time", "Instruction", "Then go"], [42, 0, 60], rows)
