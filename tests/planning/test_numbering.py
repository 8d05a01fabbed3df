import itertools
import math
import random

import lmd_gis
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import add_rows
from lmd_gis.planning.report.numbering import numbered
from tests.support.days import at, small_day, solved


def test_as_many_numbers_are_kept_as_any_numbering_could_keep():
    draw = random.Random(1)
    for _ in range(200):
        former = {turn: draw.choice([math.nan, *range(1, 9)]) for turn in range(1, 5)}
        numbers = numbered(former, 5, 10)
        assert numbers[0] == 0 and numbers == sorted(set(numbers)) and len(numbers) == 5
        most = max(
            sum(former[turn] == number for turn, number in enumerate(others, 1))
            for others in itertools.combinations(range(1, 13), 4)
        )
        assert sum(former[turn] == numbers[turn] for turn in former) == most


def test_a_new_order_fits_between_those_that_keep_their_turn():
    orders = [at(km) | {"TimeWindowEnd": f"08:{km:02}", "MaxViolationTime": 0} for km in (2, 4, 6)]
    first = solved(small_day(orders, settings={"sequence_gap": 10}))
    new = [{"Name": "New", "TimeWindowEnd": "08:03", "MaxViolationTime": 0} | at(3)]
    replanned = lmd_gis.solve(add_rows(first.project, ORDERS, new), previous=first, iterations=500)
    from_output = solved(add_rows(first.project.replace(orders=first.orders), ORDERS, new))
    for plan in (replanned, from_output):
        assert (plan.orders["Sequence"].tolist(), plan.depot_visits["Sequence"].tolist()) == ([10, 20, 30, 15], [0, 40])
    assert solved(replanned.project).orders["Sequence"].tolist() == [10, 30, 40, 20]
