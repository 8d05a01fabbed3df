"""With LMD_GIS_CHECKED=1, tiny kernels that index wrongly in each way."""

import json

import pytest

from tests.support.scripts import output_of

ACCESSES = {
    "read": "state.total[0] = state.line[index]",
    "write": "state.line[index] = 1",
    "add": "state.line[index] += 1",
    "read a column": "state.total[0] = state.grid[1, index]",
    "write a column": "state.grid[1, index] = 1",
    "read a row": "state.total[0] = state.grid[index][0]",
    "read a field": "state.total[0] = state.rows[index].load",
    "write a field": "state.rows[index].load = 1",
    "read by a narrow index": "state.total[0] = state.line[np.int32(index)]",
}
CONSTANTS = {"read the last": "state.total[0] = state.line[-1]", "write the last": "state.grid[0, -1] = 1"}

HEAD = """
import json
from collections import namedtuple
import numpy as np
from lmd_gis.kernels.compiling import helper, inlined, kernel
from lmd_gis.kernels.references import by_reference

State = namedtuple("State", "total line grid rows")
state = State(np.zeros(1), np.zeros(3), np.zeros((3, 3)), np.zeros(3, [("load", float)]))

def outcome(*arguments):
    try:
        run(state, *arguments)
    except IndexError as error:
        return str(error)
    return "passed"
"""
TAIL = """
@kernel
def run(whole, place, case, index):
    state = by_reference(whole)
    if place == 0:
        in_helper(state, case, index)
    elif place == 1:
        in_inlined(state, case, index)
    else:
        in_kernel(whole, case, index)

print(json.dumps([[[outcome(p, c, i) for i in (-4, -1, 0, 2, 3)] for c in range({count})] for p in range(3)]))
"""
PLACES = ("helper", "inlined", "kernel")


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    cases = ACCESSES | CONSTANTS
    body = "".join(f"    if case == {number}:\n        {line}\n" for number, line in enumerate(cases.values()))
    functions = "".join(f"@{place}\ndef in_{place}(state, case, index):\n{body}" for place in PLACES)
    script = HEAD + functions + TAIL.format(count=len(cases))
    found = json.loads(output_of(tmp_path_factory.mktemp("checked"), script, LMD_GIS_CHECKED="1"))
    return {place: dict(zip(cases, rows, strict=True)) for place, rows in zip(PLACES, found, strict=True)}


@pytest.mark.parametrize("place", ["helper", "inlined"])
@pytest.mark.parametrize("access", ACCESSES)
def test_a_helper_refuses_an_index_outside_the_array_and_says_where(outcomes, place, access):
    far_before, just_before, first, last, beyond = outcomes[place][access]
    assert first == last == "passed"
    assert f"is negative in in_{place}, at " in just_before
    assert far_before == just_before
    assert f"is out of bounds in in_{place}, at " in beyond
    assert "script.py:" in beyond


@pytest.mark.parametrize("access", CONSTANTS)
def test_a_helper_refuses_a_negative_constant(outcomes, access):
    assert "is negative" in outcomes["helper"][access][0]


@pytest.mark.parametrize("access", ACCESSES)
def test_a_kernel_may_count_from_the_end_but_not_leave_the_array(outcomes, access):
    far_before, just_before, first, last, beyond = outcomes["kernel"][access]
    assert just_before == first == last == "passed"
    assert far_before == beyond == "index is out of bounds"
