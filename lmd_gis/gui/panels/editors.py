"""The widgets in which a cell is edited."""

from collections.abc import Callable
from datetime import date, datetime, time
from typing import Any

from qtpy.QtCore import QAbstractItemModel, QDate, QModelIndex, QTime, QTimer, Signal
from qtpy.QtWidgets import (
    QCalendarWidget,
    QComboBox,
    QLineEdit,
    QMenu,
    QStyledItemDelegate,
    QTimeEdit,
    QWidget,
    QWidgetAction,
)

from lmd_gis.gui import widgets
from lmd_gis.gui.panels.cells import FIELD_ROLE, CellModel, Role
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, icon
from lmd_gis.model.catalogue import TABLE_NAMED
from lmd_gis.model.fields import Field, Kind
from lmd_gis.model.values.cells import Notation, read_cell


class MomentEdit(QLineEdit):
    """A date or time that can be typed, left empty, or picked."""

    picked = Signal()

    def __init__(self, field: Field, color: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.field = field
        self.setPlaceholderText("yyyy-mm-dd" if field.kind is Kind.DATE else "hh:mm")
        picture = icon("calendar" if field.kind is Kind.DATE else "clock-outline", color)
        self.addAction(picture, QLineEdit.ActionPosition.TrailingPosition).triggered.connect(self.pick)

    def pick(self) -> QMenu:
        try:
            value = read_cell(self.field, self.text(), Notation())
        except ValueError:
            value = None
        menu = QMenu(self)
        sheet = QWidget()
        calendar = QCalendarWidget()
        clock = QTimeEdit(QTime(12, 0))
        clock.setDisplayFormat("HH:mm")
        if isinstance(value, date):
            calendar.setSelectedDate(QDate(value.year, value.month, value.day))
        if isinstance(value, datetime | time):
            clock.setTime(QTime(value.hour, value.minute))
        # A time with no date falls on the day being planned, so a date is written only once one is chosen.
        has_date = isinstance(value, date) or self.field.kind is Kind.DATE

        def note_date() -> None:
            nonlocal has_date
            has_date = True

        calendar.clicked.connect(note_date)

        def accept() -> None:
            day = calendar.selectedDate().toString("yyyy-MM-dd") if has_date else ""
            hour = "" if self.field.kind is Kind.DATE else clock.time().toString("HH:mm")
            self.setText(f"{day} {hour}".strip())
            menu.close()
            self.picked.emit()

        sheet.setLayout(widgets.column(calendar, widgets.row(clock, None, button("OK", accept, "primary")), margin=6))
        calendar.setVisible(self.field.kind is not Kind.CLOCK)
        clock.setVisible(self.field.kind is not Kind.DATE)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(sheet)
        menu.addAction(holder)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))
        return menu


class CellDelegate(QStyledItemDelegate):
    def __init__(self, session: Session, parent: QWidget, targets: Callable[[QModelIndex], list[QModelIndex]]) -> None:
        super().__init__(parent)
        self.session, self._targets = session, targets

    def createEditor(self, parent: QWidget, option: Any, index: QModelIndex) -> QWidget:  # type: ignore[override]
        field: Field = index.data(FIELD_ROLE)
        if field.kind.is_temporal:
            editor = MomentEdit(field, self.session.theme.faint, parent)
            editor.picked.connect(lambda: self._finish(editor))
            return editor
        if not (field.codes or field.choices or field.refers_to):
            return QLineEdit(parent)
        choices = QComboBox(parent)
        choices.addItem("(empty)", "")
        for code, text in field.codes.items():
            choices.addItem(f"{text} ({code})", str(code))
        for name in filter(
            None,
            self.session.derived.plan_view.names(TABLE_NAMED[field.refers_to]) if field.refers_to else field.choices,
        ):
            choices.addItem(name, name)
        choices.view().setMinimumWidth(choices.sizeHint().width())
        choices.activated.connect(lambda: self._finish(choices))
        QTimer.singleShot(0, choices, choices.showPopup)
        return choices

    def _finish(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)

    def setEditorData(self, editor: QWidget, index: QModelIndex) -> None:  # type: ignore[override]
        if editor.property("first") is not None:
            return
        text = index.data(Role.EditRole)
        editor.setProperty("first", text)
        if isinstance(editor, QComboBox):
            if editor.findData(text) < 0:
                editor.addItem(text, text)
            editor.setCurrentIndex(editor.findData(text))
        elif isinstance(editor, QLineEdit):
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: QModelIndex) -> None:  # type: ignore[override]
        assert isinstance(model, CellModel)
        text = editor.currentData() if isinstance(editor, QComboBox) else editor.property("text")
        if text != editor.property("first") or (isinstance(editor, QLineEdit) and editor.isModified()):
            editor.setProperty("first", text)
            model.write(self._targets(index), text)
