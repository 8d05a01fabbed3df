"""Columns of the user's own that are named like a result which the first release lacked."""

from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem, warning
from lmd_gis.model.project import Project
from lmd_gis.model.values.cells import fits_no_value


def own_results(project: Project, table: Table) -> list[str]:
    """They pass through, in place of the result. Each was saved as the user's, or no value in it fits."""
    frame, saved = project[table], project._own_columns[table.name]
    named = (field for field in table.results if field.may_be_own and field.name in frame)
    return [field.name for field in named if field.name in saved or fits_no_value(field, frame[field.name])]


def own_result_warnings(project: Project, table: Table) -> list[Problem]:
    message = "The column is your own, so it is passed through and the plan's is not written. Rename it to get both."
    return [warning(message, table.name, name) for name in own_results(project, table)]
