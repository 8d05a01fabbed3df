"""What customers are told, by the office and by the driver."""

from datetime import datetime

from lmd_gis.formats.writers.arrival_ranges import ArrivalRange
from lmd_gis.formats.writers.itinerary import Order
from lmd_gis.model.everyday_messages import is_numbered


def _greeting(order: Order) -> str:
    return f"Hello {order.customer}," if order.customer else "Hello,"


def _task(order: Order) -> str:
    # A number that the sheet did not give means nothing to the customer.
    what = "your order" if is_numbered(order.name) else f"order {order.name}"
    return f"{'collect' if order.is_collection else 'deliver'} {what}"


def _day(moment: datetime) -> str:
    """Not "today", since a message may be sent the evening before."""
    return f"{moment:%a} {moment.day} {moment:%b}"


def time_message(expected: ArrivalRange) -> str:
    first, last = expected.earliest, expected.latest
    when = f"at about {first:%H:%M}" if first == last else f"between {first:%H:%M} and {last:%H:%M}"
    when += f" on {_day(last)}" if first.date() != last.date() else ""
    apology = " We are sorry that this is later than agreed." if expected.stop.is_late else ""
    return f"{_greeting(expected.order)} we expect to {_task(expected.order)} on {_day(first)} {when}.{apology}"


def no_time_message(order: Order) -> str:
    news = "we could not" if order.has_failed else "we cannot yet say when we will"
    return f"{_greeting(order)} {news} {_task(order)}. We will be in touch."


def on_my_way_message(order: Order) -> str:
    return f"{_greeting(order)} I am on my way to {_task(order)}."
