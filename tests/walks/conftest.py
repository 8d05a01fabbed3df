import pytest

from lmd_gis.solver.search.budget import Limits


@pytest.fixture(autouse=True)
def repeatable_searches(monkeypatch):
    """The window searches by the clock, and a walk's later steps build on what its earlier ones planned."""
    monkeypatch.setattr("lmd_gis.gui.session.solving.Limits", lambda seconds, threads: Limits(iterations=20_000))
