"""Going on to the next day."""

from pathlib import Path

from lmd_gis.gui.dialogs.next_day import NextDayDialog, Wanted
from lmd_gis.gui.files.adding import Adding
from lmd_gis.gui.files.opening import Opening
from lmd_gis.gui.session.version import OpenDay


class Following:
    def __init__(self, opening: Opening, adding: Adding) -> None:
        self.opening, self.adding, self.session = opening, adding, opening.session

    def ask(self) -> None:
        """The plan as rerouted tells which orders the last edits have left out."""
        planning = self.session.planning.lane
        self.session.hand_edits.finish()
        if self.session.document.is_out_of_date and not self.session.solving.is_running:
            planning.wait_until(lambda: not planning.is_busy)
        NextDayDialog(self.opening.chooser.window, self.session, self.opening.chooser, self._go_on).open()

    def after(self, path: Path) -> None:
        self.opening.open_day(path, self.ask)

    def _go_on(self, wanted: Wanted) -> bool:
        if not self.opening.replace_with(OpenDay(wanted.path.stem, wanted.path), wanted.project):
            return False
        self.opening.saving.save()
        if wanted.orders:
            self.adding.add_orders(wanted.orders, then=self._solve)
        return True

    def _solve(self) -> None:
        self.opening.saving.save()
        self.session.solving.solve()
