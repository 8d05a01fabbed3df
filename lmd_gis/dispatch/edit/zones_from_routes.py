"""Zones drawn from a plan's routes, as a start for fixed territories."""

import numpy as np
import shapely

from lmd_gis.model.catalogue import ROUTES, ZONES
from lmd_gis.model.editing import add_rows, free_names, set_cells
from lmd_gis.model.plan import Plan, stops_by_route
from lmd_gis.model.project import Project

# About a block, so that tomorrow's orders next door to the outermost ones are in a zone too.
_MARGIN_DEGREES = 0.001


def with_zones_from_routes(project: Project, plan: Plan) -> Project:
    """Give each used route a soft zone: the ground nearer to its orders than to any other route's."""
    route_rows = {name: row for row, name in enumerate(project.routes["Name"])}
    stops = {name: rows for name, rows in stops_by_route(plan).items() if name in route_rows}
    if not stops:
        return project
    owners = np.repeat(np.arange(len(stops)), [len(rows) for rows in stops.values()])
    points = shapely.get_coordinates(plan.orders.geometry.to_numpy()[np.concatenate(list(stops.values()))])
    # Squeezed east to west, so that nearer means nearer in metres.
    squeeze = np.array([np.cos(np.radians(points[:, 1].mean())), 1])
    unique, cell_of = np.unique((points * squeeze).round(7), axis=0, return_inverse=True)
    sites = shapely.multipoints(unique)
    outline = shapely.concave_hull(sites, 0.3).buffer(_MARGIN_DEGREES, quad_segs=2)
    cells = (
        shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=outline, ordered=True))
        if len(unique) > 1
        else np.array([outline])
    )
    taken, rows = set(project.zones["Name"]), []
    cells_to_set: dict[tuple[int, str], object] = {}
    for index, route in enumerate(stops):
        area = shapely.union_all(cells[np.unique(cell_of.ravel()[owners == index])]).intersection(outline).buffer(0)
        name = f"{route} zone"
        if name in taken:
            (name,) = free_names(project, ZONES, stem=name)
        rows.append({"Name": name, "geometry": shapely.transform(area, lambda xy: xy / squeeze)})
        cells_to_set |= {(route_rows[route], "ZoneName"): name, (route_rows[route], "IsHardZone"): 0}
    return set_cells(add_rows(project, ZONES, rows), ROUTES, cells_to_set)
