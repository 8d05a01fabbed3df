"""A seeded random series of steps, none of which waits for the last to end.

Every order and route has a Tag, a column that means nothing to the window and that no step changes. The checks know
rows by their tags alone, and keep their own account of what each file should hold and of which moves are owed.
Set HASTY_SEEDS to a number to run that many seeds.
"""

import os
import random
import re
from contextlib import nullcontext
from itertools import count
from unittest import mock

import pytest
import shapely
from qtpy.QtWidgets import QFileDialog

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.formats.project_file import read_project
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.solver.search.budget import Limits
from tests.support.days import at, small_day

SEEDS = range(int(os.environ.get("HASTY_SEEDS", "2")))
STEPS = 60
# So few that names are soon used again, for other rows.
NAMES = {ORDERS: list("ABCDEFGHIJ"), ROUTES: [f"Van{number}" for number in range(1, 7)]}
WEIGHTS = {"rename": 5, "swap_names": 2, "delete": 3, "add": 3, "move_point": 1, "solve": 3, "stop": 0.3, "move": 6}
WEIGHTS |= {"undo": 3, "redo": 1, "save": 3, "save_as": 2, "new": 0.7, "open": 1.5}
ABOUT_A_MOVE = re.compile(r"“Move|Wait for|Solve first|Mend the errors|The .* no longer there")


def tags(frame):
    return frame["Tag"].tolist() if len(frame) else []


def rows_of(project):
    named = [list(zip(tags(project[table]), project[table]["Name"], strict=True)) for table in NAMES]
    return named, shapely.to_wkt(project.orders.geometry.to_numpy(), rounding_precision=6).tolist()


def planned_vans(plan):
    """From the plan alone: the tag of each served order's route, by the order's tag."""
    routes = dict(zip(plan.routes["Name"], tags(plan.routes), strict=True))
    served = plan.orders[plan.orders["Assigned"] == 1]
    return {tag: routes[name] for tag, name in zip(tags(served), served["RouteName"], strict=True)}


def check_plan(plan_view):
    project, plan = plan_view.project, plan_view.plan
    if plan is None:
        return
    orders, routes = tags(project.orders), tags(project.routes)
    assert len({tag.split("/")[0] for tag in (*orders, *routes, *tags(plan.orders), *tags(plan.routes))}) == 1
    shown = {orders[row]: routes[route] for route, rows in plan_view.stops.items() for row in rows}
    assert shown == {order: van for order, van in planned_vans(plan).items() if order in orders and van in routes}


