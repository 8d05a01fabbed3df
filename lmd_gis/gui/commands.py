"""The window's menus and toolbar."""

from collections.abc import Callable
from functools import partial

from qtpy.QtCore import QPoint, QSize, Qt
from qtpy.QtGui import QAction, QActionGroup, QColor, QKeySequence
from qtpy.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from lmd_gis import __version__
from lmd_gis.dispatch.edit.zones_from_routes import with_zones_from_routes
from lmd_gis.drawing.map.street_speeds import STREET_SPEEDS
from lmd_gis.drawing.theme import DARK, LIGHT, ink_on
from lmd_gis.gui.dialogs.download import DownloadDialog, TilesDialog
from lmd_gis.gui.dialogs.learning import LearningDialog
from lmd_gis.gui.dialogs.rush import RushDialog
from lmd_gis.gui.dialogs.settings import SettingsDialog
from lmd_gis.gui.dialogs.vans import VansDialog
from lmd_gis.gui.files import Files
from lmd_gis.gui.manual import Manual
from lmd_gis.gui.map.tools.selecting import LassoTool
from lmd_gis.gui.menus import fill_selection_menu
from lmd_gis.gui.remembering import Remembering
from lmd_gis.gui.widgets import configured, icon, menu_text
from lmd_gis.gui.workspace import Workspace
from lmd_gis.model import catalogue as tables
from lmd_gis.streets.source import CREDIT

_DRAWING = (
    (tables.ORDERS, "Order", "O", "map-marker-plus-outline"),
    (tables.DEPOTS, "Depot", "D", "home-plus-outline"),
    (tables.POINT_BARRIERS, "Close a spot", "B", "minus-circle-outline"),
    (tables.LINE_BARRIERS, "Close along a line", "N", "vector-polyline"),
    (tables.POLYGON_BARRIERS, "Close an area", "A", "vector-polygon"),
    (tables.ZONES, "Zone", "Z", "select-group"),
)
_SHORT_TEXTS = {"add layer": "Import", "vans": "Vans", tables.POINT_BARRIERS.name: "Closure", "sheets": "Sheets"}
_FIELD_NAMES = "show field names"
# About two notches of the wheel.
_ZOOM_STEP = 1.6
_SEARCH_TIMES = (
    ("By the size of the day", None),
    ("2 seconds", 2.0),
    ("10 seconds", 10.0),
    ("1 minute", 60.0),
    ("5 minutes", 300.0),
)


