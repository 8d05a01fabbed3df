"""Works the window as a person would: with mouse and key events."""

import time
from collections import deque
from contextlib import contextmanager
from unittest import mock

from qtpy.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from qtpy.QtGui import QDropEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLabel, QMenu

from lmd_gis.gui.session.version import OpenDay
from lmd_gis.gui.speed_offer import DECLINED
from lmd_gis.gui.window import Window
from lmd_gis.model.catalogue import ORDERS

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


@contextmanager
def opened_window(qtbot):
    window = Window()
    window.session.solving.seconds = 0.2
    # A new day is today, and its clock would run by itself at some hours.
    window.session.clock.wall = lambda: 1e9
    # The small days drive by limits, and would each be offered measured speeds.
    window.preferences.setValue(DECLINED, "Test")
    window.showNormal()
    window.resize(1366, 740)
    window.workspace.reset_layout()
    qtbot.waitExposed(window)
    driver = Driver(qtbot, window)
    try:
        yield driver
    finally:
        if window.isVisible():
            driver.session.solving.stop()
            driver.settle()
            window.files.saving.may_discard = lambda: True
            window.close()
        window.deleteLater()


class HeldLane:
    """Stands in for a lane's queue, so that a test says when each task runs. Waiting for the lane lets them run."""

    def __init__(self, lane):
        self.lane, self.queue, self.tasks = lane, lane._queue, deque()
        self.put, self.get = self.tasks.append, self.queue.get
        lane._queue, lane.wait_until = self, self.run_until

    def run_one(self):
        """The next task that is still wanted, up to the delivery of its result."""
        while self.tasks:
            task = self.tasks.popleft()
            is_wanted = not task.dropped
            self.queue.put(task)
            while task in self.lane._unfinished:
                QApplication.processEvents()
                time.sleep(0.001)
            if is_wanted:
                return

    def run_until(self, is_done):
        while not is_done():
            assert self.tasks, "The window waits for something that no task will bring."
            self.run_one()

    def release(self):
        self.lane._queue = self.queue
        del self.lane.wait_until
        while self.tasks:
            self.queue.put(self.tasks.popleft())


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.canvas = qtbot, window, window.workspace.canvas
        self.document, self.session, self.workspace = window.document, window.session, window.workspace

    def settle(self):
        self.qtbot.wait(5)
        self.qtbot.waitUntil(lambda: self.window.is_idle, timeout=240_000)

    @contextmanager
    def held(self):
        """Within this, the planning and the file lane do only what they are told to. Afterwards they catch up."""
        lanes = HeldLane(self.session.planning.lane), HeldLane(self.window.files.background.lane)
        try:
            yield lanes
        finally:
            for lane in lanes:
                lane.release()
        self.settle()

    def show(self, project, plan=None, title="Test"):
        self.document.open(OpenDay(title), project, plan)
        self.settle()

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        self.window.dropEvent(QDropEvent(QPointF(500, 300), Qt.DropAction.CopyAction, data, LEFT, NONE))
        self.settle()

    def begin_saving(self, path, keys="Ctrl+Shift+S"):
        """`path` is the answer, if the window asks for one."""
        with mock.patch.object(QFileDialog, "getSaveFileName", lambda *_: (str(path), "")):
            self.keys(keys)

    def save_as(self, path):
        self.begin_saving(path)
        self.settle()

    def find(self, text, then=None):
        """In the search box. `then` is a button that the banner offers for what was found."""
        self.keys("Ctrl+F")
        QTest.keyClicks(self.workspace.search, f"{text}\r")
        self.settle()
        if then:
            self.press(then, self.workspace.banner)
            self.settle()

    def open_menu(self):
        self.window.commands.open_menu(QPoint(100, 100))

    def shown_text(self, within):
        return "\n".join(each.text() for each in within.findChildren(QLabel) if each.isVisible())

    def pixel(self, place):
        """Of a row with Longitude and Latitude, or of a point."""
        degrees = (place["Longitude"], place["Latitude"]) if isinstance(place, dict) else (place.x, place.y)
        return self.canvas.camera.view.pixel_of(degrees).toPoint()

    def click(self, place, modifiers=NONE, button=LEFT):
        QTest.mouseClick(self.canvas, button, modifiers, place if isinstance(place, QPoint) else self.pixel(place))

    def drag(self, widget, *points, modifiers=NONE, release=True):
        QTest.mousePress(widget, LEFT, modifiers, points[0])
        for point in [(points[0] + points[1]) / 2, *points[1:]]:
            QTest.mouseMove(widget, point)
        if release:
            QTest.mouseRelease(widget, LEFT, modifiers, points[-1])

    def keys(self, sequence, widget=None):
        self.window.activateWindow()
        (widget or self.canvas).setFocus()
        self.qtbot.wait(5)
        QTest.keySequence(widget or self.canvas, sequence)

    def tool(self, key):
        QTest.mouseClick(self.window.commands.buttons[key], LEFT)

    def close_street(self, place):
        self.keys("B")
        self.click(place)
        self.keys("Esc")
        self.settle()

    def solve(self, key="solve"):
        self.tool(key)
        self.settle()

    def set_clock(self, reading):
        if not self.session.clock.is_on:
            self.press("Start the clock", self.workspace.clock)
            self.settle()
        box = self.workspace.clock.reading
        box.setFocus()
        box.selectAll()
        QTest.keyClicks(box, f"{reading}\r")
        self.settle()

    def mark(self, order, outcome):
        """With its button in the stop list."""
        self.document.select(ORDERS, [order])
        self.tab(stops := self.workspace.stops)
        box = stops.visualRect(stops.model().index(stops.items.index(order), 0))
        QTest.mouseClick(stops.viewport(), LEFT, pos=stops.button_of(box, outcome))
        self.settle()

    def press(self, text, within=None):
        found = (each for each in (within or self.window).findChildren(QAbstractButton) if each.isVisible())
        QTest.mouseClick(next(each for each in found if each.text().replace("&", "").startswith(text)), LEFT)

    def pick(self, box, text):
        """From a drop-down list."""
        steps = box.findText(text, Qt.MatchFlag.MatchStartsWith) - box.currentIndex()
        for _ in range(abs(steps)):
            QTest.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)

    def hover(self, place):
        for offset in (QPoint(3, 3), QPoint()):
            QTest.mouseMove(self.canvas, self.pixel(place) + offset)

    def tab(self, page):
        tabs = page.parent().parent()
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(tabs.indexOf(page)).center())
        self.qtbot.wait(5)

    def click_item(self, view, item, modifiers=NONE):
        view.scrollTo(view.model().index(view.items.index(item), 0))
        QTest.mouseClick(view.viewport(), LEFT, modifiers, view.place_of(item))

    def dialog(self):
        self.qtbot.waitUntil(
            lambda: any(each.isVisible() for each in self.window.findChildren(QDialog)), timeout=20_000
        )
        return next(each for each in self.window.findChildren(QDialog) if each.isVisible())

    def choose(self, *texts):
        """From the menu that is open, through its submenus. Returns the last entry's text."""
        menu = next(each for each in self.window.findChildren(QMenu) if each.isVisible())
        for text in texts:
            action = next(each for each in menu.actions() if each.text().startswith(text))
            chosen, inner = action.text(), next((m for m in menu.findChildren(QMenu) if m.menuAction() is action), None)
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
            if inner:
                self.qtbot.waitUntil(inner.isVisible)
                menu = inner
        self.settle()
        return chosen

    def cell(self, row, field):
        grid = self.workspace.tables.grid
        index = grid.cells.index(grid.cells.rows.index(row), [c.field.name for c in grid.cells.columns].index(field))
        grid.scrollTo(index)
        return grid.visualRect(index).center()

    def type_into(self, view, text):
        """Into the current cell."""
        QTest.keyClick(view, Qt.Key.Key_F2)
        editor = view.indexWidget(view.currentIndex())
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()
        self.settle()

    @property
    def banner(self):
        return self.workspace.banner.news.text.text()

    @property
    def losses(self):
        return self.workspace.banner.losses.text.text()
