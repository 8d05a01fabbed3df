"""The `lmd-gis` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from lmd_gis import __version__
from lmd_gis.formats import DRIVER_FORMATS, TABLE_FORMATS


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        type=Path,
        metavar="INPUT",
        help="a folder of tables, a project or other GeoPackage, a workbook or a .gdb",
    )
    _add_overrides(parser)


def _add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--streets", type=Path, metavar="FILE", help="an .osm.pbf, .osm or .graphml file")
    parser.add_argument(
        "--settings",
        type=Path,
        metavar="FILE",
        help="take the settings of a .toml or a project",
    )
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override a setting")


def _add_search(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for the search alone (default: by size)")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="with the same seed and threads, repeats a plan exactly"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the search's random choices (default: 0)")
    parser.add_argument("--threads", type=int, metavar="N", help="default: one for each processor, up to 8")
    parser.add_argument("--map", type=Path, metavar="FILE.png", help="also draw the plan")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lmd-gis",
        usage="lmd-gis [PROJECT]\n       lmd-gis COMMAND ...",
        description="Plan last-mile delivery routes on OpenStreetMap streets. With no command, open the window.",
    )
    parser.add_argument("--version", action="version", version=f"lmd-gis {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", prog="lmd-gis")
    window = commands.add_parser("open", help="open the window, as with no command")
    window.add_argument("project", type=Path, nargs="?", metavar="PROJECT")
    _add_overrides(window)

    demo = commands.add_parser("demo", help="solve the bundled day in the window, or with --out without one")
    demo.add_argument("--out", type=Path, metavar="OUT", help="a folder, or a .gpkg project")
    _add_search(demo)

    _add_input(commands.add_parser("check", help="validate and locate, and solve nothing"))

    solve = commands.add_parser("solve", help="plan the routes and write them")
    _add_input(solve)
    solve.add_argument("--out", type=Path, required=True, metavar="OUT", help="a folder, or a .gpkg project")
    _add_search(solve)
    solve.add_argument("--progress", action="store_true", help="print progress as lines, for a program to read")

    streets = commands.add_parser("streets", help="download the streets of an area to a file")
    area = streets.add_mutually_exclusive_group(required=True)
    area.add_argument("--place", metavar="NAME", help='a named place, such as "Aachen, Germany"')
    area.add_argument("--bbox", type=float, nargs=4, metavar=("WEST", "SOUTH", "EAST", "NORTH"), help="in degrees")
    area.add_argument("--around", type=Path, metavar="INPUT", help="the area of a day's orders and depots")
    streets.add_argument("--out", type=Path, required=True, metavar="FILE.osm.pbf")
    streets.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting for reading INPUT")
    streets.add_argument(
        "--overpass-url",
        metavar="URL",
        help="with or without /interpreter; default: https://overpass-api.de/api, "
        "under https://dev.overpass-api.de/overpass-doc/en/preface/commons.html",
    )
    streets.add_argument(
        "--nominatim-url",
        metavar="URL",
        help="asked for --place only; default: https://nominatim.openstreetmap.org, "
        "under https://operations.osmfoundation.org/policies/nominatim",
    )

    learn = commands.add_parser("learn", help="fit speeds by street and by hour to a fleet's GPS traces")
    learn.add_argument(
        "traces",
        type=Path,
        nargs="+",
        metavar="TRACES",
        help="GPX, or tables with Vehicle, Time, Longitude and Latitude; gzipped too, or folders of them",
    )
    learn.add_argument("--streets", type=Path, required=True, metavar="FILE", help="an .osm.pbf, .osm or .graphml file")
    learn.add_argument("--out", type=Path, required=True, metavar="SPEEDS", help="the file for learned_speeds")

    export = commands.add_parser("export", help="write driver sheets and other formats from a saved plan")
    export.add_argument("project", type=Path, metavar="PROJECT")
    export.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    export.add_argument(
        "--format",
        action="append",
        choices=DRIVER_FORMATS + TABLE_FORMATS,
        help="html is a page for each driver's phone, and etas the times for customers; may be repeated (default: pdf)",
    )
    export.add_argument(
        "--route", action="append", metavar="NAME", help="for pdf, html, etas, gpx, kml and links (default: all)"
    )
    export.add_argument("--paper", choices=("a4", "letter"), default="a4", help="default: a4")
    export.add_argument("--directions", action="store_true", help="add turn-by-turn directions to the sheets")
    export.add_argument("--one-file", action="store_true", help="one PDF for the day instead of one for each route")

    explain = commands.add_parser(
        "explain", help="say what happens to an order in a saved plan, and what would let it in"
    )
    explain.add_argument("project", type=Path, metavar="PROJECT")
    explain.add_argument("order", metavar="ORDER", help="its Name")
    explain.add_argument("--apply", type=int, metavar="N", help="make the remedy of that number, and write it to --out")
    explain.add_argument("--out", type=Path, metavar="OUT", help="a folder, or a .gpkg project")

    zones = commands.add_parser("zones", help="give each route of a saved plan a soft zone around its orders")
    zones.add_argument("project", type=Path, metavar="PROJECT")
    zones.add_argument("--out", type=Path, required=True, metavar="FILE.gpkg", help="the project with the zones")

    following = commands.add_parser("next", help="make the next day's project, with the orders that are still owed")
    following.add_argument("project", type=Path, metavar="PROJECT")
    following.add_argument("--date", required=True, metavar="DATE", help="such as 2026-06-02")
    following.add_argument("--orders", type=Path, metavar="FILE", help="a table of that day's new orders")
    following.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting")
    following.add_argument("--out", type=Path, required=True, metavar="FILE.gpkg", help="the new project")

    template = commands.add_parser("template", help="write blank tables to fill in")
    template.add_argument("out", type=Path, metavar="FILE", help="a new .xlsx or .gpkg file")

    qgis = commands.add_parser("qgis", help="install the plugin for QGIS").add_mutually_exclusive_group(required=True)
    qgis.add_argument("--install", action="store_true", help="into your default profile")
    qgis.add_argument("--out", type=Path, metavar="FILE.zip", help="as a file for QGIS's own installer")

    shortcut = commands.add_parser("shortcut", help="put lmd-gis in the desktop's menu")
    shortcut.add_argument("--remove", action="store_true", help="take it out again")
    parser.set_defaults(commands=tuple(commands.choices))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or not (words[0] in parser.get_default("commands") or words[0].startswith("-")):
        if words and not Path(words[0]).exists():
            parser.error(f"{words[0]} is neither a file nor one of {', '.join(parser.get_default('commands'))}")
        words.insert(0, "open")
    arguments = parser.parse_args(words)
    if arguments.command == "open" or (arguments.command == "demo" and not (arguments.out or arguments.map)):
        from lmd_gis.gui.launch import open_window

        if arguments.command == "demo" and (
            arguments.time_limit or arguments.iterations or arguments.seed or arguments.threads
        ):
            parser.error("the search options of demo need --out; in the window, use its toolbar")
        if arguments.command == "demo" or not (arguments.streets or arguments.settings or arguments.set):
            return open_window(getattr(arguments, "project", None), demo=arguments.command == "demo")
        if arguments.project is None:
            parser.error("--streets, --settings and --set need a PROJECT")
    from lmd_gis.cli.commands import run

    return run(arguments)
