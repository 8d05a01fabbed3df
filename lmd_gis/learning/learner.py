"""From traces and streets to learned speeds."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from lmd_gis.formats.readers.traces.fixes import Trace, read_traces
from lmd_gis.learning.drives import find_drives
from lmd_gis.learning.fitting import Fitter
from lmd_gis.learning.held_out import try_held_out
from lmd_gis.learning.learned import Learned
from lmd_gis.learning.matching import match
from lmd_gis.learning.steps import Steps
from lmd_gis.model.learned_speeds import COPY_NAME, SpeedsFile
from lmd_gis.model.problems import InputError, Problem, counted, warning
from lmd_gis.model.settings import Settings
from lmd_gis.planning.prepare.stages import home_of
from lmd_gis.progress import Progress
from lmd_gis.streets.network.build import packed_network, unpack_network
from lmd_gis.streets.network.tag_rules import Mode
from lmd_gis.streets.osm.clip_to_area import area_around
from lmd_gis.streets.source import CUT_ABOVE_BYTES, Streets, read_streets

# Some driving is always lost, in yards and at the file's edge. If more is, the streets are the wrong ones.
_MOST_UNMATCHED = 0.25
_NOTABLE_DETOURS = 1.01
# A large street file is cut to all but this share of the fixes on each side, which leaves out the jumps.
_OUTLYING, _CUT_MARGIN_METERS = 0.002, 5000


def learn_speeds(
    traces: Trace | Iterable[Trace], streets: Streets | str | Path, progress: Progress | None = None
) -> Learned:
    """Raises `InputError`, and `Cancelled` if `progress` is. It can run in a child process."""
    progress = progress or Progress()
    if not isinstance(streets, Streets):
        traces = [traces] if isinstance(traces, Trace) else list(traces)
        streets = _streets_around(traces, Path(streets), progress)
    network = unpack_network(packed_network(streets, Mode.of(Settings()), progress))
    zone = home_of(network)[0]
    fixes, read, warnings = read_traces(traces, zone, progress)
    progress.report("Finding the drives")
    drives = find_drives(fixes, network)
    if not drives.goes_on.any():
        message = "The traces are too few: no vehicle drives in them, with a fix at least every two minutes."
        raise InputError([*warnings, Problem(f"{message} Give more, or closer, fixes.")])
    passes, origins, targets = match(drives, network, progress)
    elsewhere = f"on the streets of {streets.name}. Check that they cover the area, and the order of the coordinates."
    if not len(passes.fix):
        raise InputError([*warnings, Problem(f"None of the driving lies {elsewhere}")])
    steps = Steps.of(drives, passes, origins, targets, zone)
    if (unmatched := 1 - len(steps.seconds) / drives.goes_on.sum()) > _MOST_UNMATCHED:
        warnings.append(warning(f"{unmatched:.0%} of the driving was left out, as it does not lie {elsewhere}"))
    fitter = Fitter(network)
    tried, held_out = try_held_out(fitter, steps, progress)
    speeds = fitter.fit(steps, progress)
    evidence = (
        f"{read:,} fixes hold {steps.seconds.sum() / 3600:,.1f} hours of driving, by "
        f"{counted(len(np.unique(steps.vehicle)), 'vehicle')} on {counted(len(np.unique(steps.day)), 'day')}."
    )
    if speeds.detours >= _NOTABLE_DETOURS:
        evidence += f" Drivers' ways take {speeds.detours - 1:.0%} longer than the best ones, and plans allow for that."
    return Learned(SpeedsFile(COPY_NAME, speeds.to_bytes()), tried, tuple(warnings), evidence, held_out)


def _streets_around(traces: list[Trace], path: Path, progress: Progress) -> Streets:
    bounds = None
    if path.is_file() and path.stat().st_size > CUT_ABOVE_BYTES:
        fixes = read_traces(traces, "UTC", progress).fixes
        corners = np.quantile(np.column_stack([fixes["x"], fixes["y"]]), [_OUTLYING, 1 - _OUTLYING], axis=0)
        bounds = area_around(corners, _CUT_MARGIN_METERS)
    return read_streets(path, bounds, progress)
