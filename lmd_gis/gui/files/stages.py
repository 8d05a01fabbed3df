"""What reading and writing share: a name in the status bar while it runs, and a sentence if it fails."""

from collections.abc import Callable

from lmd_gis.gui.session.background import Result
from lmd_gis.model.problems import InputError
from lmd_gis.progress import Progress


def as_stage(stage: str, work: Callable[[], Result]) -> Callable[[Progress], Result]:
    def staged(progress: Progress) -> Result:
        progress.report(stage)
        return work()

    return staged


def failure_text(stage: str, error: BaseException) -> str:
    """An error that is the fault of neither the file nor the disk is raised again."""
    if not isinstance(error, InputError | OSError):
        raise error
    return f"{stage} failed. {error}"
