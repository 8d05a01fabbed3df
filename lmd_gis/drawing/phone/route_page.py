"""One page for each route, which needs no server, no network and no script."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from pathlib import Path

from lmd_gis.dispatch.texts import clock_text, date_text
from lmd_gis.drawing.phone.dialling import call_url, dialled_number, text_url
from lmd_gis.drawing.phone.markup import Markup, element, joined, opening
from lmd_gis.drawing.route_maps import RouteMaps
from lmd_gis.drawing.route_wording import NAVIGATION_CAUTION, RETURNS_TITLE, LoadingList, RouteWording
from lmd_gis.folders import bundled
from lmd_gis.formats.writers.customer_messages import on_my_way_message
from lmd_gis.formats.writers.exports import export_key, file_stems
from lmd_gis.formats.writers.handover import itineraries
from lmd_gis.formats.writers.itinerary import Break, Order, Stop
from lmd_gis.formats.writers.navigation import navigation_url
from lmd_gis.formats.writers.output_folder import filling
from lmd_gis.model.plan import Plan
from lmd_gis.safe_writing import write_draft
from lmd_gis.streets.source import CREDIT

_MAP_WIDTH, _MAP_HEIGHT = 400, 340
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
_METAS = {
    "viewport": "width=device-width, initial-scale=1",
    "color-scheme": "light dark",
    # Or iOS would make a call of every long order number.
    "format-detection": "telephone=no",
    "referrer": "no-referrer",
}


def write_phone_pages(plan: Plan, folder: Path, routes: Iterable[str] | None) -> list[str]:
    chosen, maps = itineraries(plan, routes), RouteMaps(plan)
    names = [f"{stem}.html" for stem in file_stems(route.name for route in chosen)]
    style = Markup(bundled("resources", "phone.css").read_text("utf-8"))
    with filling(folder, export_key("html", routes)) as scratch:
        for route, name in zip(chosen, names, strict=True):
            picture = maps.in_colour(route, _MAP_WIDTH, _MAP_HEIGHT) if route.orders else None
            write_draft(scratch / name, _RoutePage(RouteWording(route, plan.project.settings)).html(style, picture))
    return names


def _own(name: str, text: str, **attributes: str) -> Markup:
    """Users' text, which may run from right to left."""
    return element(name, text, dir="auto", **attributes)


def _figures(texts: list[str], between: str = ",") -> Markup:
    """A line breaks between them, rather than between a number and its unit."""
    parts = [*(text + between for text in texts[:-1]), *texts[-1:]]
    return Markup(" ".join(element("span", part, css="figure") for part in parts))


def _tick(label: str) -> Markup:
    return opening("input", type="checkbox", aria_label=label)


