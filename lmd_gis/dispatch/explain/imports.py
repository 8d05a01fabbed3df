"""What a sheet holds, and what adding it would do to the day."""

from collections.abc import Mapping

import pandas as pd

from lmd_gis.dispatch.edit.newer_sheet import Merged
from lmd_gis.dispatch.edit.renumbering import known_again
from lmd_gis.dispatch.tomorrow.new_orders import owed_orders
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS, QUANTITIES
from lmd_gis.model.editing import column_of
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.project import Project
from lmd_gis.model.settings import Settings, amount_text
from lmd_gis.model.values.numbers import figure


def twins_of(project: Project, table: Table, frame: pd.DataFrame) -> set[str]:
    """The names of the rows that would be there twice. A new order takes the place of one that was carried over."""
    names = column_of(project[table], "Name")
    twins = set(names).intersection(column_of(frame, "Name")) - {None}
    if table is not ORDERS:
        return twins
    return twins.difference(names[owed_orders(project)]).union(known_again(project, frame).values())


def is_a_newer_sheet(project: Project, orders: pd.DataFrame) -> bool:
    """Whether most orders that it shares with the day are for the same address, and not just numbered alike."""
    twins = twins_of(project, ORDERS, orders)
    old, new = (
        dict(zip(column_of(each, "Name"), address_texts(each), strict=True)) for each in (project.orders, orders)
    )
    return 2 * sum(name not in new or "" != old[name] == new[name] for name in twins) > len(twins)


def merge_text(merged: Merged, replaces: bool) -> str:
    # A few more rows are not meant to be the whole day.
    is_nearly_whole = 2 * len(merged.kept) < len(merged.project.orders)
    said = (
        ("This removes {}, which the file lacks.", merged.removed),
        ("It overwrites {}.", [f"{field} of {name}" for name, field in merged.changed]),
        ("It keeps what is carried over or under way: {}.", merged.kept if replaces else []),
        ("It keeps what the file lacks: {}.", merged.kept if not replaces and is_nearly_whole else []),
        ("It forgets what was done for {}, since the file has another place for them.", merged.restarted),
    )
    return " ".join(text.format(listed(names, most=5)) for text, names in said if names)


def summary_of(table: Table, frames: Mapping[Table, pd.DataFrame], settings: Settings) -> str:
    """Such as "12 orders; 5 with a time window; 40 parcels and 310 kg to deliver"."""
    frame, jobs = frames[table], len(frames.get(ORDER_PAIRS, ())) if table is ORDERS else 0
    parts = [counted(len(frame), table.noun) + f", with both ends of {counted(jobs, 'job')}" * bool(jobs)]
    if table is ORDERS and (timed := int(frame.filter(regex="^TimeWindow(s|Start|End)$").notna().any(axis=1).sum())):
        parts.append(f"{timed:,} with a time window")
    for prefix, words in (
        ("DeliveryQuantity", "to deliver"),
        ("PickupQuantity", "to pick up"),
        ("Capacity", "of room"),
    ):
        columns = {
            n: frame[f"{prefix}_{n}"]
            for n in QUANTITIES
            if f"{prefix}_{n}" in table.inputs and f"{prefix}_{n}" in frame
        }
        sums = {n: pd.to_numeric(column, errors="coerce").sum() for n, column in columns.items()}
        if loads := [amount_text(figure(total), settings, n) for n, total in sums.items() if total]:
            parts.append(f"{listed(loads)} {words}")
    return f"{'; '.join(parts)}."
