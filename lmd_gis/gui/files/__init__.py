"""Opening, saving, adding and exporting, from the window."""

from qtpy.QtCore import QSettings
from qtpy.QtWidgets import QWidget

from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.files.adding import Adding
from lmd_gis.gui.files.exporting import Exporting
from lmd_gis.gui.files.following import Following
from lmd_gis.gui.files.opening import Opening
from lmd_gis.gui.files.recovery import Autosave
from lmd_gis.gui.files.saving import Saving
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.session.background import Background
from lmd_gis.gui.worker_lanes import Lane


class Files:
    """Joins the parts. They share one lane, so a file is never read while it is being written."""

    def __init__(self, window: QWidget, canvas: Canvas, preferences: QSettings) -> None:
        session = canvas.session
        self.background = Background(session.document, session.notices, Lane(window))
        self.chooser = Chooser(window, preferences)
        self.autosave = Autosave(session.derived, self.background)
        self.saving = Saving(session, self.background, self.chooser)
        self.opening = Opening(session, self.saving, self.autosave)
        self.adding = Adding(canvas, self.opening)
        self.following = Following(self.opening, self.adding)
        self.exporting = Exporting(session, self.background, self.chooser)
        self.saving.saved.connect(self.autosave.now)
        self.saving.reopening_wanted.connect(self.opening.open_day)

    def close(self) -> None:
        """What is being written is finished first."""
        self.background.lane.wait_until(lambda: not self.background.is_writing)
        self.background.close()
        self.autosave.close()
