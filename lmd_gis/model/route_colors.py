"""The routes' colours on a light ground, by their rows in Routes. The window, QGIS and plots share them."""

ROUTE_COLORS = (
    "#0072b2",
    "#e08e00",
    "#009e73",
    "#aa4499",
    "#332288",
    "#3aa5dc",
    "#8c6d1f",
    "#cc79a7",
    "#117733",
    "#882255",
)
UNASSIGNED_COLOR = "#d11a2a"


def route_color(row: int) -> str:
    return ROUTE_COLORS[row % len(ROUTE_COLORS)]
