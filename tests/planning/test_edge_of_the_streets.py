import numpy as np
import pytest

import lmd_gis
from tests.support.days import at, small_day, solved


def hairpin(path, is_surrounded):
    """Two streets 200 m apart, joined only at their west end. Others may lie all around them."""
    ways = [[(4, 0), (0, 0), (0, 0.2), (4, 0.2)]]
    if is_surrounded:
        ways.append([(0, 0), (-2, -2), (6, -2), (6, 2), (-2, 2), (-2, -2)])
    nodes, lines = {}, []
    for number, corners in enumerate(ways, 1):
        points = np.concatenate([np.linspace(*corners[i : i + 2], 1000, False) for i in range(len(corners) - 1)])
        refs = "".join(f'<nd ref="{nodes.setdefault(tuple(point), len(nodes) + 1)}"/>' for point in points.tolist())
        lines.append(f'<way id="{number}">{refs}<tag k="highway" v="residential"/></way>')
    dots = ['<node id="{}" lon="{Longitude:.7f}" lat="{Latitude:.7f}"/>'.format(n, **at(*p)) for p, n in nodes.items()]
    path.write_text(f'<osm version="0.6">{"".join(dots + lines)}</osm>')
    return lmd_gis.Streets.from_file(path)


@pytest.mark.parametrize("is_surrounded", [False, True])
def test_a_long_way_round_is_blamed_on_the_file_only_at_its_edge(tmp_path, is_surrounded):
    plan = solved(small_day([at(3.5), at(3.5, 0.22)], streets=hairpin(tmp_path / "cut.osm", is_surrounded)))
    assert plan.summary["assigned"] == 2
    assert any("edge of the street file" in each for each in plan.summary["warnings"]) != is_surrounded
