"""A plan on Matplotlib's axes, for notebooks and analysts' own figures. It needs no Qt."""

import math
from typing import Any, cast

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from lmd_gis.model.plan import Plan, stops_by_route
from lmd_gis.model.route_colors import UNASSIGNED_COLOR, route_colors
from lmd_gis.progress import Progress
from lmd_gis.streets.source import CREDIT, Streets, roads_of

_INK, _STREET = "#1c2128", "#dcdee2"
_NUMBER = {"color": "white", "size": 5.5, "ha": "center", "va": "center"}
# Past these, numbers hide each other and the legend hides the map.
_MOST_NUMBERED, _MOST_IN_LEGEND = 200, 15
_LEAST_MARGIN_DEGREES = 0.001


def _literal(text: object) -> str:
    """Matplotlib takes what is between two dollar signs for a formula."""
    return str(text).replace("$", r"\$")


def _lines(shapes: Any) -> list[np.ndarray]:
    return [shapely.get_coordinates(part) for part in shapely.get_parts(np.asarray(shapes, object))]


def _points(frame: Any) -> np.ndarray:
    """A row for each, with NaN where it has no place."""
    return shapely.bounds(frame.geometry.to_numpy())[:, :2]


def draw_plan(axes: Axes, plan: Plan) -> Axes:
    """In longitude and latitude, so that a GeoDataFrame in EPSG:4326 can be drawn on the same axes."""
    orders, depots, stops = _points(plan.orders), _points(plan.depots), stops_by_route(plan)
    shown = np.vstack([orders, depots, shapely.get_coordinates(plan.routes.geometry.to_numpy())])
    if np.isfinite(shown).any():
        _frame(axes, shown, cast(Streets | None, plan.project.streets))
    _barriers(axes, plan)
    is_numbered, legend = len(orders) <= _MOST_NUMBERED, []
    names = plan.routes["Name"].tolist()
    for name, line, color in zip(
        names, plan.routes.geometry, route_colors(names, plan.project._extras.notes), strict=True
    ):
        if name in stops:
            axes.add_collection(LineCollection(_lines([line]), colors=color, linewidths=1.4), autolim=False)
            axes.plot(*orders[stops[name]].T, "o", color=color, markersize=2.5, mew=0)
            disc = {"boxstyle": "circle,pad=0.15", "facecolor": color, "linewidth": 0}
            for number, (x, y) in enumerate(orders[stops[name]] if is_numbered else (), 1):
                axes.text(x, y, f"{number:^3}" if number < 10 else str(number), _NUMBER, bbox=disc, clip_on=True)
            legend.append(Line2D([], [], color=color, linewidth=3, label=_literal(name)))
    legend = legend if len(legend) <= _MOST_IN_LEGEND else []
    marks = (
        ("Unassigned", orders[plan.orders["Assigned"].to_numpy() != 1], "^", UNASSIGNED_COLOR),
        ("Depot", depots, "s", _INK),
    )
    for label, points, marker, color in marks:
        if np.isfinite(points).any():
            legend += axes.plot(*points.T, marker, color=color, markersize=8, mec="white", zorder=4, label=label)
    if legend:
        axes.legend(handles=legend, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    axes.set_axis_off()
    return axes


def _frame(axes: Axes, shown: np.ndarray, streets: Streets | None) -> None:
    low, high = np.nanmin(shown, axis=0), np.nanmax(shown, axis=0)
    margin = max(0.04 * (high - low).max(), _LEAST_MARGIN_DEGREES)
    low, high = low - margin, high + margin
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1 / math.cos(math.radians(low[1] + high[1]) / 2))
    if streets is not None:
        roads = roads_of(streets, Progress())
        # One line with gaps draws far sooner than one for each street.
        axes.plot(
            *np.insert(roads.coordinates, roads.way_starts[1:-1], np.nan, axis=0).T, color=_STREET, lw=0.5, zorder=0
        )
        axes.text(1, 0, CREDIT, transform=axes.transAxes, ha="right", va="top", size=6, color=_INK)


def _barriers(axes: Axes, plan: Plan) -> None:
    outlines = [*plan.line_barriers.geometry, *shapely.boundary(plan.polygon_barriers.geometry.to_numpy())]
    dashed = LineCollection(_lines(outlines), colors=UNASSIGNED_COLOR, linewidths=1, linestyles="dashed")
    axes.add_collection(dashed, autolim=False)
    axes.plot(*_points(plan.point_barriers).T, "x", color=UNASSIGNED_COLOR, markersize=5)
