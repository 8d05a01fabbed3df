import lmd_gis
from lmd_gis.formats.geopackage import connect
from lmd_gis.model.catalogue import ORDERS, POINT_BARRIERS
from lmd_gis.model.editing import add_rows, delete_rows
from tests.support.days import at, small_day, solved


def saved(project, path, layer="Orders", column="Name"):
    lmd_gis.save(project, path)
    with connect(path) as database:
        return list(database.execute(f"SELECT fid, {column} FROM {layer}"))


def test_no_fid_passes_to_another_order(tmp_path):
    day, path = small_day([at(2), at(3), at(4)]), tmp_path / "day.gpkg"
    assert saved(day, path) == [(1, "A"), (2, "B"), (3, "C")]
    assert saved(delete_rows(day, ORDERS, [0]), path) == [(2, "B"), (3, "C")]
    day = delete_rows(day, ORDERS, [0, 2])
    assert saved(day, path) == [(2, "B")]
    day = add_rows(day, ORDERS, [at(5) | {"Name": "D"}])
    assert saved(day, path) == [(2, "B"), (4, "D")]
    assert saved(solved(day.replace(orders=day.orders.iloc[::-1].reset_index(drop=True))), path) == [(4, "D"), (5, "B")]
    plan = lmd_gis.load_plan(path)
    assert plan.project.orders["Name"].tolist() == plan.orders["Name"].tolist() == ["D", "B"]
    assert "fid" not in plan.project.orders


def test_rows_with_no_name_keep_theirs_until_one_goes(tmp_path):
    day, path = add_rows(small_day([at(2)]), POINT_BARRIERS, [at(7, 0), at(8, 0)]), tmp_path / "day.gpkg"
    assert saved(day, path, "PointBarriers") == saved(day, path, "PointBarriers") == [(1, None), (2, None)]
    assert saved(delete_rows(day, POINT_BARRIERS, [0]), path, "PointBarriers") == [(3, None)]
