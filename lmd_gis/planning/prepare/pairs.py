"""Pairs of orders, as the solver's arrays."""

import numpy as np
import pandas as pd

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS
from lmd_gis.model.day import Day
from lmd_gis.solver.instance import FIRST_OF_PAIR, SECOND_OF_PAIR, UNPAIRED


def in_whole_pairs(orders: pd.DataFrame) -> pd.DataFrame:
    """Without the orders whose partner is not among them, unless that has handed over its goods."""
    return orders[(orders["partner"] < 0) | orders["partner"].isin(orders.index) | (orders["carrier"] >= 0)]


def pair_up(given: np.ndarray, day: Day, orders: pd.DataFrame, origin: float) -> None:
    """Fill in the instance's orders, which are these rows of the day's."""
    given["partner"] = orders.index.get_indexer(orders["partner"])
    given["role"] = np.select([given["partner"] < 0, orders["collects"]], [UNPAIRED, FIRST_OF_PAIR], SECOND_OF_PAIR)
    limits = np.rint(day[ORDER_PAIRS]["MaxTransitTime"].fillna(np.inf).to_numpy(float) * TICKS_PER_SECOND)
    is_second = ((orders["partner"] >= 0) & ~orders["collects"]).to_numpy()
    given["max_transit"][is_second] = limits[orders["pair"].to_numpy()[is_second]]
    is_riding = is_second & (given["partner"] < 0)
    collected = day[ORDERS]["ActualDepartTime"].to_numpy()[orders["partner"][is_riding]]
    given["collected"][is_riding] = np.rint((collected - origin) * TICKS_PER_SECOND)
