"""A list whose rows are painted by the panel that owns it, and which shares the document's selection."""

from typing import Any

from qtpy.QtCore import (
    QAbstractListModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPoint,
    QRect,
    QSize,
    Qt,
)
from qtpy.QtGui import QColor, QFont, QPainter, QPaintEvent
from qtpy.QtWidgets import QAbstractItemView, QListView, QStyle, QStyledItemDelegate

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.theme import faded
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import tip, vehicle_icon
from lmd_gis.model.fields import Table

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def write(painter: QPainter, box: QRect, text: str, color: str | QColor, align: Any = LEFT, bold: bool = False) -> None:
    """One line of plain text, cut short to fit."""
    font = QFont(painter.font())
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QColor(color))
    painter.drawText(
        box, align, painter.fontMetrics().elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, box.width())
    )


def beside_vehicle(painter: QPainter, box: QRect, plan_view: PlanView, route: int, color: str) -> QRect:
    """Draw a route's kind of vehicle at the left of a box, unless all are vans, and return the rest of the box."""
    if not plan_view.has_other_vehicles:
        return box
    vehicle_icon(plan_view.travel_modes[route], color).paint(painter, QRect(box.left(), box.center().y() - 8, 17, 17))
    return box.adjusted(21, 0, 0, 0)


class _Items(QAbstractListModel):
    def __init__(self, view: "PaintedList") -> None:
        super().__init__(view)
        self.view = view

    def rowCount(self, parent: Any = None) -> int:
        return len(self.view.items)

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:  # type: ignore[override]
        is_passive = index.isValid() and not self.view.is_selectable(self.view.items[index.row()])
        return Qt.ItemFlag.NoItemFlags if is_passive else super().flags(index)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:  # type: ignore[override]
        if role in (Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleTextRole):
            text = self.view.text_of(self.view.items[index.row()])
            return tip(text) if role == Qt.ItemDataRole.ToolTipRole else text
        return None


class _Painter(QStyledItemDelegate):
    def __init__(self, view: "PaintedList") -> None:
        super().__init__(view)
        self.view = view

    def sizeHint(self, option: Any, index: QModelIndex) -> QSize:  # type: ignore[override]
        return QSize(50, self.view.row_height())

    def paint(self, painter: QPainter, option: Any, index: QModelIndex) -> None:  # type: ignore[override]
        theme = self.view.session.theme
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, faded(theme.accent, 0.18))
        painter.fillRect(option.rect.adjusted(0, option.rect.height() - 1, 0, 0), faded(theme.border, 0.5))
        self.view.paint_item(painter, option.rect.adjusted(8, 3, -8, -4), self.view.items[index.row()])
        painter.restore()


class PaintedList(QListView):
    """With a `table`, each item that can be selected is one of its rows."""

    table: Table | None = None
    lines = 2

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.document = session, session.document
        self.items: list[Any] = []
        self.empty_text, self._is_syncing = "", False
        self._items = _Items(self)
        self.setModel(self._items)
        self.setItemDelegate(_Painter(self))
        self.setUniformItemSizes(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        if self.table:
            self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
            self.selectionModel().selectionChanged.connect(self._tell_selection)
        session.derived.updated.connect(self.refresh)
        session.words_changed.connect(self.refresh)
        self.document.selection_changed.connect(self.refresh)

    def current_items(self) -> list[Any]:
        raise NotImplementedError

    def paint_item(self, painter: QPainter, box: QRect, item: Any) -> None:
        raise NotImplementedError

    def text_of(self, item: Any) -> str:
        raise NotImplementedError

    def is_selectable(self, item: Any) -> bool:
        return True

    def row_height(self) -> int:
        return self.lines * (self.fontMetrics().height() + 1) + 8

    def line(self, box: QRect, number: int) -> QRect:
        height = self.fontMetrics().height() + 1
        return QRect(box.left(), box.top() + number * height, box.width(), height)

    def item_at(self, place: QPoint) -> Any:
        index = self.indexAt(place)
        return self.items[index.row()] if index.isValid() else None

    def place_of(self, item: Any) -> QPoint:
        return self.visualRect(self._items.index(self.items.index(item))).center()

    def refresh(self) -> None:
        self._is_syncing = True
        if (items := self.current_items()) != self.items:
            self._items.beginResetModel()
            self.items = items
            self._items.endResetModel()
        if self.table:
            selected = set(self.document.selection.of(self.table))
            wanted = [index for index, item in enumerate(items) if item in selected]
            if set(wanted) != {index.row() for index in self.selectedIndexes()}:
                spans = QItemSelection()
                for index in map(self._items.index, wanted):
                    spans.select(index, index)
                self.selectionModel().select(spans, QItemSelectionModel.SelectionFlag.ClearAndSelect)
                if wanted:
                    self.scrollTo(self._items.index(wanted[0]))
        self._is_syncing = False
        self.viewport().update()

    def _tell_selection(self) -> None:
        if self.table and not self._is_syncing:
            self.document.select(self.table, [self.items[index.row()] for index in self.selectedIndexes()])

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(self.session.theme.faint))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(16, 8, -16, -8), flags, self.empty_text)