class HastyUser:
    def __init__(self, ui, draw, folder):
        self.ui, self.draw, self.folder = ui, draw, folder
        self.document, self.session, self.files = ui.document, ui.session, ui.window.files
        self.numbers = count()
        self.day = None  # the first part of its rows' tags
        self.file = None  # where Ctrl+S should write
        self.wanted = None  # the file being opened, and the rows that the user agreed to give up for it
        self.contents = {}  # what each file should come to hold
        self.moves, self.moves_settled = [], 0
        self.rows = rows_of(self.document.project)
        self.is_editing = False
        self.document.opened.connect(self.note_another_day)
        self.document.changed.connect(self.check_change)
        self.document.history.indexChanged.connect(self.check_move)
        self.session.notices.announced.connect(self.hear)
        self.session.notices.losses_changed.connect(self.hear_losses)

    def hear(self, notice):
        self.moves_settled += bool(ABOUT_A_MOVE.match(notice.text))
        if figures := re.match(r"Planned (\d+) orders? on \d+ routes?(?:.*? (\d+) order)?", notice.text):
            assert int(figures[1]) + int(figures[2] or 0) == len(self.document.project.orders), notice.text

    def hear_losses(self):
        if losses := self.session.notices.losses:
            self.hear(losses[-1])
            self.session.notices.dismiss(*losses)

    def note_another_day(self):
        self.file, agreed = self.wanted or (None, self.rows)
        assert agreed == self.rows, "Edits went with the day, and nobody was asked."
        self.wanted, self.rows = None, rows_of(self.document.project)
        known = tags(self.document.project.orders)
        self.day = known[0].split("/")[0] if known else None

    def check_change(self):
        rows = rows_of(self.document.project)
        assert self.is_editing or rows == self.rows, "Work in the background changed the rows."
        self.rows = rows

    def check_move(self):
        step = self.document.history.undoText()
        if not self.is_editing and step.startswith("Move"):
            self.moves_settled += 1
            meant = {pair for text, pair in self.moves if text == step}
            assert meant & set(planned_vans(self.document.plan).items()), "Another order or route was meant."

    def check(self):
        check_plan(PlanView(self.document.project, self.document.plan))
        check_plan(self.session.derived.plan_view)

    def check_the_end(self):
        self.check()
        assert self.moves_settled == len(self.moves), "A move was neither made nor reported."
        assert set(self.folder.glob("*.gpkg")) == set(self.contents)
        for path, rows in self.contents.items():
            project, plan = read_project(path)
            assert rows_of(project) == rows, f"{path.name} holds other rows than were saved in it."
            check_plan(PlanView(project, plan))

    def step(self):
        (name,) = self.draw.choices(list(WEIGHTS), WEIGHTS.values())
        if not len(self.document.project.orders) and name not in ("save", "open"):
            name = "fill"
        self.is_editing = name not in ("save", "save_as", "new", "open")
        getattr(self, name)()
        self.is_editing = False

    def pick(self, table):
        return self.draw.randrange(len(self.document.project[table]))

    def free_name(self, table):
        return self.draw.choice(sorted({*NAMES[table]} - {*self.document.project[table]["Name"]}) or [self.tag()])

    def tag(self):
        return f"{self.day}/{next(self.numbers)}"

    def place(self):
        return shapely.Point(*at(self.draw.uniform(1, 9)).values())

    def fill(self):
        self.day = f"day {next(self.numbers)}"
        orders = [at(self.draw.uniform(1, 9)) | {"Tag": self.tag()} for _ in range(6)]
        self.document.apply("Fill", small_day(orders, [{"Tag": self.tag(), "MaxOrderCount": 3} for _ in range(3)]))
        self.solve()

    def rename(self):
        table = self.draw.choice(list(NAMES))
        self.document.set_cells(table, {(self.pick(table), "Name"): self.free_name(table)})

    def swap_names(self):
        table = self.draw.choice(list(NAMES))
        one, other, names = self.pick(table), self.pick(table), self.document.project[table]["Name"]
        self.document.set_cells(table, {(one, "Name"): names[other], (other, "Name"): names[one]})

    def delete(self):
        table = self.draw.choice(list(NAMES))
        if len(self.document.project[table]) > 1:
            self.document.select(table, [self.pick(table)])
            self.session.deleting.delete_selection()

    def add(self):
        table = self.draw.choice(list(NAMES))
        van = {"StartDepotName": "Depot", "EndDepotName": "Depot", "MaxOrderCount": 3}
        cells = {"geometry": self.place()} if table is ORDERS else van
        self.document.add_rows(table, [cells | {"Name": self.free_name(table), "Tag": self.tag()}])

    def move_point(self):
        self.document.set_cells(ORDERS, {(self.pick(ORDERS), "geometry"): self.place()})

    def solve(self):
        self.ui.window.commands[self.draw.choice(["solve", "replan"] if self.document.plan else ["solve"])].trigger()

    def stop(self):
        self.ui.window.commands["stop"].trigger()

    def move(self):
        project, order, route = self.document.project, self.pick(ORDERS), self.pick(ROUTES)
        text = f"Move {project.orders['Name'][order]} to {project.routes['Name'][route]}"
        self.moves.append((text, (tags(project.orders)[order], tags(project.routes)[route])))
        self.session.hand_edits.move([order], route, self.draw.choice([None, 0, 1]))

    def undo(self):
        if self.document.history.undoText() != "Fill":
            self.ui.window.commands["undo"].trigger()

    def redo(self):
        self.ui.window.commands["redo"].trigger()

    def save(self, key="save"):
        rows, file, wanted = self.rows, self.file, self.wanted
        chosen = self.folder / f"{next(self.numbers)}.gpkg"
        with mock.patch.object(QFileDialog, "getSaveFileName", return_value=(str(chosen), "")) as dialog:
            self.ui.window.commands[key].trigger()
        assert dialog.called == (file is None or key == "save as"), "It took a file that is not this day's."
        file = chosen if dialog.called else file
        self.contents[file] = rows
        if self.wanted is wanted:
            self.file = file

    def save_as(self):
        self.save("save as")

    def new(self):
        self.wanted = None
        self.files.opening.new()

    def open(self):
        if written := [path for path in self.contents if path.exists()]:
            self.wanted = self.draw.choice(written), self.rows
            self.files.adding.open(self.wanted[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_no_plan_disagrees_with_its_project_and_no_file_holds_another_day(ui, tmp_path, monkeypatch, seed):
    """Every third seed lets the lanes run free. The others draw when each task ends, and so repeat exactly."""
    monkeypatch.setattr("lmd_gis.gui.session.solving.Limits", lambda seconds, threads: Limits(iterations=200))
    monkeypatch.setattr("lmd_gis.gui.files.saving.ask", lambda *_: "Discard")
    draw = random.Random(seed)
    user = HastyUser(ui, draw, tmp_path)
    with nullcontext() if seed % 3 == 2 else ui.held() as lanes:
        for _ in range(STEPS):
            user.step()
            user.check()
            if lanes is None:
                ui.qtbot.wait(draw.choice([1, 1, 30, 200]))
            for lane, chance in zip(lanes or (), (0.5, 0.3), strict=False):
                while draw.random() < chance:
                    lane.run_one()
            user.check()
    ui.settle()
    user.check_the_end()
