"""What a window works on, without its widgets: the document, and the work that is done on it in the background."""

from dataclasses import replace

from qtpy.QtCore import QObject, Signal
from qtpy.QtGui import QColor

from lmd_gis.drawing.theme import LIGHT, Theme
from lmd_gis.gui.session.background import Background
from lmd_gis.gui.session.change_queue import ChangeQueue
from lmd_gis.gui.session.clock import Clock
from lmd_gis.gui.session.deleting import Deleting
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.document import Document
from lmd_gis.gui.session.explaining import Explaining
from lmd_gis.gui.session.first_compile import FirstCompile
from lmd_gis.gui.session.hand_edits import HandEdits
from lmd_gis.gui.session.notices import Notices
from lmd_gis.gui.session.reporting import Reporting
from lmd_gis.gui.session.solving import Solving
from lmd_gis.gui.worker_lanes import Lane
from lmd_gis.model.everyday_messages import in_everyday_words, is_numbered, problem_in_everyday_words, with_customers
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem
from lmd_gis.planning.planner import Planner
from lmd_gis.planning.prepare.stages import Stages


class Session(QObject):
    """Joins the parts, and does no work of its own."""

    theme_changed = Signal()
    words_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.theme = LIGHT
        self.shows_field_names = False  # those of ArcGIS, in place of everyday words
        self.document = Document(self)
        self.notices = Notices(self)
        self.planner = Planner(Stages(isolated=True))
        self._first_compile = FirstCompile(self)
        self.planning = Background(self.document, self.notices, Lane(self))
        self.changes = ChangeQueue(self.planning)
        self.derived = Derived(self.planning, self.planner, self._first_compile)
        self.solving = Solving(self.changes, self.derived)
        self.hand_edits = HandEdits(self.changes, self.derived, self.solving)
        self.deleting = Deleting(self.derived, self.notices)
        self.clock = Clock(self.changes, self.derived)
        self.reporting = Reporting(self.changes, self.derived, self.solving, self.clock)
        self.explaining = Explaining(self.derived, self.solving)

    def color_of(self, route: int | None) -> QColor:
        """Of a row of Routes. A panel may ask for one that an edit has just taken away."""
        colors = self.derived.plan_view.colors
        return self.theme.route_color(colors[route] if route is not None and route < len(colors) else 0)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def show_field_names(self, is_on: bool) -> None:
        self.shows_field_names = is_on
        self.words_changed.emit()

    def worded(self, text: str, table: Table | None = None) -> str:
        """A message, with fields and numbered orders as the window names them."""
        text = with_customers(text, self.derived.plan_view.customer_of)
        return text if self.shows_field_names else in_everyday_words(text, self.document.project.settings, table)

    def worded_problem(self, problem: Problem) -> Problem:
        """Only to be shown: its table and field are then titles."""
        customer_of = self.derived.plan_view.customer_of
        name = (is_numbered(problem.name) and customer_of(str(problem.name))) or problem.name
        problem = replace(problem, message=with_customers(problem.message, customer_of), name=name)
        return problem if self.shows_field_names else problem_in_everyday_words(problem, self.document.project.settings)

    def close(self) -> None:
        self.clock.pause()
        self._first_compile.close()
        self.planning.close()
