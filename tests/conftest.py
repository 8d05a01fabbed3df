import gc
import os
import socket
from pathlib import Path

import pytest

# Before Qt and the kernels are imported. The compiled kernels outlive a run, apart from the user's own.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["MPLBACKEND"] = "agg"
os.environ.setdefault("LMD_GIS_CACHE", str(Path(__file__).parents[1] / ".pytest_cache" / "lmd-gis"))
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1"


@pytest.fixture(autouse=True)
def own_state_and_no_network(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("LMD_GIS_STATE", str(tmp_path_factory.mktemp("state")))
    connect = socket.socket.connect

    def only_loopback(self, address):
        assert not isinstance(address, tuple) or address[0] == "127.0.0.1", f"A test reached for {address}"
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", only_loopback)


@pytest.fixture(scope="session")
def demo():
    import lmd_gis
    from lmd_gis.folders import bundled

    folder = bundled("data", "demo")
    return lmd_gis.load(folder).replace(streets=lmd_gis.Streets.from_file(folder / "Helsinki.osm.pbf"))


@pytest.fixture(scope="session")
def demo_plan(demo):
    import lmd_gis

    return lmd_gis.solve(demo, iterations=20_000, threads=1)


@pytest.fixture
def command(capsys):
    """Runs the command line in this process, and returns its exit code and standard error."""
    from lmd_gis.cli import main

    def run(*words):
        capsys.readouterr()
        return main([str(word) for word in words]), capsys.readouterr().err

    return run


@pytest.fixture
def ui(qtbot):
    from tests.support.driving import opened_window

    with opened_window(qtbot) as driver:
        yield driver


def pytest_collection_finish():
    # Numba, Qt and pandas hold a million objects, which every full collection would walk again.
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
