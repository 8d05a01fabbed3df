"""Knowing orders again whose sheet has no numbers, so that their made-up names depend on their rows."""

import re
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from lmd_gis.dispatch.tomorrow.new_orders import owed_orders
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import column_of, free_names
from lmd_gis.model.everyday_messages import is_numbered
from lmd_gis.model.project import Project
from lmd_gis.planning.prepare.address_book import name_key

_MADE_UP = re.compile(r"\bOrder \d+\b")


def known_again(project: Project, new: pd.DataFrame) -> dict[str, str]:
    """For made-up names of a sheet, that of the day's order for the same customer and place."""
    owed, waiting = set(owed_orders(project).tolist()), defaultdict(list)
    for row, (name, whom) in enumerate(zip(column_of(project.orders, "Name"), _whom(project.orders), strict=True)):
        if is_numbered(name) and row not in owed:
            waiting[whom].append(name)
    rows = zip(column_of(new, "Name"), _whom(new), strict=True)
    return {name: waiting[whom].pop(0) for name, whom in rows if is_numbered(name) and waiting[whom]}


def new_numbers(project: Project, new: pd.DataFrame) -> dict[str, str]:
    """For each made-up name of a sheet, the one that its order has already, or else one that none has."""
    known = known_again(project, new)
    others = [name for name in column_of(new, "Name") if is_numbered(name) and name not in known]
    return known | dict(zip(others, free_names(project, ORDERS, len(others)), strict=True))


def renumbered(text: str, numbers: Mapping[str, str]) -> str:
    """Of a name, that of its pickup, or a message."""
    return _MADE_UP.sub(lambda name: numbers.get(name[0], name[0]), text)


def with_numbers(frame: pd.DataFrame, numbers: Mapping[str, str]) -> pd.DataFrame:
    """Of Orders or OrderPairs."""
    fields = frame.columns.intersection(["Name", "FirstOrderName", "SecondOrderName"]) if numbers else ()
    cells = {field: [name and renumbered(name, numbers) for name in column_of(frame, field)] for field in fields}
    return frame.assign(**{field: pd.Series(names, frame.index, object) for field, names in cells.items()})


def _whom(orders: pd.DataFrame) -> list[tuple[str, str]]:
    rows = zip(
        column_of(orders, "Customer"), address_texts(orders), orders.geometry.to_wkt(rounding_precision=6), strict=True
    )
    return [(name_key(customer), name_key(address) or str(point)) for customer, address, point in rows]
