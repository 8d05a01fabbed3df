import pytest
from qtpy.QtCore import Qt, QUrl
from qtpy.QtTest import QTest

from lmd_gis.gui.manual import Manual
from lmd_gis.model.catalogue import ADDRESS_BOOK, ORDERS, ROUTES, TABLES
from lmd_gis.model.column_targets import targets_of
from lmd_gis.model.everyday_messages import in_everyday_words
from lmd_gis.model.everyday_words import everyday_title, target_title
from lmd_gis.model.settings import Settings


def test_no_two_fields_of_a_table_share_a_title():
    for table in TABLES:
        titles = [everyday_title(table, field, Settings()) for field in (*table.columns.values(), *table.live)]
        assert len(set(titles)) == len({*table.columns, *table.live_fields})


def test_details_has_everyday_words_in_groups_and_field_names_on_request(block):
    block.document.apply(
        "", block.document.project.replace(settings=block.document.project.settings.replace(quantity_names=["parcels"]))
    )
    block.document.select(ORDERS, [0])
    block.tab(block.workspace.inspector)
    fields = block.workspace.inspector.fields
    titles = [column.title for column in fields.columns]
    assert titles[:2] == ["Who and where", "Name"]
    assert "Parcels to deliver" in titles and "Side of the street" not in titles
    tooltip = fields.headerData(titles.index("Window from"), Qt.Orientation.Vertical, Qt.ItemDataRole.ToolTipRole)
    assert "TimeWindowStart" in tooltip
    block.window.commands["names"].trigger()
    assert "TimeWindowStart" in [column.title for column in fields.columns]


def test_find_and_details_know_the_customer_the_phone_and_the_note(block):
    cells = {(2, "Customer"): "Bäckerei Nobis", (2, "Phone"): "0241 96 80-0", (2, "Note"): "Ring twice"}
    block.document.set_cells(ORDERS, cells)
    block.settle()
    for text in ("nobis", "02419680", "ring tw"):
        block.document.select(ORDERS, [])
        block.find(text)
        assert block.document.selection.of(ORDERS) == (2,)
    block.tab(block.workspace.inspector)
    assert "Bäckerei Nobis · 0241 96 80-0\nNote: Ring twice" in block.workspace.inspector.story.text()


def test_solve_on_an_empty_day_asks_for_the_first_thing_that_is_missing(ui):
    ui.press("Start a new day")
    ui.solve()
    assert ui.banner.startswith("Cannot solve yet. First, the streets")


def test_help_opens_the_manual_and_follows_its_links(ui):
    ui.window.commands["manual"].trigger()
    manual = ui.window.findChild(Manual)
    assert "Start a new day" in manual.pages.toPlainText()
    manual.follow(QUrl("live.md#the-address-book"))
    assert manual.pages.source().fileName() == "live.md" and manual.pages.verticalScrollBar().value() > 0
    ui.press("Contents", manual)
    manual.follow(QUrl("docs/rules.md"))
    assert manual.pages.toPlainText().startswith("The rules")
    manual.close()


def test_the_fields_that_most_sheets_have_are_offered_first():
    targets = targets_of(ORDERS)
    assert targets[:2] == ["Name", "Address"] and targets.index("Phone") < targets.index("DeliveryQuantity_2")
    assert set(ORDERS.inputs) <= set(targets) and len(set(targets)) == len(targets)


def test_a_typed_time_is_taken_once_and_without_a_warning(block, qtlog, capfd):
    block.tab(block.workspace.tables)
    grid = block.workspace.tables.grid
    cell = grid.model().index(0, [column.field.name for column in grid.model().columns].index("TimeWindowStart"))
    grid.edit(cell)
    QTest.keyClicks(grid.indexWidget(cell), "8:30\r")
    block.settle()
    assert (grid.model().data(cell), block.document.history.count()) == ("08:30", 1)
    assert "does not belong" not in capfd.readouterr().err + "".join(each.message for each in qtlog.records)


@pytest.mark.parametrize(
    ("text", "worded"),
    [
        ("It is before TimeWindowStart.", "It is before “Window from”."),
        ("Give max_route_total_time, or Capacity_1.", "Give “Longest day”, or “Room for parcels”."),
        ("Held by AssignmentRule 3.", "Held by “Pinned: Leave unassigned”."),
        ('"ServiceTime" in ServiceTime.csv is no OpenStreetMap file.', None),
    ],
)
def test_messages_name_fields_as_the_window_does_and_keep_the_users_text(text, worded):
    assert in_everyday_words(text, Settings(quantity_names=["parcels"]), ORDERS) == (worded or text)


def test_problems_follow_the_switch_for_field_names(block):
    block.document.set_cells(ORDERS, {(0, "ServiceTime"): "long"})
    block.settle()
    problems = block.workspace.problems
    assert "Time at the stop: " in problems.text_of(problems.items[0]) and "Time at the stop" in block.banner
    block.window.commands["names"].trigger()
    assert "ServiceTime: " in problems.text_of(problems.items[0]) and "ServiceTime" in block.banner


def test_no_two_choices_for_a_column_share_a_title():
    for table in TABLES:
        assert len({target_title(table, target, Settings()) for target in targets_of(table)}) == len(targets_of(table))


@pytest.mark.parametrize(
    ("place", "has_vans", "unit"),
    [((51.58, -2.99), False, "miles"), ((51.58, -2.99), True, "kilometers"), ((50.77, 6.08), False, "kilometers")],
)
def test_a_new_day_counts_distances_as_its_country_does_unless_it_may_hold_some(ui, tmp_path, place, has_vans, unit):
    nodes = "".join(f'<node id="{n}" lat="{place[0]}" lon="{place[1] + n / 1000}"/>' for n in (1, 2))
    way = '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>'
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{nodes}{way}</osm>')
    ui.press("Start a new day")
    if has_vans:
        ui.document.add_named(ROUTES, MaxTotalDistance=50)
    ui.drop(tmp_path / "town.osm")
    assert ui.document.project.settings.distance_units == unit


def test_typing_on_a_heading_in_details_changes_no_field(block):
    block.document.set_cells(ORDERS, {(0, "TimeWindowStart"): "08:00"})
    block.document.select(ORDERS, [0])
    block.tab(block.workspace.inspector)
    view, before = block.workspace.inspector.view, block.document.project
    view.setCurrentIndex(view.model().index(0, 0))
    QTest.keyClicks(view, "00")
    assert view.currentIndex().row() == 0 and view.state() != view.State.EditingState
    assert block.document.project is before


def test_find_says_when_it_has_only_another_house(ui, demo_plan):
    ui.show(demo_plan.project, demo_plan)
    ui.find("Sofiankatu 499")
    assert "not the number that you typed" in ui.banner


def test_find_prefers_the_order_to_its_entry_in_the_address_book(block):
    block.document.set_cells(ORDERS, {(2, "Customer"): "Cafe Rose"})
    block.document.add_rows(ADDRESS_BOOK, [{"Name": "Cafe Rose"}])
    block.find("Cafe Rose")
    assert block.document.selection.of(ORDERS) == (2,)
