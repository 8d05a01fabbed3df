import gc

import numpy as np
import osmium
import pytest

import lmd_gis
from lmd_gis.progress import Progress
from lmd_gis.streets.geometry import GEOD, meters_between
from lmd_gis.streets.source import Streets, roads_of


def one_way(folder, tags, end=(-8.1234567, -0.0000001)):
    path = folder / "way.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,pbf_compression=none")) as writer:
        writer.add_node(osmium.osm.mutable.Node(id=1, location=(8, 50)))
        writer.add_node(osmium.osm.mutable.Node(id=2**40 + 1, location=end))
        writer.add_way(osmium.osm.mutable.Way(id=7, nodes=[1, 2**40 + 1, 3], tags={"highway": "road"} | tags))
    return path.read_bytes()


def test_tags_and_nodes_come_through_as_they_are(tmp_path):
    tags = {"name": "a=b, 100% @home %20%\nxy 東\u2028\x85😀", "odd key,=": "", "": "n1"}
    roads = roads_of(Streets(one_way(tmp_path, tags), "way"), Progress())
    assert roads.way_tags == [{"highway": "road"} | tags]
    assert roads.node_ids.tolist() == [1, 2**40 + 1, 3]
    assert np.array_equal(roads.coordinates, [[8, 50], [-8.1234567, -1e-7], [np.nan, np.nan]], equal_nan=True)


@pytest.mark.parametrize("fault", ["text", "place"])
def test_what_osmium_cannot_write_is_damage_and_no_crash(tmp_path, fault):
    data = one_way(tmp_path, {"name": "QQQ"}, (8, 95 if fault == "place" else 51))
    with pytest.raises(lmd_gis.InputError, match="way is damaged"):
        roads_of(Streets(data.replace(b"QQQ", b"Q\xffQ") if fault == "text" else data, "way"), Progress())
    gc.collect()


@pytest.mark.parametrize("degrees", [1e-5, 3e-3, 1])
def test_lengths_are_geodesic(degrees):
    random = np.random.default_rng(1)
    starts = random.uniform([-180, -88], [180, 88], (1000, 2))
    ends = starts + random.uniform(-degrees, degrees, starts.shape)
    assert meters_between(starts, ends) == pytest.approx(GEOD.inv(*starts.T, *ends.T)[2], abs=1e-6)
