"""The search box: orders and other things by name or address, then the addresses and streets of the street file."""

import re
from functools import partial
from typing import Any

import shapely
from qtpy.QtCore import QModelIndex, QStringListModel, Qt, QTimer
from qtpy.QtWidgets import QCompleter, QLineEdit, QListView

from lmd_gis.dispatch.explain.descriptions import contact_of
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.session.background import Background, Needs, Request
from lmd_gis.model.catalogue import ADDRESS_BOOK, DEPOTS, ORDERS, TABLES
from lmd_gis.model.columns.contents import is_street
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.houses import House

# Half of the list, which leaves the other half to addresses.
_MOST_OWN = 7
# Fewer match most of a town's streets.
_LEAST_LETTERS = 3
# About the time between two keys, so that fast typing is searched once.
_PAUSE_MILLISECONDS = 150
_TOPIC = "search"
_FIGURES = re.compile(r"\b\d{1,4}[a-z]?\b")
_SPACING = re.compile(r"[\s()/-]")


class SearchBox(QLineEdit):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(placeholderText="Find an order or address", clearButtonEnabled=True)
        self.canvas, self.session = canvas, canvas.session
        self.background = Background(canvas.session.document, self.session.notices, canvas.layers.lane)
        self.found: list[tuple[str, Any]] = []
        self._goes_to_first = False
        self._texts = QStringListModel(self)
        self._popup = QCompleter(
            self._texts, self, completionMode=QCompleter.CompletionMode.UnfilteredPopupCompletion, maxVisibleItems=14
        )
        self._popup.setWidget(self)
        self._list = QListView()
        self._popup.setPopup(self._list)
        # A long result is cut short. A scroll bar would hide a single one.
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._popup.activated[QModelIndex].connect(lambda index: self._go(index.row()))  # type: ignore[index]
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._search)
        self.textEdited.connect(lambda: self._pause.start())
        self.returnPressed.connect(self._enter)
        self.setMinimumWidth(190)
        self.setMaximumWidth(300)

    def begin(self) -> None:
        self.setFocus()
        self.selectAll()

    def _enter(self) -> None:
        if not self._list.currentIndex().isValid() or not self._list.isVisible():
            self._goes_to_first = True
            self._search()

    def _search(self) -> None:
        self._pause.stop()
        text = self.text().strip()
        located, planner = self.session.derived.located, self.session.planner
        streets = located.streets if located else None
        # With no depot yet, an address is more likely sought for that than for an order which is there too.
        seeks_a_place = not len(self.session.document.project.depots) and is_street(text)
        is_found = self._goes_to_first and not seeks_a_place and self._rows_matching(text)
        if streets is None or len(text) < _LEAST_LETTERS or is_found:
            self.background.cancel(_TOPIC)
            self._offer(self._rows_matching(text))
            return

        def work(progress: Progress) -> list[House]:
            return planner.stages.addresses(streets, progress).suggest(text)

        def merge(houses: list[House]) -> None:
            rows, places = self._rows_matching(text), [(house.label, house) for house in houses]
            self._offer(places + rows if seeks_a_place else rows + places)

        self.background.submit(Request(self.session.document.version, Needs.SAME_DAY, work, merge, topic=_TOPIC))

    def _rows_matching(self, text: str) -> list[tuple[str, Any]]:
        plan_view, wanted, own = self.session.derived.plan_view, text.casefold(), []
        for table in (table for table in TABLES if "Name" in table.inputs and text):
            addresses = plan_view.addresses if table is ORDERS else [""] * len(plan_view.project[table])
            for row, (name, address) in enumerate(zip(plan_view.names(table), addresses, strict=True)):
                contact = (
                    [each for each in contact_of(plan_view, row) if _holds(each, wanted)] if table is ORDERS else []
                )
                if name and (contact or wanted in name.casefold() or wanted in address.casefold()):
                    title = " · ".join((name, *contact[:1], address or table.noun))
                    own.append(((table is ADDRESS_BOOK, name.casefold() != wanted), title, (table, row)))
        return [(title, target) for _, title, target in sorted(own, key=lambda match: match[0])[:_MOST_OWN]]

    def _offer(self, found: list[tuple[str, Any]]) -> None:
        self.found, goes, self._goes_to_first = found, self._goes_to_first, False
        self._texts.setStringList([title for title, _ in found] or (["Nothing found"] if self.text() else []))
        if goes and found:
            self._go(0)
        elif self.hasFocus():
            self._popup.complete()

    def _go(self, index: int) -> None:
        self._list.hide()
        if index >= len(self.found):
            return
        target = self.found[index][1]
        # First, since what is selected while the map has the focus is shown under Details.
        self.canvas.setFocus(Qt.FocusReason.OtherFocusReason)
        if isinstance(target, House):
            self.canvas.camera.point_out((target.x, target.y))
            cells = {"geometry": shapely.Point(target.x, target.y), "Address": target.label}
            add = partial(self.session.document.add_named, **cells)
            typed, found = (set(_FIGURES.findall(text.lower())) for text in (self.text(), target.label))
            lacks_it = bool(typed) and typed.isdisjoint(found)
            self.session.notices.say(
                f"{target.label}, but not the number that you typed." if lacks_it else target.label,
                "warning" if lacks_it else "info",
                ("Add an order here", partial(add, ORDERS)),
                ("Add a depot here", partial(add, DEPOTS)),
            )
        else:
            self.session.document.select(target[0], [target[1]])
            self.canvas.camera.zoom_to(target[0], (target[1],))


def _holds(text: str, wanted: str) -> bool:
    """A phone number is found however it is spaced."""
    return bool(text) and (_SPACING.sub("", wanted) or wanted) in _SPACING.sub("", text.casefold())
