import os

from tests.support.scripts import output_of

SCRIPT = """
from lmd_gis.kernels.compiling import is_compiled
from lmd_gis.planning.first_compile import compile_kernels

print(is_compiled("paths"), is_compiled("solver"))
compile_kernels()
"""


def test_the_first_compile_leaves_every_everyday_kernel_for_the_next_run(tmp_path):
    """A kernel that the smallest day does not call must be an `occasional_kernel`."""
    shared = {name: os.environ.get(name, "") for name in ("LMD_GIS_CACHE", "LMD_GIS_CHECKED")}
    output_of(tmp_path, SCRIPT, **shared)
    assert output_of(tmp_path, SCRIPT, **shared) == "True True"
