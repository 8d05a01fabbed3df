"""Errors and warnings, as they arise."""

from qtpy.QtCore import QRect
from qtpy.QtGui import QPainter

from lmd_gis.gui.panels.lists import PaintedList, write
from lmd_gis.gui.widgets import icon
from lmd_gis.model.problems import Problem


class ProblemList(PaintedList):
    lines = 1

    def current_items(self) -> list[Problem]:
        self.empty_text = "No errors and no warnings."
        return sorted(self.session.derived.problems, key=lambda problem: not problem.is_error)

    def text_of(self, item: Problem) -> str:
        return str(self.session.worded_problem(item))

    def paint_item(self, painter: QPainter, box: QRect, item: Problem) -> None:
        theme, item = self.session.theme, self.session.worded_problem(item)
        picture = icon("alert-circle", theme.error) if item.is_error else icon("alert-outline", theme.warning)
        picture.paint(painter, QRect(box.left(), box.top(), 16, box.height()))
        box = box.adjusted(24, 0, 0, 0)
        write(painter, box, item.place, theme.text, bold=True)
        write(
            painter,
            box.adjusted(painter.fontMetrics().horizontalAdvance(item.place) + 10 * bool(item.place), 0, 0, 0),
            item.message,
            theme.text,
        )
