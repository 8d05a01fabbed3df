"""KML's nested folders, of which GDAL would make unrelated layers."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from lmd_gis.formats.layer import table_named


def _folders_in(parent: Element) -> list[Element]:
    return [child for child in parent if child.tag.rpartition("}")[2] in ("Folder", "Document")]


def _is_table(folder: Element) -> bool:
    return table_named(folder.findtext("{*}name", "")) is not None


def _holds_a_table(folder: Element) -> bool:
    return any(_is_table(inner) or _holds_a_table(inner) for inner in _folders_in(folder))


def _gather(folder: Element, owner: Element | None) -> int:
    """Move placemarks up into the folder that they belong to, and count them."""
    if _is_table(folder) or (owner is None and folder.tag.endswith("Folder") and not _holds_a_table(folder)):
        owner = folder
    moved = 0
    if owner is not None and owner is not folder:
        places = folder.findall("{*}Placemark")
        owner.extend(places)
        folder[:] = [child for child in folder if not child.tag.endswith("Placemark")]
        moved = len(places)
    return moved + sum(_gather(inner, owner) for inner in _folders_in(folder))


@contextmanager
def without_subfolders(path: Path) -> Iterator[Path]:
    """The file, or a copy with each placemark in the nearest folder named after a table, else in its outermost one."""
    tree = ElementTree.parse(path)
    if not _gather(tree.getroot(), None):
        yield path
        return
    # GDAL knows KML's elements only without a prefix.
    space = tree.getroot().tag.rpartition("}")[0] + "}"
    for element in tree.iter():
        element.tag = element.tag.removeprefix(space)
    tree.getroot().set("xmlns", "http://www.opengis.net/kml/2.2")
    with tempfile.TemporaryDirectory() as folder:
        tree.write(Path(folder) / path.name, "utf-8", xml_declaration=True)
        yield Path(folder) / path.name
