"""Random numbers. Each thread has a stream of its own, so that a seed repeats its plan."""

import numpy as np

from lmd_gis.kernels.compiling import inlined
from lmd_gis.solver.search.state import Search


@inlined
def uniform(search: Search) -> float:
    """Above 0 and below 1 (xorshift64)."""
    run = search.run[0]
    bits = run.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    run.random = bits
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def below(search: Search, count: int) -> int:
    return int(uniform(search) * count)
