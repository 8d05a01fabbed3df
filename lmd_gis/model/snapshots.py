"""Copies of a project or a plan whose tables a program may have changed in place.

All other code counts rows from 0, and takes a plan's rows to be in the order of its project's.
"""

from dataclasses import replace

import pandas as pd

from lmd_gis.model.catalogue import RESULT_TABLES, TABLES
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import with_numbered_rows
from lmd_gis.model.plan import Plan
from lmd_gis.model.project import Project


def project_snapshot(project: Project) -> Project:
    return project.replace(**{table.attribute: project[table] for table in TABLES})


def plan_snapshot(plan: Plan) -> Plan:
    """Tables with names keep the order that the plan's were given. The others go back to their first order."""
    inputs, outputs = {}, {}
    for table in (*TABLES, *RESULT_TABLES):
        if table.results:
            outputs[table.attribute] = _renumbered(table, plan[table])
        if table.fields:
            inputs[table.attribute] = _renumbered(table, plan.project[table])
        if table.keyed and table.results:
            inputs[table.attribute] = _in_order_of(outputs[table.attribute], inputs[table.attribute])
    return replace(plan, project=plan.project.replace(**inputs), **outputs)


def _renumbered(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    is_shuffled = not table.keyed and frame.index.name is None and frame.index.dtype.kind == "i"
    return with_numbered_rows(frame.sort_index() if is_shuffled else frame)


def _in_order_of(output: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    if "Name" not in output or "Name" not in given or not given["Name"].is_unique:
        return given
    rows = pd.Index(given["Name"]).get_indexer(output["Name"])
    return given.iloc[rows] if sorted(rows) == list(range(len(given))) else given
