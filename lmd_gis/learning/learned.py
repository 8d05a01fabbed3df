"""What learning returns: the speeds, and how well they did on drives that they had not seen."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from lmd_gis.model.learned_speeds import SpeedsFile, is_learned
from lmd_gis.model.problems import InputError, Problem, counted
from lmd_gis.safe_writing import replacing

# With fewer held-out drives, a better error may be luck.
_LEAST_DRIVES = 20
# A smaller gain in the mean error is lost in its rounding.
_LEAST_GAIN = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class Learned:
    """It serves as the setting `learned_speeds`, as does the file that `save` writes."""

    file: SpeedsFile
    # The minutes of each held-out drive: `real`, and planned at `learned` and at `measured` speeds.
    drives: pd.DataFrame
    warnings: tuple[Problem, ...]
    _evidence: str
    _held_out: str

    @property
    def error(self) -> float:
        """The mean of |planned − real| / real over the held-out drives. NaN if there are none."""
        return self._error_of("learned")

    @property
    def error_without(self) -> float:
        """The same at measured speeds."""
        return self._error_of("measured")

    @property
    def helps(self) -> bool:
        return len(self.drives) >= _LEAST_DRIVES and self.error <= self.error_without - _LEAST_GAIN

    @property
    def text(self) -> str:
        """The report, a paragraph a line."""
        lines = [self._evidence]
        if len(self.drives):
            learned, measured = self.drives[["learned", "measured"]].sum() / self.drives["real"].sum()
            lines.append(
                f"On {counted(len(self.drives), 'drive')} of {self._held_out}s that were held out of the learning, "
                f"the mean error of the planned time is {self.error:.0%} with the learned speeds, and "
                f"{self.error_without:.0%} without them. Added up, those drives are planned at {learned:.0%} of "
                f"their real time, and at {measured:.0%} without."
            )
        if len(self.drives) < _LEAST_DRIVES:
            lines.append(
                f"The traces are too few to show that they help: that takes {_LEAST_DRIVES} drives, from at least two "
                "days or vehicles. Keep the measured speeds, and learn again with more days."
            )
        elif not self.helps:
            lines.append(
                "The learned speeds do no better: the traces are too few to help, or the measured speeds fit already. "
                "Keep those, and learn again with more days."
            )
        return "\n".join(lines)

    def save(self, path: str | Path) -> None:
        check_replaceable(Path(path))
        with replacing(Path(path)) as draft:
            draft.write_bytes(self.file.content)

    def _error_of(self, column: str) -> float:
        return float((self.drives[column] / self.drives["real"] - 1).abs().mean())

    def __repr__(self) -> str:
        return f"<Learned: {self._evidence}>"


def check_replaceable(path: Path) -> None:
    """Only earlier speeds are written over, and never a trace that was named by a slip."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as speeds.json.")
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if not is_learned(file.read(1000)):
                raise InputError(f"{path} exists, and holds no learned speeds. Remove it, or choose another name.")
