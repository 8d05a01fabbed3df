"""The project file: one GeoPackage with the tables, the settings, the streets and the plan.

`docs/project-files.md` describes the format.
"""

from lmd_gis.formats.project_file.contents import PLAN_TABLES, SUFFIX, is_project_file, stored_tables_digest
from lmd_gis.formats.project_file.opening import Saved, read_project, read_with_plan
from lmd_gis.formats.project_file.saving import (
    check_replaceable,
    holds_work_by_hand,
    mark_as_work_by_hand,
    write_project,
)

__all__ = [
    "PLAN_TABLES",
    "SUFFIX",
    "Saved",
    "check_replaceable",
    "holds_work_by_hand",
    "is_project_file",
    "mark_as_work_by_hand",
    "read_project",
    "read_with_plan",
    "stored_tables_digest",
    "write_project",
]
