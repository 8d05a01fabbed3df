import threading

from lmd_gis.gui.session.first_compile import FirstCompile


def test_the_demo_shows_routes_while_the_search_is_still_compiled(ui, qtbot, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(FirstCompile, "is_running", property(lambda _: not compiled.is_set()))
    monkeypatch.setattr("lmd_gis.gui.session.first_compile.is_compiled", lambda package: package == "paths")
    try:
        ui.window.files.opening.open_demo()
        qtbot.waitUntil(lambda: bool(ui.session.solving.draft), timeout=120_000)
        assert sum(len(rows) for rows, _ in ui.session.solving.draft.values()) > 140
        assert ui.session.derived.plan_view.plan is None
    finally:
        compiled.set()
    ui.settle()
    assert ui.session.derived.plan_view.plan.summary["assigned"] > 140
