"""Whether loads and capacities that are typed with a unit have the same one."""

from collections import defaultdict
from collections.abc import Mapping

from lmd_gis.formats.layer import Layer
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import with_proper_headers
from lmd_gis.model.problems import Problem, listed
from lmd_gis.model.values.cells import is_quantity, units_of
from lmd_gis.model.values.units import distinct_units


def clashing_units(layers: Mapping[Table, Layer]) -> list[Problem]:
    """Only the numbers are kept, so 800 kg would not fit a van of 3.5 t."""
    by_quantity: dict[str, dict[str, str]] = defaultdict(dict)
    for table, layer in layers.items():
        for name, column in with_proper_headers(table, layer.frame).items():
            is_amount = name in table.inputs and is_quantity(table.inputs[name])
            if is_amount and len(units := units_of(set(column.tolist()))) == 1:
                by_quantity[name[-1]][name] = units[0]
    return [
        Problem(f"{listed(f'{name} is in {unit}' for name, unit in units.items())}. Give them in one unit.")
        for units in by_quantity.values()
        if len(distinct_units(set(units.values()))) > 1
    ]
