import pandas as pd
import pytest

from lmd_gis import InputError
from lmd_gis.dispatch.live.clock import reports_of
from lmd_gis.formats.layer import Layer
from lmd_gis.formats.readers.outcomes import read_outcomes
from lmd_gis.model.live_fields import Outcome
from tests.support.days import at, small_day
from tests.support.live_days import Desk

A, B, C = range(3)


@pytest.fixture
def desk():
    """A is collected by 08:12 and brought to B by 08:28. C comes from the depot."""
    orders = [at(2) | {"PickupQuantity_1": 1}, at(8) | {"DeliveryQuantity_1": 1}, at(9) | {"DeliveryQuantity_1": 1}]
    orders = [order | {"ServiceTime": 10} for order in orders]
    orders[C]["AnchorRule"] = 2
    return Desk(small_day(orders, order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}])).set_clock("08:01")


def taken(desk, *rows):
    layer = Layer("App", pd.DataFrame(rows, columns=["Job", "Status", "Time"]))
    found, _, sentences = reports_of(desk.solved, read_outcomes(layer, "ABC", None), may_advance=True)
    return sorted(found), " ".join(sentences)


@pytest.mark.parametrize(
    ("status", "clock", "row", "is_guessed"),
    [
        ("picked up", "08:27", A, False),
        ("nicht abgeholt", "08:13", A, False),
        ("delivered", "08:13", B, False),
        ("done", "08:13", A, True),
        ("failed", "08:27", B, False),
    ],
)
def test_a_report_under_a_jobs_number_finds_its_end(desk, status, clock, row, is_guessed):
    rows, said = taken(desk, ("B", status, clock))
    assert (rows, "taken for the pickup" in said) == ([row], is_guessed)


def test_both_ends_of_a_job_can_be_in_one_table(desk):
    assert taken(desk, ("B", "collected", "08:12"), ("B", "delivered", "08:30"))[0] == [A, B]


def test_a_delivery_that_was_only_picked_up_is_still_to_do(desk):
    with pytest.raises(InputError, match="C, which is a delivery, and was only picked up"):
        taken(desk, ("C", "picked up", "08:02"))


def test_a_job_that_was_delivered_has_been_collected(desk):
    orders = desk.report(B=Outcome.SERVED).project.orders
    assert (orders["Outcome"][A], orders["IsAssumed"][A]) == (1, 1)
    assert orders["ActualDepartTime"][A] < orders["ActualDepartTime"][B]


@pytest.mark.parametrize("now", ["09:15", "11:00"])
def test_a_late_report_of_a_stop_made_out_of_turn_leaves_the_others_their_times(now):
    orders = [at(2) | {"TimeWindowStart": "09:00"}, at(8), at(9) | {"AnchorRule": 2}]
    day = small_day(orders, order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}])
    desk = Desk(day).set_clock(now)
    before = desk.clocks()
    after = desk.report(C=(Outcome.SERVED, "08:20")).clocks()
    assert after == before | {"C": "08:20:00"}


def test_a_driver_who_is_ahead_has_still_collected_before_delivering(desk):
    clocks = desk.set_clock("09:30").report(C=(Outcome.SERVED, "08:20")).clocks()
    assert clocks["A"] < clocks["B"] < clocks["C"] == "08:20:00"
