"""The ways of running kernels that help to find faults. Set them before the package is imported."""

import os

import numba

# The checked mode: every index is checked, and the search verifies each of its predictions.
CHECKED = os.environ.get("LMD_GIS_CHECKED") == "1"
# With NUMBA_DISABLE_JIT=1 kernels run as plain Python, for a debugger.
INTERPRETED = bool(numba.config.DISABLE_JIT)
