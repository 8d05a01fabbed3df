"""The solver's figures as a person reads them, in the day's units and time zones."""

from functools import cached_property

from lmd_gis.model.catalogue import ORDER_SPECIALTIES, ORDERS, ROUTE_SPECIALTIES
from lmd_gis.model.fields import Kind
from lmd_gis.model.settings import amount_text, unit_symbol
from lmd_gis.model.values.numbers import figure, format_number
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.prepare.bars import specialties
from lmd_gis.planning.prepare.solver_input import PreparedDay


class Wording:
    def __init__(self, prepared: PreparedDay) -> None:
        self.prepared, self.day = prepared, prepared.day

    @cached_property
    def needs(self) -> dict[str, frozenset[str]]:
        return specialties(self.day, ORDER_SPECIALTIES)

    @cached_property
    def offers(self) -> dict[str, frozenset[str]]:
        return specialties(self.day, ROUTE_SPECIALTIES)

    def span(self, ticks: float) -> str:
        return f"{figure(self.prepared.span(ticks))} {unit_symbol(Kind.DURATION, self.day.settings)}"

    def length(self, ticks: float) -> str:
        return f"{figure(self.prepared.length(ticks))} {unit_symbol(Kind.DISTANCE, self.day.settings)}"

    def amount(self, steps: float, quantity: int) -> str:
        return format_number(steps / self.prepared.quantities[quantity][1])

    def load(self, steps: float, quantity: int) -> str:
        """An amount with its quantity's name."""
        return amount_text(self.amount(steps, quantity), self.day.settings, self.prepared.quantities[quantity][0])

    def clock(self, ticks: float, zone: str, seconds: bool = False) -> str:
        moment = local_time(self.prepared.seconds(ticks), zone)
        same_day = moment.date() == local_time(self.prepared.origin, zone).date()
        return moment.strftime(("%H:%M:%S" if seconds else "%H:%M") + ("" if same_day else " on %Y-%m-%d"))

    def zone_of(self, order: int) -> str:
        return self.day[ORDERS]["zone"][self.prepared.order_rows[order]]

    def missing_specialties(self, order: int, vehicle: int) -> list[str]:
        offered = self.offers.get(self.prepared.route_names[vehicle], frozenset())
        return sorted(self.needs[self.prepared.order_names[order]] - offered)
