"""Drivers' sheets, in black and white."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import segno

from lmd_gis.dispatch.texts import clock_text, date_text, step_length
from lmd_gis.drawing.route_maps import RouteMaps
from lmd_gis.drawing.route_wording import NAVIGATION_CAUTION, RouteWording
from lmd_gis.drawing.sheets.pages import PAPERS, Page, Pages, Row
from lmd_gis.drawing.sheets.pdf import write_pdf
from lmd_gis.drawing.sheets.stop_tables import StopTables
from lmd_gis.formats.writers.exports import export_key, file_stems
from lmd_gis.formats.writers.handover import itineraries
from lmd_gis.formats.writers.itinerary import Itinerary
from lmd_gis.formats.writers.navigation import navigation_links
from lmd_gis.formats.writers.output_folder import filling
from lmd_gis.model.catalogue import ARRIVE
from lmd_gis.model.plan import Plan, directions_of
from lmd_gis.model.problems import InputError, listed

_MAP_POINTS, _MAP_PIXELS_PER_POINT = (330, 260, 200), 1.7
_SHORT_ROUND = 8


@dataclass(frozen=True)
class SheetOptions:
    paper: str = "a4"
    directions: bool = False
    one_file: bool = False

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise InputError(f'There is no paper "{self.paper}". Use {listed(PAPERS, "or")}.')


def write_sheets(plan: Plan, folder: Path, routes: Iterable[str] | None, options: SheetOptions) -> list[str]:
    chosen, sheets = itineraries(plan, routes), _Sheets(plan, options)
    files = dict(zip(file_stems(route.name for route in chosen), ([route] for route in chosen), strict=True))
    files = {"Sheets": chosen} if options.one_file and len(chosen) > 1 else files
    with filling(folder, export_key("pdf", routes)) as scratch:
        for stem, part in files.items():
            pages = (page for route in part for page in sheets.pages_of(route))
            write_pdf(pages, scratch / f"{stem}.pdf", options.paper)
    return [f"{stem}.pdf" for stem in files]


def lay_out_sheets(plan: Plan, routes: Iterable[str] | None, options: SheetOptions) -> list[Page]:
    """For a preview or a printer."""
    chosen, sheets = itineraries(plan, routes), _Sheets(plan, options)
    return [page for route in chosen for page in sheets.pages_of(route)]


class _Sheets:
    def __init__(self, plan: Plan, options: SheetOptions) -> None:
        self.plan, self.options, self.settings = plan, options, plan.project.settings
        self.maps = RouteMaps(plan)

    def pages_of(self, route: Itinerary) -> list[Page]:
        """A short round gets a smaller map if that saves a page."""
        height = _MAP_POINTS[0]
        if 0 < len(route.orders) <= _SHORT_ROUND and not self.options.directions:
            height = min(_MAP_POINTS, key=lambda each: len(self._laid_out(route, each, draws_the_map=False)))
        return self._laid_out(route, height)

    def _laid_out(self, route: Itinerary, map_height: int, draws_the_map: bool = True) -> list[Page]:
        wording, start = RouteWording(route, self.settings), route.totals["StartTime"]
        pages = Pages(self.options.paper, route.name, f"{start:%Y-%m-%d}")
        pages.heading(route.name, size=20, aside=date_text(start))
        pages.paragraph("  ·  ".join(wording.figures()))
        for alert in wording.alerts():
            pages.paragraph(alert, bold=True)
        if route.orders:
            across, down = (round(points * _MAP_PIXELS_PER_POINT) for points in (pages.width, map_height))
            pages.picture(self.maps.in_grey(route, across, down) if draws_the_map else b"", map_height)
        tables = StopTables(pages, wording)
        tables.write_stops()
        tables.write_returns()
        tables.write_loading_lists()
        if links := navigation_links(route):
            pages.heading("Navigation", room=130)
            pages.paragraph(f"Each code opens the next stops in {NAVIGATION_CAUTION}.")
            pages.codes([(link.label, segno.make(link.url, error="l", micro=False).matrix) for link in links])
        if self.options.directions:
            self._directions(pages, route)
        return pages.finished()

    def _directions(self, pages: Pages, route: Itinerary) -> None:
        rows = [
            Row([clock_text(step.ArrivalTime), step.DisplayText, ""], shaded=True)
            if step.DirectionPointType == ARRIVE
            else Row(["", step.DisplayText, step_length(step.Meters, self.settings)])
            for step in directions_of(self.plan, route.name).itertuples()
        ]
        pages.table("Directions", ["Time", "Instruction", "Then go"], [42, 0, 60], rows)
