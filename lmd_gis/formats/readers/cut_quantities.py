"""Holding quantities whose names a shapefile cut against the capacities, which alone can show a wrong number."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import ORDERS, QUANTITIES
from lmd_gis.model.problems import Alarm

_REMEDY = "If so, rename it, or name it in the setting columns."
# So much worse must the loads fit as they were read.
_TELLING = 2


def _totals(frame: pd.DataFrame, names: Collection[str]) -> dict[int, float]:
    sums = {int(name[-1]): pd.to_numeric(frame[name], errors="coerce").sum() for name in names if name in frame}
    return {number: float(total) for number, total in sums.items() if total > 0}


def doubts_on_quantities(restored: Collection[str], orders: pd.DataFrame, routes: pd.DataFrame) -> Iterator[Alarm]:
    """`restored` are the fields of Orders that had cut names."""
    rooms = _totals(routes, [f"Capacity_{n}" for n in QUANTITIES])
    in_use = {
        n for kind in ("Delivery", "Pickup") for n in _totals(orders, [f"{kind}Quantity_{n}" for n in QUANTITIES])
    }
    for kind in ("DeliveryQuantity", "PickupQuantity"):
        loads = _totals(orders, [name for name in restored if name.startswith(kind)])
        if loads and (idle := sorted(rooms.keys() - in_use)):
            message = f"A cut name was read as {kind}_{max(loads)}, but may mean {kind}_{idle[0]}"
            yield Alarm(f"{message}, which has a capacity and no load. {_REMEDY}", ORDERS.name)
        elif len(limited := sorted(loads.keys() & rooms.keys())) > 1:
            load, room = (np.array([totals[n] for n in limited]) for totals in (loads, rooms))
            if (load / room).max() > _TELLING * (np.sort(load) / np.sort(room)).max():
                message = (
                    f"The loads would fit the capacities far better if the cut names of {kind} were in another order."
                )
                yield Alarm(f"{message} {_REMEDY}", ORDERS.name)
