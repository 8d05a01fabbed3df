"""What each command does. Exit code 2 is bad input, and 1 a failure to write or to download."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from lmd_gis import api
from lmd_gis.cli.terminal import report, say, watched
from lmd_gis.desktop import qgis_plugin
from lmd_gis.desktop.shortcut import add_shortcut, remove_shortcut, shortcut_path
from lmd_gis.folders import bundled
from lmd_gis.formats import DRIVER_FORMATS, project_file
from lmd_gis.formats.geopackage import copy_database
from lmd_gis.formats.project_file.contents import OF_PLAN_LAYERS
from lmd_gis.formats.readers.whole_day import parse_setting, read_input, read_like_project, settings_in
from lmd_gis.formats.writers.exports import export_warnings
from lmd_gis.formats.writers.handover import OUT_OF_DATE
from lmd_gis.formats.writers.output_folder import OUTPUT_FILES, check_folder, noting_edited
from lmd_gis.learning.learned import check_replaceable
from lmd_gis.learning.learner import learn_speeds
from lmd_gis.model.catalogue import ORDERS, TABLES
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import InputError, counted, listed, raise_errors, warning
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Cancelled
from lmd_gis.safe_writing import replacing


def run(arguments: Namespace) -> int:
    commands: dict[str, Callable[[Namespace], int | None]] = {
        "solve": _solve,
        "demo": _demo,
        "check": _check,
        "streets": _streets,
        "learn": _learn,
        "export": _export,
        "explain": _explain,
        "zones": _zones,
        "next": _next,
        "template": _template,
        "open": _open,
        "qgis": _qgis,
        "shortcut": _shortcut,
    }
    try:
        return commands[arguments.command](arguments) or 0
    except InputError as error:
        report(error.problems)
        return 2
    except (KeyboardInterrupt, Cancelled):
        say("Cancelled.", sys.stderr)
        return 130
    except MemoryError:
        say("error: The machine ran out of memory. Close other programs, or split the day into parts.", sys.stderr)
        return 2
    except OSError as error:
        say(f"error: {error}", sys.stderr)
        return 1


def _overrides(arguments: Namespace) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for pair in getattr(arguments, "set", []):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set {pair} has no value. Write it as --set KEY=VALUE.")
        overrides[key.strip()] = parse_setting(value)
    if getattr(arguments, "streets", None):
        if project_file.is_project_file(Path(arguments.streets)):
            raise InputError(f"--streets {arguments.streets} is a project. --settings takes its streets and settings.")
        overrides["streets"] = arguments.streets
    return overrides


def _read(path: Path, arguments: Namespace) -> Project:
    overrides, file = _overrides(arguments), getattr(arguments, "settings", None)
    if file is None:
        return read_input(path, overrides)
    if project_file.is_project_file(file):
        return read_like_project(path, file, overrides)
    given, notes = settings_in(file)
    raise_errors(notes)
    report(notes)
    return read_input(path, given | overrides)


def _check(arguments: Namespace) -> None:
    with watched() as progress:
        located = Planner().locate(_read(arguments.input, arguments), progress)
    raise_errors(located.problems)
    report(located.problems)
    placed = int(located.shown_locations(ORDERS)["SourceOID"].notna().sum())
    sizes = listed(
        f"{len(located.project[table]):,} in {table.name}" for table in TABLES if len(located.project[table])
    )
    say(
        f"No errors and {counted(len(located.problems), 'warning')}. Rows: {sizes}. {counted(placed, 'order')} located."
    )


def _demo(arguments: Namespace) -> None:
    arguments.input = bundled("data", "demo")
    _solve(arguments)


def _solve(arguments: Namespace) -> None:
    began, out = time.perf_counter(), arguments.out
    limits = api.search_limits(arguments.time_limit, arguments.iterations, arguments.seed, arguments.threads)
    if out and out.suffix.lower() == project_file.SUFFIX:
        project_file.check_replaceable(out)
    elif out:
        check_folder(out, OUTPUT_FILES)
    if arguments.map and arguments.map.suffix.lower() != ".png":
        raise InputError(f"--map {arguments.map} does not end in .png. Name a PNG file.")
    with watched(in_lines=getattr(arguments, "progress", False)) as progress:
        solved = Planner().solve(_read(arguments.input, arguments), limits, progress)
        plan, picture = solved.plan, None
        if arguments.map:
            from lmd_gis.drawing.qt_application import application

            application(with_window=False)
            from lmd_gis.drawing.plan_png import draw_png

            progress.report("Drawing the map")
            picture = draw_png(plan, solved.prepared.located)
        plan.summary["seconds"]["total"] = round(time.perf_counter() - began, 3)
        # The map moves into place last, so that neither is replaced unless there is room for both.
        with ExitStack() as drafts:
            if picture:
                drafts.enter_context(replacing(arguments.map)).write_bytes(picture)
            if out:
                _save(plan, out, arguments.input)
    report(solved.warnings)
    say(f"{_headline(plan)} Written to {listed(filter(None, (out, arguments.map)))}.")


def _save(subject: Plan | Project, out: Path, source: Path) -> None:
    """A project that was worked on by hand is first copied aside, unless all of that work went into this one."""
    is_edited = out.is_file() and project_file.holds_work_by_hand(out)
    is_in_place = is_edited and source.exists() and out.samefile(source)
    notes = (subject.project if isinstance(subject, Plan) else subject)._notes
    if is_edited and (not is_in_place or any(note.table in OF_PLAN_LAYERS for note in notes)):
        copies = (out.with_stem(f"{out.stem} (edited{f' {number}' * (number > 1)})") for number in count(1))
        with replacing(aside := next(path for path in copies if not path.exists())) as draft:
            copy_database(out, draft)
        report(
            [warning(f"{out.name} had been edited since a command wrote it, so that version is kept as {aside.name}.")]
        )
    api.save(subject, out)
    if is_in_place:
        project_file.mark_as_work_by_hand(out)


def _headline(plan: Plan) -> str:
    figures = plan.summary
    left = f" {figures['unassigned']:,} unassigned: see Reason in Orders." if figures["unassigned"] else ""
    if excluded := figures["orders"] - figures["assigned"] - figures["unassigned"]:
        left += f" {excluded:,} on excluded routes."
    routes = counted(figures["routes_used"], "route")
    served = f"{figures['assigned']:,} of {counted(figures['orders'], 'order')}"
    return f"{served} on {routes}, at a cost of {figures['total_cost']:,.2f}.{left}"


def _streets(arguments: Namespace) -> None:
    from lmd_gis.planning.prepare.stages import download_area
    from lmd_gis.streets.osm.download import download_pbf, find_places
    from lmd_gis.streets.source import CREDIT

    if arguments.out.suffix.lower() != ".pbf":
        raise InputError(f"--out {arguments.out} does not end in .osm.pbf. Rename it.")
    if arguments.out.exists():
        raise InputError(f"{arguments.out} exists. Remove it, or choose another name.")
    area: Any
    if arguments.around:
        area = download_area(_read(arguments.around, arguments))
    elif arguments.bbox:
        area = tuple(arguments.bbox)
    else:
        with watched() as progress:
            area, *others = find_places(arguments.place, arguments.nominatim_url, progress)
        say(f'"{arguments.place}" is taken to be {area}.')
        for other in others:
            say(f"It could also be {other}.")
        say("For another place, press Ctrl-C and add the region or country to the name.")
    with watched() as progress:
        data = download_pbf(area, arguments.overpass_url, progress)
    with replacing(arguments.out) as draft:
        draft.write_bytes(data)
    say(f"Wrote {arguments.out} ({len(data) / 2**20:.1f} MB). The data is {CREDIT}, under ODbL 1.0.")


def _learn(arguments: Namespace) -> None:
    check_replaceable(arguments.out)
    with watched() as progress:
        learned = learn_speeds(arguments.traces, arguments.streets, progress)
    learned.save(arguments.out)
    report(learned.warnings)
    for line in learned.text.splitlines():
        say(line)
    say(f"Wrote {arguments.out}." + (" To plan with it, name it in the setting learned_speeds." * learned.helps))


def _saved(path: Path) -> tuple[Project, Plan]:
    project, plan = project_file.read_with_plan(path)
    if plan.project is not project:
        say(
            "warning: The project was edited after this plan was made. Solve it again to include the edits.", sys.stderr
        )
    return project, plan


def _export(arguments: Namespace) -> None:
    project, plan = _saved(arguments.project)
    if plan.project is not project:
        plan = replace(plan, summary=plan.summary | {OUT_OF_DATE: True})
    options = {"paper": arguments.paper, "directions": arguments.directions, "one_file": arguments.one_file}
    kinds = list(dict.fromkeys(arguments.format or ["pdf"]))
    is_for_drivers = any(kind in DRIVER_FORMATS for kind in kinds)
    for kind in kinds:
        routes = None if is_for_drivers and kind not in DRIVER_FORMATS else arguments.route
        with noting_edited(arguments.out) as notes:
            files = api.export(plan, arguments.out, kind, routes=routes, **options)
        report([*notes, *export_warnings(plan, kind)])
        say(f"Wrote {listed((file.name for file in files), most=4)} to {arguments.out}.")


def _explain(arguments: Namespace) -> None:
    if (arguments.apply is None) != (arguments.out is None):
        raise InputError("--apply and --out go together. Give both, or neither.")
    project, plan = _saved(arguments.project)
    found = api.explain(replace(plan, project=project), arguments.order)
    for line in found.text.splitlines():
        say(line)
    for number, remedy in enumerate(found.remedies, 1):
        say(f"{number}. {remedy.text}")
    if arguments.apply is not None:
        if not 1 <= arguments.apply <= len(found.remedies):
            raise InputError(
                f"There is no remedy {arguments.apply}: {arguments.order} has {len(found.remedies) or 'none'}."
            )
        plan = found.remedies[arguments.apply - 1].plan
        _save(plan, arguments.out, arguments.project)
        say(f"{_headline(plan)} Written to {arguments.out}.")


def _check_is_project(out: Path) -> None:
    if out.suffix.lower() != project_file.SUFFIX:
        raise InputError(f"--out {out} does not end in {project_file.SUFFIX}. Rename it.")


def _next(arguments: Namespace) -> None:
    _check_is_project(arguments.out)
    plan = project_file.read_with_plan(arguments.project)[1]
    if arguments.out.exists() and arguments.out.samefile(arguments.project):
        raise InputError(f"--out {arguments.out} is the day that it follows. Choose another name.")
    project = _read(arguments.project, arguments)
    raise_errors(project._notes)
    following = api.following_day(project, plan, arguments.date, arguments.orders)
    _save(following.project, arguments.out, arguments.project)
    report(following.project._notes)
    for sentence in following.sentences:
        say(sentence)
    say(f"Written to {arguments.out}. It is not solved yet.")


def _zones(arguments: Namespace) -> None:
    _check_is_project(arguments.out)
    project, plan = _saved(arguments.project)
    zoned = api.draw_zones(replace(plan, project=project))
    project_file.write_project(arguments.out, zoned, plan, based_on=arguments.project)
    say(f"Drew {counted(len(zoned.zones) - len(project.zones), 'zone')}. Written to {arguments.out}.")


def _template(arguments: Namespace) -> None:
    from lmd_gis.formats.writers.templates import write_template

    if arguments.out.exists():
        raise InputError(f"{arguments.out} exists. Remove it, or choose another name.")
    write_template(arguments.out)
    say(f"Wrote {arguments.out}.")


def _open(arguments: Namespace) -> int:
    """With other settings. What is wrong with them is told here, where they were given."""
    from lmd_gis.gui.launch import open_window

    project = _read(arguments.project, arguments)
    raise_errors(project._notes)
    return open_window(arguments.project, project=project)


def _qgis(arguments: Namespace) -> None:
    if arguments.install:
        say(f"Installed in {listed(qgis_plugin.install())}. Start QGIS anew, and look under Plugins > lmd-gis.")
        return
    if arguments.out.suffix.lower() != ".zip":
        raise InputError(f"--out {arguments.out} does not end in .zip. Rename it.")
    qgis_plugin.write_zip(arguments.out)
    say(f"Wrote {arguments.out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def _shortcut(arguments: Namespace) -> None:
    if arguments.remove:
        say(f"Removed {shortcut_path()}." if remove_shortcut() else "There is no shortcut to remove.")
    else:
        add_shortcut()
        say(f"lmd-gis is now among your applications, through {shortcut_path()}.")
