"""Whether loads and capacities that are typed with a unit have the same one."""

from collections import defaultdict
from collections.abc import Mapping

from lmd_gis.formats.layer import Layer
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import notation_of, with_proper_headers
from lmd_gis.model.problems import Problem, listed
from lmd_gis.model.settings import Settings
from lmd_gis.model.values.cells import is_quantity, units_of
from lmd_gis.model.values.units import distinct_units


def clashing_units(layers: Mapping[Table, Layer], settings: Settings) -> list[Problem]:
    """Unless the quantity's name states a unit, only the numbers are kept, and 800 kg would not fit a van of 3.5 t."""
    by_quantity: dict[str, dict[str, str]] = defaultdict(dict)
    for table, layer in layers.items():
        for name, column in with_proper_headers(table, layer.frame).items():
            if name not in table.inputs or not is_quantity(field := table.inputs[name]):
                continue
            if len(units := units_of(set(column.tolist()), notation_of(settings).unit_of(field))) == 1:
                by_quantity[name[-1]][name] = units[0]
    return [
        Problem(f"{listed(f'{name} is in {unit}' for name, unit in units.items())}. Give them in one unit.")
        for units in by_quantity.values()
        if len(distinct_units(set(units.values()))) > 1
    ]