class Commands:
    """Each action is reached by its key: `commands["solve"]`."""

    def __init__(self, window: QMainWindow, workspace: Workspace, files: Files, remembering: Remembering) -> None:
        self.window, self.workspace, self.files = window, workspace, files
        self.remembering, self.preferences = remembering, remembering.preferences
        self.session, self.document, self.canvas = workspace.session, workspace.document, workspace.canvas
        self._actions: dict[str, QAction] = {}
        self._pictures: dict[str, str] = {}
        bar = window.menuBar()
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Draw", self._draw),
            ("&Plan", self._plan),
            ("&View", self._view),
        ):
            fill(bar.addMenu(title))
        about = f"lmd-gis {__version__}, under the MIT licence. Street data is {CREDIT}, under ODbL 1.0."
        helping = bar.addMenu("&Help")
        self._add(helping, "manual", "&Manual", lambda: Manual(window).show(), "F1")
        self._add(helping, "about", "&About", lambda: self.session.notices.say(about))
        self.toolbars = self._toolbars()
        for signal in (
            self.session.derived.updated,
            self.session.changes.changed,
            self.document.selection_changed,
            self.canvas.tool_changed,
            self.canvas.layers.hidden_changed,
            self.session.clock.changed,
            remembering.changed,
        ):
            signal.connect(self.refresh)
        self.session.theme_changed.connect(self._paint)
        workspace.command_wanted.connect(lambda key: self[key].trigger())
        workspace.menu_wanted.connect(self.open_menu)
        workspace.clock.rush.setDefaultAction(self["rush"])

    def __getitem__(self, key: str) -> QAction:
        return self._actions[key]

    def open_menu(self, place: QPoint) -> None:
        menu = QMenu(self.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fill_selection_menu(menu, self.workspace)
        menu.addActions([self["zoom selection"], self["zoom all"]])
        menu.popup(place)

    def _add(
        self, menu: QMenu, key: str, text: str, work: Callable[[], object], shortcut: str = "", picture: str = ""
    ) -> QAction:
        action = self._actions[key] = menu.addAction(text)
        action.setShortcuts([QKeySequence(keys) for keys in shortcut.split()])
        action.setToolTip(action.iconText() + (f" ({action.shortcut().toString()})" if shortcut else ""))
        action.triggered.connect(lambda: work())
        if picture:
            self._pictures[key] = picture
        return action

    def _file(self, menu: QMenu) -> None:
        window, files = self.window, self.files
        self._add(menu, "new", "&New day", files.opening.new, "Ctrl+N")
        self._add(menu, "next", "Ne&xt day…", files.following.ask, "Ctrl+Shift+N")
        self._add(menu, "open", "&Open…", files.adding.choose_project, "Ctrl+O", "folder-open-outline")
        self._add(menu, "open folder", "Open a &folder of tables…", files.adding.choose_folder)
        recent = menu.addMenu("Open &recent")

        def list_recent() -> None:
            recent.clear()
            for path in files.chooser.recent:
                recent.addAction(menu_text(str(path)), partial(files.adding.open, path))

        recent.aboutToShow.connect(list_recent)
        self._add(menu, "demo", "Open the de&mo", files.opening.open_demo)
        menu.addSeparator()
        self._add(menu, "save", "&Save", files.saving.save, "Ctrl+S", "content-save-outline")
        self._add(menu, "save as", "Save &as…", lambda: files.saving.save(elsewhere=True), "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "add layer", "Add orders or a &layer…", files.adding.choose_layers, "Ctrl+L", "layers-plus")
        self._add(menu, "streets", "Open a s&treet file…", files.adding.choose_streets, "Ctrl+T")
        self._add(
            menu,
            "download",
            "&Download streets…",
            lambda: DownloadDialog(window, self.canvas, self.preferences).open(),
        )
        self._add(menu, "template", "Write &blank tables…", files.exporting.write_template)
        menu.addSeparator()
        self._add(
            menu, "sheets", "Drivers' s&heets…", lambda: files.exporting.export("pdf"), "Ctrl+P", "printer-outline"
        )
        self._add(menu, "export", "&Export the plan…", lambda: files.exporting.export("xlsx"), "Ctrl+E")
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        window, workspace, document = self.window, self.workspace, self.document
        self._add(menu, "undo", "&Undo", self.session.changes.undo, "Ctrl+Z", "undo")
        self._add(menu, "redo", "&Redo", document.history.redo, "Ctrl+Shift+Z Ctrl+Y", "redo")
        document.history.indexChanged.connect(self.refresh)
        menu.addSeparator()
        selected = menu.addMenu("&Selection")

        def list_selection() -> None:
            selected.clear()
            fill_selection_menu(selected, workspace)

        selected.aboutToShow.connect(list_selection)
        delete = self._add(menu, "delete", "&Delete", self.session.deleting.delete_selection, "Del Ctrl+Backspace")
        # In a table the key clears cells instead.
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        for widget in (
            self.canvas,
            workspace.routes.list,
            workspace.stops,
            workspace.unassigned.list,
            workspace.timeline,
        ):
            widget.addAction(delete)
        self._add(menu, "find", "&Find", workspace.search.begin, "Ctrl+F")
        menu.addSeparator()
        self._add(
            menu,
            "vans",
            "Add &vans…",
            lambda: VansDialog(window, self.session).open(),
            "Ctrl+Shift+V",
            "truck-plus-outline",
        )
        self._add(
            menu,
            "settings",
            "Se&ttings…",
            lambda: SettingsDialog(window, self.session, self.files.chooser).open(),
            "Ctrl+,",
            "cog-outline",
        )
        always = self._add(
            menu, "always", "Always re&member corrections", lambda: self.remembering.set_always(always.isChecked())
        )
        always.setCheckable(True)

    def _draw(self, menu: QMenu) -> None:
        canvas = self.canvas
        self.tools = QActionGroup(self.window)
        self._add(menu, "select", "Select", canvas.put_tool_away, "S", "cursor-default-outline")
        self._add(menu, "lasso", "Lasso", lambda: canvas.set_tool(LassoTool(canvas.camera)), "L", "lasso")
        for table, text, key, picture in _DRAWING:
            self._add(menu, table.name, text, partial(self.workspace.begin_drawing, table), key, picture)
        for action in menu.actions():
            action.setCheckable(True)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            canvas.addAction(action)
            self.tools.addAction(action)

    def _plan(self, menu: QMenu) -> None:
        session, document = self.session, self.document
        self._add(menu, "solve", "&Solve", session.solving.solve, "F5", "play")
        self._add(menu, "replan", "&Re-plan", session.solving.replan, "F6", "refresh")
        self._add(menu, "stop", "S&top", session.solving.stop, "F7", "stop")
        self["solve"].setToolTip("Plan all routes afresh (F5)")
        self["replan"].setToolTip("Start from the present plan and disturb it little (F6)")
        self["stop"].setToolTip("End the search and keep its best plan (F7)")
        times, group = menu.addMenu("Search &for"), QActionGroup(self.window)
        for text, seconds in _SEARCH_TIMES:
            action = self._add(times, text, text, partial(setattr, session.solving, "seconds", seconds))
            action.setCheckable(True)
            action.setChecked(seconds is None)
            group.addAction(action)
        menu.addSeparator()

        def draw_zones() -> None:
            if session.derived.plan_view.plan:
                document.apply("Draw zones", with_zones_from_routes(document.project, session.derived.plan_view.plan))

        self._add(menu, "clock", "Start the cloc&k", session.clock.start)
        self._add(menu, "rush", "Rush &order…", self._add_rush_order, "Ctrl+R", "clock-fast")
        self._add(menu, "outcomes", "Add &drivers' reports from a file…", self.files.adding.choose_outcomes)
        menu.addSeparator()
        self._add(menu, "zones", "Draw &zones from the routes", draw_zones)
        self._add(menu, "learn", "&Learn speeds from GPS traces…", self._learn)
        self._add(menu, "clear", "&Clear the plan", document.clear_plan)

    def _learn(self) -> None:
        LearningDialog(self.window, self.session, self.files.chooser).open()

    def _add_rush_order(self) -> None:
        self.session.hand_edits.finish()
        if self.session.derived.solved:
            RushDialog(self.window, self.canvas, self.session.derived.solved).open()

    def _view(self, menu: QMenu) -> None:
        canvas, workspace = self.canvas, self.workspace
        self._add(menu, "zoom in", "Zoom &in", partial(canvas.camera.zoom, _ZOOM_STEP), "Ctrl++ Ctrl+=")
        self._add(menu, "zoom out", "Zoom &out", partial(canvas.camera.zoom, 1 / _ZOOM_STEP), "Ctrl+-")
        self._add(menu, "zoom all", "Zoom to the &whole day", canvas.camera.zoom_to, "Ctrl+0", "fit-to-screen-outline")
        self._add(
            menu, "zoom selection", "Zoom to the &selection", workspace.zoom_to_selection, "Ctrl+J", "crosshairs-gps"
        )
        self._add(menu, "play", "P&lay the selected routes, or the day", workspace.player.play, "F8")
        menu.addSeparator()
        dark = self._add(
            menu, "dark", "&Dark theme", lambda: self.session.set_theme(DARK if dark.isChecked() else LIGHT), "Ctrl+D"
        )
        tiles = self._add(menu, "tiles", "Online &tiles…", self._toggle_tiles)
        speeds = self._add(
            menu, "speeds", "Street s&peeds", lambda: canvas.layers.set_hidden(STREET_SPEEDS, not speeds.isChecked())
        )
        names = self._add(menu, "names", "ArcGIS's field &names", self._toggle_field_names)
        for action in (dark, tiles, speeds, names):
            action.setCheckable(True)
        self._add(menu, "layout", "&Reset the layout", workspace.reset_layout)
        if self.preferences.value(_FIELD_NAMES) in (True, "true"):
            names.trigger()

    def _toggle_field_names(self) -> None:
        self.preferences.setValue(_FIELD_NAMES, self["names"].isChecked())
        self.session.show_field_names(self["names"].isChecked())

    def _toggle_tiles(self) -> None:
        if self.canvas.layers.tiles:
            self.canvas.layers.set_tiles(None)
        else:
            dialog = TilesDialog(self.window, self.canvas, self.preferences)
            dialog.finished.connect(self.refresh)
            dialog.open()

    def _toolbars(self) -> tuple[QToolBar, QToolBar]:
        """Solving has a bar of its own, so that a narrow window folds the tools away and never Solve."""
        bar = QToolBar("Tools")
        solving = QToolBar("Solving")
        gap = QWidget()
        for each in (bar, solving):
            configured(each, movable=False, iconSize=QSize(20, 20)).toggleViewAction().setVisible(False)
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        # What a small firm needs every day. The rest is in the menus, or under the arrow of Closure.
        groups = (
            ("open", "save", "undo", "redo"),
            ("select", "lasso", "zoom all"),
            ("add layer", tables.ORDERS.name, tables.DEPOTS.name, "vans", tables.POINT_BARRIERS.name),
            ("settings", "sheets"),
        )
        for keys in groups:
            bar.addActions([self[key] for key in keys])
            bar.addSeparator()
        bar.addWidget(self.workspace.search)
        solving.addWidget(gap)
        solving.addActions([self[key] for key in ("stop", "replan", "solve")])
        self.buttons = {
            key: widget
            for key, action in self._actions.items()
            if isinstance(widget := bar.widgetForAction(action) or solving.widgetForAction(action), QToolButton)
        }
        for key in (*groups[2], "sheets", "stop", "replan", "solve"):
            self.buttons[key].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for key, text in _SHORT_TEXTS.items():
            self[key].setIconText(text)
        closure = self.buttons[tables.POINT_BARRIERS.name]
        shapes = QMenu(closure)
        shapes.addActions([self[table.name] for table in (*tables.BARRIERS, tables.ZONES)])
        configured(closure, objectName="split", popupMode=QToolButton.ToolButtonPopupMode.MenuButtonPopup).setMenu(
            shapes
        )
        self.buttons["solve"].setObjectName("primary")
        return bar, solving

    def _paint(self) -> None:
        theme = self.session.theme
        for key, picture in self._pictures.items():
            self[key].setIcon(icon(picture, ink_on(QColor(theme.accent)).name() if key == "solve" else theme.text))
        self["solve"].setIconVisibleInMenu(False)
        self["dark"].setChecked(theme is DARK)
        self.toolbars[-1].setMinimumWidth(self.toolbars[-1].sizeHint().width())

    def refresh(self) -> None:
        history = self.document.history
        is_solving = self.session.solving.is_running
        has_plan = self.document.plan is not None
        pending = self.session.changes.undoable
        enabled = {
            "undo": bool(pending) or history.canUndo(),
            "redo": history.canRedo(),
            "stop": is_solving,
            "solve": not is_solving,
        }
        enabled |= dict.fromkeys(("replan", "sheets", "export", "zones", "clear", "play"), has_plan and not is_solving)
        enabled |= dict.fromkeys(("delete", "zoom selection"), bool(self.document.selection.rows))
        enabled["rush"] = self.session.derived.solved is not None and not is_solving
        enabled |= {"outcomes": has_plan, "next": bool(len(self.document.project.routes)) and not is_solving}
        enabled["clock"] = not self.session.clock.is_on and self.session.clock.day is not None
        self["always"].setChecked(self.remembering.always)
        for key, is_enabled in enabled.items():
            self[key].setEnabled(is_enabled)
        for key, step in (("undo", pending.text if pending else history.undoText()), ("redo", history.redoText())):
            self[key].setText(f"&{key.capitalize()}" + (f": {menu_text(step)}" if step else ""))
        self[self.canvas.tool.name].setChecked(True)
        self["speeds"].setChecked(STREET_SPEEDS not in self.canvas.layers.hidden)
        self["tiles"].setChecked(self.canvas.layers.tiles is not None)
