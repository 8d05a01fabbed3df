import pytest

from tests.support.days import at, small_day, solved


@pytest.mark.parametrize(
    ("u_turns", "curb", "warns"), [("nowhere", 0, True), ("nowhere", 3, False), ("junctions", 0, False)]
)
def test_turning_round_at_a_stop_is_warned_of_where_u_turns_are_forbidden(u_turns, curb, warns):
    plan = solved(small_day([at(1.5) | {"CurbApproach": curb}], streets="block.osm", settings={"u_turns": u_turns}))
    assert plan.summary["assigned"] == 1
    assert any("turn round at A. CurbApproach 3" in warning for warning in plan.summary["warnings"]) == warns
