"""Kernels as plain Python, as under NUMBA_DISABLE_JIT=1."""

import numpy as np

from lmd_gis.kernels.compiling import occasional_kernel
from lmd_gis.kernels.interpreting import interpreted
from tests.support.scripts import output_of

ROW = np.dtype([("size", "u4"), ("base", float), ("bits", "u8")], align=True)


def awkward_for_numpy(rows, narrow):
    rows[0].base = rows[0].size - 5 + narrow[0] * -2
    rows[0].bits *= np.uint64(2**63 + 1)
    rows[1] = rows[0]
    rows[1].size = -1
    return rows[0].base / rows[2].base


def test_interpreted_code_means_what_compiled_code_does(tmp_path, monkeypatch):
    monkeypatch.setenv("LMD_GIS_CACHE", str(tmp_path))
    outcomes = []
    for decorator in (interpreted, occasional_kernel):
        rows = np.array([(2, 0.0, 3), (0, 0.0, 0), (0, 0.0, 0)], ROW)
        outcomes.append((decorator(awkward_for_numpy)(rows, np.array([200], np.uint8)), rows.tolist()))
    assert outcomes[0] == outcomes[1]
    assert outcomes[0][1][1] == (2**32 - 1, -403.0, 2**63 + 3)


def test_a_small_day_is_solved_without_compiling(tmp_path):
    script = """
        import lmd_gis
        from tests.support.towns import random_day

        plan = lmd_gis.solve(random_day(1, order_count=6, size=4).project(), iterations=20, threads=1)
        print(plan.orders["RouteName"].notna().sum())
    """
    assert int(output_of(tmp_path, script, NUMBA_DISABLE_JIT="1")) > 0
    assert not (tmp_path / "cache" / "kernels").exists()
