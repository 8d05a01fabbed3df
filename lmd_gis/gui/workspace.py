"""The map with the panels around it, and which of them comes forward when."""

from qtpy.QtCore import QPoint, QPointF, Qt, Signal
from qtpy.QtWidgets import QSplitter, QTabWidget, QWidget

from lmd_gis.gui.dialogs.breakdown import BreakdownDialog
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.map.tools.adding import DrawTool, PlaceTool, VehicleTool
from lmd_gis.gui.panels.clock_bar import ClockBar
from lmd_gis.gui.panels.dragging import OrderDrag
from lmd_gis.gui.panels.fleet import FleetOverview
from lmd_gis.gui.panels.inspector import Inspector
from lmd_gis.gui.panels.layers import LayerList
from lmd_gis.gui.panels.player import Player
from lmd_gis.gui.panels.problems import ProblemList
from lmd_gis.gui.panels.routes import RoutesPanel
from lmd_gis.gui.panels.search import SearchBox
from lmd_gis.gui.panels.status import Banner
from lmd_gis.gui.panels.stops import DirectionList, StopList
from lmd_gis.gui.panels.tables import TablesPanel
from lmd_gis.gui.panels.timeline import Timeline
from lmd_gis.gui.panels.unassigned import UnassignedPanel
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.solving import NewPlan
from lmd_gis.gui.widgets import column
from lmd_gis.model.catalogue import ORDERS, POINT_BARRIERS, ROUTES, TABLE_NAMED
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.problems import Problem

# Pixels that fit a route's card, a stop's line, and five routes in the timeline.
_LEFT_WIDTH, _RIGHT_WIDTH, _BELOW_HEIGHT = 265, 300, 200
# With more, the timeline shows too few of them, and a first plan opens on the whole fleet.
_FEW_ROUTES = 10
# The menus, the toolbar and the status bar together.
_BARS_HEIGHT = 90
# Metres of the world to a pixel, at which a point is seen with the blocks around it.
_BLOCK_SCALE = 2.5


def _tabs(**pages: QWidget) -> QTabWidget:
    tabs = QTabWidget(documentMode=True)
    tabs.tabBar().setDrawBase(False)
    for title, page in pages.items():
        tabs.addTab(page, title)
    return tabs


