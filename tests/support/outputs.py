"""Every way to write files. Run as a program, it writes them with too little room, or until it is killed."""

import json
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import lmd_gis
from lmd_gis.formats import DRIVER_FORMATS, TABLE_FORMATS
from lmd_gis.formats.writers.templates import write_template

WRITERS = {
    **{kind: partial(lmd_gis.export, format=kind) for kind in (*DRIVER_FORMATS, *TABLE_FORMATS)},
    "output folder": lmd_gis.save,
    "project": lambda plan, folder: lmd_gis.save(plan, folder / "day.gpkg"),
    "blank workbook": lambda plan, folder: write_template(folder / "blank.xlsx"),
    "blank GeoPackage": lambda plan, folder: write_template(folder / "blank.gpkg"),
}


def files_in(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@contextmanager
def without_room(size):
    """Writes past this many bytes of a file fail, as on a full disk."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def attempts_without_room(write, folder):
    write()
    before = files_in(folder)
    largest = max(map(len, before.values()))
    for size in (0, 100, largest // 2, largest * 9 // 10, largest - 20):
        try:
            with without_room(size):
                write()
        except OSError as error:
            yield str(error), files_in(folder) == before
        else:
            yield f"No error with {size} of {largest} bytes", False


if __name__ == "__main__":
    plan, root = lmd_gis.load_plan(sys.argv[2]), Path(sys.argv[3])
    while sys.argv[1] == "for ever":
        WRITERS[sys.argv[4]](plan, root)
        print(flush=True)
    writes = {kind: partial(write, plan, root / kind) for kind, write in WRITERS.items()}
    print(json.dumps({kind: list(attempts_without_room(write, root / kind)) for kind, write in writes.items()}))
