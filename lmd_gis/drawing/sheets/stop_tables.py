"""The tables of a sheet: the stops in turn, what to load, and what to bring back."""

from datetime import datetime

from lmd_gis.dispatch.texts import clock_text
from lmd_gis.drawing.route_wording import RETURNS_TITLE, LoadingList, RouteWording
from lmd_gis.drawing.sheets.pages import TICK_BOX, Pages, Row
from lmd_gis.formats.writers.itinerary import Break, Order, Stop

# In points. The widest goods still leave room for an address.
_NARROWEST_GOODS, _WIDEST_GOODS = 46, 96
_NARROWEST_WINDOW, _WIDEST_WINDOW = 66, 84
_SIGNATURE_WIDTH, _SIGNATURE_HEIGHT = 108, 32
# This much fills about a third of a page.
_LONGEST_NOTE = 1000
_STOP_COLUMN, _WINDOW_COLUMN, _GOODS_COLUMN = 2, 3, 5


class StopTables:
    def __init__(self, pages: Pages, wording: RouteWording) -> None:
        self.pages, self.wording, self.route = pages, wording, wording.route

    def write_stops(self) -> None:
        rows = [self._row(item) for item in self.route.in_turn()]
        header = ["", "No.", "Stop and address", "Window", "Arrive", "Goods", "Signature"]
        goods = self.pages.column_width(["", *(row.cells[_GOODS_COLUMN] for row in rows)])
        windows = self.pages.column_width(["", *(row.cells[_WINDOW_COLUMN] for row in rows)])
        widths = [
            16,
            24,
            0,
            min(max(_NARROWEST_WINDOW, windows), _WIDEST_WINDOW),
            44,
            min(max(_NARROWEST_GOODS, goods), _WIDEST_GOODS),
            _SIGNATURE_WIDTH,
        ]
        self.pages.table("Stops", header, widths, rows)

    def write_returns(self) -> None:
        rows = [self._parcel("", order) for order in self.route.returns]
        self._write_parcels(RETURNS_TITLE, rows)

    def write_loading_lists(self) -> None:
        for load in self.wording.loading_lists():
            if load.rows:
                self._write_loading_list(load)
            elif not load.is_on_board:
                self.pages.heading(f"{load.title}: nothing to load", room=0)

    def _write_loading_list(self, load: LoadingList) -> None:
        rows = [self._parcel(str(number), order) for number, order in load.rows]
        rows.append(Row(["", "", load.count_text, "", ", ".join(load.total)], shaded=True))
        self._write_parcels(load.title + ("" if load.is_on_board else ": the last stop goes in first"), rows)

    def _write_parcels(self, title: str, rows: list[Row]) -> None:
        self.pages.table(title, ["", "No.", "Order", "Address", "Load"], [16, 24, 170, 0, 130], rows)

    def _parcel(self, number: str, order: Order) -> Row:
        amounts = ", ".join(self.wording.amounts(order.amounts("Delivery")))
        return Row([TICK_BOX, number, order.title, order.address, amounts])

    def _row(self, item: Stop | Break) -> Row:
        if isinstance(item, Break):
            return _shaded(self.wording.rest(item), item.begin)
        if item.order:
            return self._order_row(item, item.order)
        return _shaded("\n".join(self.wording.depot(item)), item.arrive, self._window(item))

    def _window(self, stop: Stop) -> str:
        return self.wording.window(stop).replace("; ", "\n")

    def _order_row(self, stop: Stop, order: Order) -> Row:
        lines = (
            " ".join(order.name.split()),
            order.customer if order.customer != order.name else "",
            stop.address,
            order.phone and f"Tel. {order.phone}",
            *self.wording.cautions(stop),
            stop.errand,
            self.wording.carried_over(order),
            order.note if len(order.note) <= _LONGEST_NOTE else f"{order.note[:_LONGEST_NOTE]}… (cut short)",
        )
        arrival = [clock_text(stop.arrive), *["LATE"] * stop.is_late, f"on {self.wording.side(stop)}"]
        goods = (f"{verb} " + "\n".join(amounts) for verb, amounts in self.wording.goods(order))
        cells = [TICK_BOX, str(stop.number), "\n".join(filter(None, lines)), self._window(stop), "\n".join(arrival)]
        return Row([*cells, "\n".join(goods), ""], lead=_STOP_COLUMN, signature=_SIGNATURE_HEIGHT)


def _shaded(text: str, moment: datetime, hours: str = "") -> Row:
    return Row(["", "", text, hours, clock_text(moment), "", ""], shaded=True)
