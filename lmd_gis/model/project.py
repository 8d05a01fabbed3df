"""A day's tables, settings and streets."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Protocol

import pandas as pd

from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.columns.reading import READ_WITH, DayReader
from lmd_gis.model.extras import Extras
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.normalising import empty_table, tidy_table
from lmd_gis.model.problems import Problem
from lmd_gis.model.settings import SECONDS_IN, Settings
from lmd_gis.model.shapefile_names import looks_cut, restore_names, restored_warnings
from lmd_gis.model.stated_spans import StatedSpan, keep_spans

_HOW_TO_READ = ("guess_columns", "columns")


@cache
def _blank(table: Table) -> pd.DataFrame:
    """Most of a day's tables are empty, and tidying one takes as long as a hundred rows do."""
    return tidy_table(table, empty_table(table), Settings())


class StreetData(Protocol):
    """What a project knows of its `Streets`."""

    name: str

    @property
    def fingerprint(self) -> str: ...

    @property
    def pbf(self) -> bytes: ...


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Project:
    """Each table is a DataFrame or GeoDataFrame, and is copied: headers get their proper names, cells their types,
    and shapes longitude and latitude. A value that cannot be read stays as it is until the project is checked.

    The settings `columns` and `guess_columns` turn other systems' columns into fields. Without `streets`, they are
    read from the file that the settings name.
    """

    orders: pd.DataFrame = None
    depots: pd.DataFrame = None
    routes: pd.DataFrame = None
    zones: pd.DataFrame = None
    order_specialties: pd.DataFrame = None
    route_specialties: pd.DataFrame = None
    point_barriers: pd.DataFrame = None
    line_barriers: pd.DataFrame = None
    polygon_barriers: pd.DataFrame = None
    breaks: pd.DataFrame = None
    route_renewals: pd.DataFrame = None
    order_pairs: pd.DataFrame = None
    address_book: pd.DataFrame = None
    settings: Settings = field(default_factory=Settings)
    streets: StreetData | None = None
    # What reading its files assumed or could not do, to be reported with the other problems.
    _notes: tuple[Problem, ...] = ()
    _extras: Extras = field(default_factory=Extras)
    # These two go by table name. An own column is one that was no field when the project was first saved with it.
    # It passes through, even if a field of its name has been added since.
    _own_columns: Mapping[str, frozenset[str]] = field(default_factory=dict)
    _stated_spans: Mapping[str, frozenset[StatedSpan]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # A saved project states its own columns, and its tables were read before it was saved.
        self._tidy(TABLES, self.settings, unread=() if self._own_columns else TABLES)

    def _tidy(self, tables: tuple[Table, ...], former: Settings, unread: Collection[Table]) -> None:
        if not isinstance(self.settings, Settings):
            raise TypeError(f"settings must be a Settings, not {type(self.settings).__name__}.")
        if self.streets is not None and not hasattr(self.streets, "fingerprint"):
            raise TypeError("streets must be a Streets. Make one with Streets.from_file or Streets.from_graph.")
        frames = {table: self._with_whole_names(table) for table in tables if self[table] is not None}
        frames |= self._read_columns({table: frames[table] for table in unread if table in frames})
        for table in dict.fromkeys((*tables, *frames)):
            self._set_table(table, frames.get(table), former)

    def _with_whole_names(self, table: Table) -> pd.DataFrame:
        frame = self[table]
        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"{table.attribute} must be a DataFrame, not {type(frame).__name__}.")
        if not looks_cut(table, frame):
            return frame
        names = restore_names(list(table.columns.values()), frame)
        object.__setattr__(self, "_notes", (*self._notes, *restored_warnings(table, names)))
        return frame.rename(columns=names)

    def _read_columns(self, frames: dict[Table, pd.DataFrame]) -> dict[Table, pd.DataFrame]:
        """Apply `columns` and `guess_columns`. The tables may add to the settings, as the names of quantities."""
        settings = self.settings
        for table in [table for table in frames if READ_WITH in frames[table].attrs]:
            settings = settings.replace(**frames.pop(table).attrs[READ_WITH])
        others = {table: self[table] for table in TABLES if table not in frames and self[table] is not None}
        reader = DayReader(settings, others, own_columns=self._own_columns)
        reader.read_all(frames)
        object.__setattr__(self, "settings", reader.settings)
        object.__setattr__(self, "_notes", (*self._notes, *(note for note in reader.notes if note not in self._notes)))
        return reader.frames

    def _set_table(self, table: Table, given: pd.DataFrame | None, former: Settings) -> None:
        blank = _blank(table)
        frame = blank if given is None else given
        own = self._own_columns.get(table.name, frozenset()).intersection(frame.columns)
        spans: frozenset[StatedSpan] = frozenset()
        if not len(frame) and frame.columns.equals(blank.columns):
            tidy = blank.copy()
        else:
            tidy, spans = keep_spans(
                table,
                tidy_table(table, frame, self.settings, own_columns=own),
                frame,
                self._stated_spans.get(table.name, ()),
                SECONDS_IN[former.time_units],
                SECONDS_IN[self.settings.time_units],
            )
        tidy.attrs.pop(READ_WITH, None)
        object.__setattr__(self, table.attribute, tidy)
        object.__setattr__(self, "_own_columns", {**self._own_columns, table.name: own})
        object.__setattr__(self, "_stated_spans", {**self._stated_spans, table.name: spans})

    def _for_planning(self, table: Table) -> pd.DataFrame:
        """A table without the own columns that would be taken for fields."""
        fields = set(map(header_key, table.columns))
        hidden = [name for name in self._own_columns[table.name] if header_key(name) in fields]
        return self[table].drop(columns=hidden, errors="ignore") if hidden else self[table]

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return getattr(self, table.attribute)

    def replace(self, **changes: Any) -> "Project":
        """A project with some tables, the settings or the streets replaced. It shares the others with this one."""
        if unknown := changes.keys() - self.__dataclass_fields__.keys():
            raise TypeError(f"A project has no {', '.join(sorted(unknown))}.")
        changed = copy.copy(self)
        if "settings" in changes:
            # What was wrong with the former settings no longer holds.
            changes.setdefault("_notes", tuple(note for note in self._notes if note.table != "Settings"))
        for name, value in changes.items():
            object.__setattr__(changed, name, value)
        # New settings can settle a coordinate system or an order of day and month.
        touched = tuple(table for table in TABLES if table.attribute in changes or "settings" in changes)
        changed._tidy(touched, self.settings, [table for table in touched if self._is_unread_in(changed, table)])
        return changed

    def _is_unread_in(self, changed: "Project", table: Table) -> bool:
        """An edit keeps a table's columns and is taken as it is, so that two rows are never joined while typing."""
        if any(getattr(changed.settings, name, None) != getattr(self.settings, name) for name in _HOW_TO_READ):
            return True
        return not len(self[table]) or not set(self[table].columns) <= set(getattr(changed[table], "columns", ()))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(self[table])} {table.attribute}" for table in TABLES if len(self[table]))
        return f"<Project: {sizes or 'empty'}>"
