"""The quantities in use as whole numbers of their last decimal place, so that 0.1 + 0.2 fits 0.3."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.solver import instance as solver


class Loads(NamedTuple):
    quantities: list[tuple[int, float]]  # [quantity]: its number in the field names, and the steps in one unit
    delivery: np.ndarray  # [row of Orders, quantity]
    pickup: np.ndarray
    capacity: np.ndarray  # [vehicle, quantity]


def loads_of(orders: pd.DataFrame, counts: np.ndarray, routes: pd.DataFrame) -> Loads:
    """The orders that do not count have none."""
    kinds = ("Delivery", "Pickup")
    used = [n for n in QUANTITIES if any(orders[f"{kind}Quantity_{n}"][counts].any() for kind in kinds)]
    delivery, pickup = (
        orders[[f"{kind}Quantity_{n}" for n in used]].to_numpy(float) * counts[:, None] for kind in kinds
    )
    capacity = routes[[f"Capacity_{n}" for n in used]].to_numpy(float)
    steps = np.ones(len(used))
    for index in range(len(used)):
        values = np.concatenate([delivery[:, index], pickup[:, index]])
        steps[index] = min(1.0, 10.0 ** np.floor(np.log10(2.0**58 / values.sum())))
        while steps[index] * values.sum() < 2.0**56 and steps[index] < 1e12:
            if np.allclose(values * steps[index], np.rint(values * steps[index]), rtol=1e-14, atol=0):
                break
            steps[index] *= 10
    room = np.floor(np.fmin(capacity * steps * (1 + 1e-15), solver.NO_LIMIT)).astype(np.int64)
    whole = (np.rint(values * steps).astype(np.int64) for values in (delivery, pickup))
    return Loads(list(zip(used, steps.tolist(), strict=True)), next(whole), next(whole), room)
