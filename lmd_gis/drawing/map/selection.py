"""What is selected."""

from dataclasses import dataclass

from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.fields import Table


@dataclass(frozen=True)
class Selection:
    """Rows of one table."""

    table: Table = ORDERS
    rows: tuple[int, ...] = ()
    clicked_at: tuple[float, float] | None = None  # in degrees, for a route that was picked on the map

    def of(self, table: Table) -> tuple[int, ...]:
        return self.rows if table is self.table else ()
