import sys

import pytest

from lmd_gis.streets import cache
from lmd_gis.streets.cache import cached_bytes, read_cached
from tests.support.damage import DAMAGE
from tests.support.scripts import output_of

DATA = bytes(range(200))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda kind: tmp_path / kind)
    return tmp_path / "things"


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_made_again(folder, damage):
    cached_bytes("things", "one", lambda: DATA)
    DAMAGE[damage](folder / "one")
    assert read_cached("things", "one") is None
    assert cached_bytes("things", "one", lambda: DATA) == DATA


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit the size of files.")
def test_on_a_full_disk_the_streets_are_not_called_damaged_and_the_process_lives(tmp_path):
    script = """
        import resource
        import lmd_gis
        from tests.support.days import HELSINKI, STREETS

        def cut():
            return lmd_gis.Streets.from_file(HELSINKI, (24.935, 60.164, 24.944, 60.169)).pbf

        _, usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual))
        for make in (cut, lambda: lmd_gis.Streets.from_file(STREETS / "bans.osm").pbf):
            try:
                make()
            except OSError as error:
                print(error)
        resource.setrlimit(resource.RLIMIT_FSIZE, (usual, usual))
        print(len(cut()))
    """
    first, second, size = output_of(tmp_path, script).splitlines()
    assert first == second
    assert "need room in the temporary folder" in first
    assert int(size) > 10_000
