"""How each of a project's layers looks in QGIS."""

from xml.etree.ElementTree import Element

from lmd_gis.formats.project_file.contents import LayerEntry, Role
from lmd_gis.formats.project_file.qml import categorized, labels, layer, rgba, single, style, symbol
from lmd_gis.model.plan import Plan, stops_by_route
from lmd_gis.model.route_colors import UNASSIGNED_COLOR, route_colors

_INK, _FAINT, _STREET, _SLOWED, _WHITE = "#1c2128", "#6b7480", "#c9ccd1", "#b26a00", "#ffffff"
_CLOSES = "if(coalesce(\"BarrierType\", 0) = 0, 'Closed', NULL)"


def _marker(shape: str, color: str, size: float, outline: str = _WHITE) -> Element:
    look = {"color": rgba(color), "outline_color": rgba(outline), "outline_width": 0.3}
    return symbol(layer("SimpleMarker", name=shape, size=size, **look))


def _line(color: str, width: float, **more: object) -> Element:
    return layer("SimpleLine", line_color=rgba(color), line_width=width, joinstyle="round", capstyle="round", **more)


def _area(color: str, alpha: int, outline: str = "solid") -> Element:
    look = {"outline_color": rgba(color), "outline_width": 0.4, "outline_style": outline}
    return symbol(layer("SimpleFill", color=rgba(color, alpha), **look))


def _route(color: str) -> Element:
    arrow = _marker("filled_arrowhead", color, 3.4, outline=color)
    return symbol(_line(color, 0.8), layer("MarkerLine", arrow, placement="interval", interval=18, rotate=1))


_BARRIERS = {
    "PointBarriers": lambda color: _marker("octagon", color, 3.6),
    "LineBarriers": lambda color: symbol(_line(color, 1.2, line_style="dot")),
    "PolygonBarriers": lambda color: _area(color, 50),
}


def _colors(plan: Plan) -> dict[str, str]:
    used = stops_by_route(plan)
    names = plan.routes["Name"].tolist()
    colors = zip(names, route_colors(names, plan.project._extras.notes), strict=True)
    return {name: color for name, color in colors if name in used}


def look_of(entry: LayerEntry, plan: Plan | None) -> str | None:
    """As QML. None leaves it to QGIS."""
    if entry.role == Role.REFERENCE:
        return None
    if barrier := _BARRIERS.get(entry.name):
        return style(categorized(_CLOSES, {"Closed": barrier(UNASSIGNED_COLOR)}, ("Slowed", barrier(_SLOWED))))
    match entry.name:
        case "Routes" if plan and entry.role == Role.PLAN:
            return style(categorized("Name", {name: _route(color) for name, color in _colors(plan).items()}))
        case "Orders" if plan and entry.role == Role.PLAN:
            stops = {name: _marker("circle", color, 4.6) for name, color in _colors(plan).items()}
            left_out = "Unassigned", _marker("triangle", UNASSIGNED_COLOR, 4.6)
            numbers = labels('if("Assigned" = 1, "Sequence", NULL)', _WHITE, 7, is_on_point=True)
            return style(categorized('if("Assigned" = 1, "RouteName", NULL)', stops, left_out), numbers)
        case "Orders" | "AddressBook" | "DirectionPoints":
            return style(single(_marker("circle", _FAINT, 1.4, outline=_FAINT)))
        case "Depots" if plan and entry.role != Role.PLAN:
            return style(single(_marker("square", _INK, 4.4)))
        case "Depots":
            return style(single(_marker("square", _INK, 4.4)), labels('"Name"', _INK, 9, is_on_point=False))
        case "Zones":
            return style(single(_area(_FAINT, 0, "dash")))
        case "Streets" | "DirectionLines":
            return style(single(symbol(_line(_STREET, 0.26))))
    return None