class _RoutePage:
    def __init__(self, wording: RouteWording) -> None:
        self.wording, self.route = wording, wording.route
        self.day = date_text(self.route.totals["StartTime"])

    def html(self, style: Markup, picture: bytes | None) -> str:
        head = element(
            "head",
            opening("meta", charset="utf-8"),
            opening("meta", http_equiv="Content-Security-Policy", content=_POLICY),
            *(opening("meta", name=name, content=content) for name, content in _METAS.items()),
            element("title", f"{self.route.name}, {self.day}"),
            element("style", style),
        )
        footer = element(
            "footer",
            element("p", f"Navigate opens {NAVIGATION_CAUTION}."),
            element("p", "Ticks stay on this phone, and may be lost when the page is closed."),
            element("p", f"Map {CREDIT}"),
        )
        body = element("body", self._header(), self._map(picture), element("main", *self._cards()), footer)
        return f"<!DOCTYPE html>\n{element('html', head, body, lang='en')}\n"

    def _header(self) -> Markup:
        return element(
            "header",
            _own("h1", self.route.name),
            element("p", self.day),
            element("p", _figures(self.wording.figures(), " ·"), css="faint"),
            *(element("p", alert, css="alert") for alert in self.wording.alerts()),
        )

    def _map(self, picture: bytes | None) -> Markup:
        if picture is None:
            return Markup()
        source = f"data:image/jpeg;base64,{b64encode(picture).decode()}"
        size = {"width": str(_MAP_WIDTH), "height": str(_MAP_HEIGHT)}
        return opening("img", src=source, alt=f"Map of the route. {CREDIT}", **size)

    def _cards(self) -> Iterator[Markup]:
        lists = self.wording.loading_lists()
        yield self._returns()
        yield from (element("section", self._loading(each), css="depot") for each in lists if not each.depot)
        for item in self.route.in_turn():
            if isinstance(item, Break):
                yield element("section", self._heading(clock_text(item.begin), self.wording.rest(item)), css="rest")
            elif item.order:
                yield self._order(item, item.order)
            else:
                yield self._depot(item, [each for each in lists if each.depot is item])

    def _heading(self, time: str, text: str) -> Markup:
        return element("h2", element("time", time), " ", text)

    def _navigate(self, stop: Stop) -> Markup:
        url = navigation_url([stop.place], self.route.travel_mode)
        return element("a", "Navigate", href=url, css="go", aria_label=f"Navigate to {stop.name}")

    def _order(self, stop: Stop, order: Order) -> Markup:
        wording, window = self.wording, self.wording.window(stop)
        top = element(
            "div",
            element("b", str(stop.number), css="number"),
            _own("h2", stop.address or order.customer or order.name),
            element("label", _tick(f"Stop {stop.number} is done"), "Done"),
            css="top",
        )
        times = element(
            "p",
            element("time", clock_text(stop.arrive)),
            element("b", "late", css="late") if stop.is_late else None,
            element("span", window and f"Window {window}", css="window"),
            element("span", f"on the {wording.side(stop)}", css="faint"),
            css="times",
        )
        details = element(
            "div",
            times,
            _own("p", order.customer if stop.address else "", css="customer"),
            element("p", "Order ", element("bdi", order.name)) if stop.address or order.customer else None,
            element("p", "Tel. ", element("bdi", order.phone)) if order.phone else None,
            *(element("p", f"{verb} ", _figures(amounts), css="goods") for verb, amounts in wording.goods(order)),
            *(element("p", caution, css="goods") for caution in wording.cautions(stop)),
            element("p", stop.errand, css="goods"),
            element("p", wording.carried_over(order), css="faint"),
            _own("p", order.note, css="note"),
            element("div", self._navigate(stop), self._contact(order), css="actions"),
            css="details",
        )
        return element("section", top, details, css="stop", id=f"stop-{stop.number}")

    def _contact(self, order: Order) -> Markup | None:
        if (number := dialled_number(order.phone)) is None:
            return None
        return joined(
            element("a", "Call", href=call_url(number), aria_label=f"Call {number}"),
            element("a", "Text “on my way”", href=text_url(number, on_my_way_message(order))),
        )

    def _depot(self, stop: Stop, lists: list[LoadingList]) -> Markup:
        first, *more = self.wording.depot(stop)
        hours = self.wording.window(stop)
        return element(
            "section",
            self._heading(clock_text(stop.arrive), first),
            *(_own("p", line) for line in (*more, stop.address, hours and f"Open {hours}")),
            *map(self._loading, lists),
            None if stop.is_start else element("div", self._navigate(stop), css="actions"),
            css="depot",
        )

    def _loading(self, load: LoadingList) -> Markup:
        if not load.rows:
            return element("p", "Nothing to load") if load.depot else Markup()
        rows = (self._parcel(f"{number}. ", order) for number, order in load.rows)
        total = _figures([load.count_text, *load.total])
        return element(
            "details",
            element("summary", f"{'On board' if load.is_on_board else 'Loading list'}: ", total),
            None if load.is_on_board else element("p", "The last stop goes in first.", css="faint"),
            *rows,
        )

    def _parcel(self, prefix: str, order: Order) -> Markup:
        amounts = _figures(self.wording.amounts(order.amounts("Delivery")))
        name = element("span", element("b", prefix), element("bdi", order.title))
        return element("label", _tick(order.name), name, element("b", amounts), css="parcel")

    def _returns(self) -> Markup:
        parcels = [self._parcel("", order) for order in self.route.returns]
        return (
            element("section", element("h2", element("b", RETURNS_TITLE)), *parcels, css="depot")
            if parcels
            else Markup()
        )
