"""Colours of the map and of the widgets, light and dark."""

from dataclasses import dataclass, replace

from qtpy.QtGui import QColor

from lmd_gis.model.route_colors import ROUTE_COLORS, UNASSIGNED_COLOR

# Marks the selection in every theme.
SELECTED = "#ffd400"


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    window: str
    base: str
    stripe: str
    border: str
    text: str
    faint: str
    accent: str
    error: str
    warning: str
    served: str
    land: str
    casing: str
    label: str
    scenery: dict[str, str]
    # The first ten are from the colour-blind-safe sets of Okabe and Ito and of Paul Tol, without red.
    routes: tuple[str, ...]
    # From slow to fast, each further from the land in lightness than the last.
    speeds: tuple[str, ...]

    def route_color(self, number: int) -> QColor:
        """By a route's number in `PlanView.colors`."""
        return QColor(self.routes[number % len(self.routes)])


def _scenery(*colors: str) -> dict[str, str]:
    kinds = (
        "green",
        "water",
        "building",
        "stream",
        "rail",
        "path",
        "service",
        "minor",
        "secondary",
        "primary",
        "motorway",
    )
    return dict(zip(kinds, colors, strict=True))


LIGHT = Theme(
    name="light",
    window="#f4f5f7",
    base="#ffffff",
    stripe="#f7f8fa",
    border="#d5d9e0",
    text="#1d232b",
    faint="#66707d",
    accent="#1565c0",
    error=UNASSIGNED_COLOR,
    warning="#b26a00",
    served="#1b7f4b",
    land="#efeeea",
    casing="#cfccc4",
    label="#555b63",
    scenery=_scenery(
        "#d6e6cb",
        "#bcd8e8",
        "#dfdcd5",
        "#a9cde2",
        "#c2c0bb",
        "#d8d3c8",
        "#fbfbf9",
        "#ffffff",
        "#ffffff",
        "#fdf3d6",
        "#f9e2b8",
    ),
    routes=ROUTE_COLORS,
    speeds=("#e8b923", "#f28e2b", "#e2563f", "#c02a72", "#822aa8", "#3b35b0", "#0b1a4a"),
)
DARK = Theme(
    name="dark",
    window="#22262c",
    base="#191c21",
    stripe="#1e2228",
    border="#3a414b",
    text="#e4e8ee",
    faint="#9aa4b1",
    accent="#5aa2f0",
    error="#ff6b72",
    warning="#f2b84b",
    served="#4cc38a",
    land="#1b1e23",
    casing="#14161a",
    label="#a4acb8",
    scenery=_scenery(
        "#1d2a23",
        "#16293a",
        "#262a31",
        "#1f3a52",
        "#33373e",
        "#2c3037",
        "#30353d",
        "#3a404a",
        "#464d58",
        "#565a5e",
        "#665f52",
    ),
    # Each is near the light theme's in hue, so that a van is known in both.
    routes=(
        "#56b4e9",
        "#f0a830",
        "#2fc79a",
        "#d983cb",
        "#9d94f5",
        "#99ddff",
        "#d8cc66",
        "#ffaabb",
        "#8fc961",
        "#c9a27e",
        "#0f960f",
        "#1e78ff",
        "#d25a00",
        "#ff9669",
        "#2da5a5",
        "#f03c96",
        "#c34bc3",
        "#878700",
        "#8778a5",
        "#a5b400",
        "#b46978",
        "#ff87ff",
        "#ffd2b4",
        "#b4782d",
        "#00f0f0",
        "#3cf087",
        "#c3e1b4",
        "#e1c3ff",
        "#0087d2",
        "#5a875a",
    ),
    speeds=("#6f6224", "#a86c26", "#e05c45", "#f06fb0", "#c49bfa", "#9cc4ff", "#dffaff"),
)
PRINT = replace(
    LIGHT,
    name="print",
    land="#ffffff",
    casing="#a8a8a8",
    label="#444444",
    error="#000000",
    warning="#000000",
    scenery=_scenery("#f3f3f3", "#e4e4e4", "#f0f0f0", "#d0d0d0", "#cccccc", "#e2e2e2", *["#ffffff"] * 5),
    routes=("#111111",),
)


def faded(color: QColor | str, opacity: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


def ink_on(color: QColor) -> QColor:
    """Black or white, whichever reads better on a colour."""
    luminance = 0.2126 * color.redF() ** 2.2 + 0.7152 * color.greenF() ** 2.2 + 0.0722 * color.blueF() ** 2.2
    return QColor("#111111" if luminance > 0.27 else "#ffffff")