class Workspace(QSplitter):
    command_wanted = Signal(str)  # by its key
    menu_wanted = Signal(QPoint)

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.session, self.document = session, session.document
        self.canvas = Canvas(session)
        self.drag = OrderDrag(session, window)
        self.banner = Banner(session)
        self.search = SearchBox(self.canvas)
        self.drag.take_over_from(self.canvas)
        self.routes = RoutesPanel(self.canvas.layers, self.drag)
        self.layers = LayerList(self.canvas)
        self.unassigned = UnassignedPanel(session, self.drag)
        self.inspector = Inspector(session)
        self.stops = StopList(session, self.drag)
        self.directions = DirectionList(session)
        self.timeline = Timeline(session, self.drag)
        self.fleet = FleetOverview(self.timeline)
        self.player = Player(self.canvas)
        self.tables = TablesPanel(session)
        self.problems = ProblemList(session)
        self.clock = ClockBar(session)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self.left = _tabs(Routes=self.routes, Unassigned=self.unassigned, Layers=self.layers)
        self.right = _tabs(Details=self.inspector, Stops=self.stops, Directions=self.directions)
        self.below = _tabs(Timeline=self.timeline, Fleet=self.fleet, Tables=self.tables, Problems=self.problems)
        self.below.setCornerWidget(self.clock)
        map_area = QWidget()
        map_area.setLayout(column(self.banner, self.canvas, self.player))
        map_area.layout().setStretch(1, 1)  # type: ignore[union-attr]
        self.rows = QSplitter(Qt.Orientation.Vertical)
        for splitter, parts, stretching in (
            (self.rows, (map_area, self.below), 0),
            (self, (self.left, self.rows, self.right), 1),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setStretchFactor(stretching, 1)
            splitter.setCollapsible(stretching, False)
            splitter.setHandleWidth(1)

    def _connect(self) -> None:
        session, canvas = self.session, self.canvas
        session.derived.updated.connect(self._count_in_tabs)
        session.solving.running_changed.connect(self._watch_the_solve)
        session.solving.planned.connect(self._show_new_plan)
        self.document.selection_changed.connect(self._follow_selection)
        self.routes.add.clicked.connect(lambda: self.command_wanted.emit("vans"))
        self.fleet.route_opened.connect(lambda: self.below.setCurrentWidget(self.timeline))
        self.routes.order_wanted.connect(self.show_order)
        self.tables.add_wanted.connect(self._add_row)
        self.directions.step_chosen.connect(canvas.camera.point_out)
        self.unassigned.place_shown.connect(canvas.camera.point_out)
        self.unassigned.place_wanted.connect(lambda row: canvas.set_tool(PlaceTool(canvas.camera, ORDERS, row)))
        self.problems.clicked.connect(lambda index: self.show_problem(self.problems.items[index.row()]))
        self.stops.van.place_wanted.connect(self.place_vehicle)
        self.stops.van.breakdown_wanted.connect(self.ask_about_breakdown)
        canvas.menu_wanted.connect(self._open_map_menu)
        for view in (self.routes.list, self.stops, self.unassigned.list):
            view.doubleClicked.connect(self.zoom_to_selection)
        for area in (self.routes.list, self.stops, self.unassigned.list, self.timeline, self.tables.grid):
            area.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            area.customContextMenuRequested.connect(
                lambda place, area=area: self.menu_wanted.emit(area.viewport().mapToGlobal(place))
            )

    def reset_layout(self) -> None:
        """The map takes what the panels leave."""
        size = self.window().size()
        self.setSizes([_LEFT_WIDTH, max(_RIGHT_WIDTH, size.width() - _LEFT_WIDTH - _RIGHT_WIDTH), _RIGHT_WIDTH])
        self.rows.setSizes([max(_BELOW_HEIGHT, size.height() - _BARS_HEIGHT - _BELOW_HEIGHT), _BELOW_HEIGHT])

    def _count_in_tabs(self) -> None:
        for tabs, page, title, count in (
            (self.left, self.unassigned, "Unassigned", len(self.unassigned.list.items)),
            (self.below, self.problems, "Problems", len(self.session.derived.problems)),
        ):
            tabs.setTabText(tabs.indexOf(page), f"{title} ({count:,})" if count else title)

    def _watch_the_solve(self) -> None:
        if not self.session.solving.is_running:
            return
        if self.document.plan is None:
            self.canvas.camera.reveal()
        if not self.document.selection.rows and self.right.currentWidget() is self.inspector:
            self.right.setCurrentWidget(self.stops)

    def _show_new_plan(self, new_plan: NewPlan) -> None:
        is_large = len(self.session.derived.plan_view.stops) > _FEW_ROUTES
        if is_large and new_plan.former is None and self.below.currentWidget() is self.timeline:
            self.below.setCurrentWidget(self.fleet)
        if self.left.currentWidget() is self.unassigned and not self.unassigned.list.items:
            self.left.setCurrentWidget(self.routes)
        if len(rows := self.document.selection.of(ORDERS)) == 1:
            self.canvas.camera.reveal(ORDERS, rows)

    def _follow_selection(self) -> None:
        selection = self.document.selection
        if (
            selection.of(ROUTES)
            and self.routes.list.hasFocus()
            and selection.rows[0] in self.session.derived.plan_view.stops
        ):
            if self.right.currentWidget() is self.inspector:
                self.right.setCurrentWidget(self.stops)
        elif selection.rows and self.canvas.hasFocus():
            self.right.setCurrentWidget(self.inspector)
        if len(selection.rows) == 1 and not self.canvas.hasFocus():
            self.canvas.camera.reveal(selection.table, selection.rows)

    def show_unassigned(self, row: int | None = None) -> None:
        self.left.setCurrentWidget(self.unassigned)
        for order in self.unassigned.list.items[:1] if row is None else [row]:
            self.show_order(order)

    def show_order(self, row: int) -> None:
        self.right.setCurrentWidget(self.inspector)
        self.document.select(ORDERS, [row])

    def zoom_to_selection(self) -> None:
        self.canvas.camera.zoom_to(self.document.selection.table, self.document.selection.rows)

    def place_vehicle(self, route: int) -> None:
        self.canvas.set_tool(VehicleTool(self.canvas.camera, route))
        self.canvas.setFocus()

    def ask_about_breakdown(self, route: int) -> None:
        self.session.hand_edits.finish()
        if solved := self.session.derived.solved:
            BreakdownDialog(self.window(), self.session, solved, route).open()
        else:
            self.session.notices.say(
                "The routes are not up to date. Mend any errors under Problems, and try again.", "error"
            )

    def begin_drawing(self, table: Table) -> None:
        self.canvas.set_tool((PlaceTool if table.shape is Shape.POINT else DrawTool)(self.canvas.camera, table))
        self.canvas.setFocus()

    def _add_row(self, table: Table) -> None:
        if table.shape in (None, Shape.POINT) and table is not POINT_BARRIERS:
            self.document.add_named(table)
        else:
            self.begin_drawing(table)

    def show_problem(self, problem: Problem) -> None:
        table = TABLE_NAMED.get(problem.table or "")
        if table is None:
            key = {"Settings": "settings", "Streets": "streets"}.get(problem.table or "")
            if key:
                self.command_wanted.emit(key)
            return
        rows = [problem.row - 1] if problem.row and problem.row <= len(self.document.project[table]) else []
        self.document.select(table, rows)
        if rows and table.shape and not problem.field:
            self.right.setCurrentWidget(self.inspector)
            self.canvas.camera.set_view(
                self.canvas.camera.view.fitted(self.canvas.layers.scene.extent(table, tuple(rows)), finest=_BLOCK_SCALE)
            )
        else:
            self.below.setCurrentWidget(self.tables)
            for row in rows:
                self.tables.show_cell(row, problem.field)

    def _open_map_menu(self, pixel: QPointF) -> None:
        thing = self.canvas.camera.thing_at(pixel)
        is_among_many = len(self.document.selection.rows) > 1 and thing is not None and thing[0] is ROUTES
        if thing and not is_among_many and not set(thing[1]) & set(self.document.selection.of(thing[0])):
            self.document.select(*thing)
        self.menu_wanted.emit(self.canvas.mapToGlobal(pixel.toPoint()))
