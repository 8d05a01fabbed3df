"""Small pieces that the panels and dialogs share. Users' text passes through these, and never becomes markup."""

import html
from collections.abc import Callable
from typing import TypeVar

from qtpy.QtCore import Qt
from qtpy.QtGui import QIcon
from qtpy.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

Widget = TypeVar("Widget", bound=QWidget)
_VEHICLE_PICTURES = {"van": "van-utility", "truck": "truck", "bike": "bicycle-cargo", "walk": "walk"}


def configured(widget: Widget, **properties: object) -> Widget:
    """Set some of a widget's Qt properties, and return it."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def icon(name: str, color: str) -> QIcon:
    import qtawesome

    return qtawesome.icon(f"mdi6.{name}", color=color, color_disabled="#8a929c")


def vehicle_icon(travel_mode: str, color: str) -> QIcon:
    return icon(_VEHICLE_PICTURES[travel_mode], color)


def label(text: str = "", style: str = "", wraps: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setObjectName(style)
    widget.setWordWrap(wraps)
    return widget


def tip(text: str) -> str:
    """Plain text as a tooltip, which Qt would otherwise read as HTML if it looked like it."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def button(text: str, action: Callable[[], object], style: str = "") -> QPushButton:
    widget = QPushButton(menu_text(text))
    widget.setObjectName(style)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    return widget


def _filled(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6 if margin or isinstance(layout, QHBoxLayout) else 0)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    """None is a stretch."""
    return _filled(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects by."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """The answer chosen, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, "lmd-gis", "", QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, each in zip(answers, buttons, strict=True) if each is clicked), None)
