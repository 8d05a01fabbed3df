import numpy as np
import pytest
import shapely
import tzfpy

from lmd_gis.streets.country import country_at, keeps_left


@pytest.mark.parametrize(
    ("place", "country", "left"),
    [
        ((105.85, 21.03), "VN", False),
        ((106.70, 10.80), "VN", False),
        ((100.50, 13.75), "TH", True),
        ((102.60, 17.97), "LA", False),
        ((114.17, 22.30), "HK", True),
        ((114.06, 22.55), "CN", False),
        ((-5.35, 36.14), "GI", False),
        ((-64.93, 18.34), "VI", True),
        ((-30.0, 40.0), "", False),
    ],
)
def test_the_country_and_its_side(place, country, left):
    assert (country_at(*place), keeps_left(country)) == (country, left)


def test_each_part_of_bangkoks_zone_is_one_country():
    parts = shapely.get_parts(shapely.get_parts(shapely.from_geojson(tzfpy.get_tz_polygon_geojson("Asia/Bangkok"))))
    found = []
    for part in sorted(parts, key=shapely.area)[-2:]:
        border = shapely.get_coordinates(part.buffer(-0.01))
        found.append({country_at(*point) for point in border[np.linspace(0, len(border) - 1, 200, dtype=int)].tolist()})
    assert found == [{"VN"}, {"TH"}]
