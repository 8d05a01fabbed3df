import numpy as np
import pytest

from lmd_gis.planning.planner import Planner
from lmd_gis.planning.reasons.breach import Breach
from lmd_gis.planning.reasons.rule_table import RULES, in_words
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.violations import Rule, Violation


@pytest.fixture(scope="module")
def wording(demo):
    return Wording(Planner().prepare(demo, Progress()))


def test_every_rule_has_words_of_its_own(wording):
    order = wording.prepared.order_names.index(next(iter(wording.needs)))
    paired = int(np.flatnonzero(wording.prepared.instance.orders["role"])[0])
    clauses = [
        in_words(wording, [Violation(rule, paired if rule is Rule.PAIR else order, 7.2e6, 3.6e6)], 0) for rule in Rule
    ]
    assert list(RULES) == list(Rule)
    assert len(set(clauses)) == len(Rule)
    assert [rule for rule, clause in zip(Rule, clauses, strict=True) if " break " in clause] == [Rule.BREAK]


def test_a_remedy_allows_whole_minutes_of_lateness_beyond_the_limit(wording):
    windows = wording.prepared.instance.windows[:, 0]
    order = int(np.flatnonzero(np.isfinite(windows["deadline"]) & (windows["deadline"] == windows["due"]))[0])
    late = Violation(Rule.WINDOW, order, windows["deadline"][order] + 61_000, windows["deadline"][order])
    project, words = RULES[Rule.WINDOW].remedy(Breach(wording, late, 0))
    assert project.orders["MaxViolationTime"][wording.prepared.order_rows[order]] == 2
    assert words.endswith("may be 2 min late instead of on time")
