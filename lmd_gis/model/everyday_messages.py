"""Messages as the window shows them: with everyday titles for fields, and with the customers of numbered orders."""

import re
from collections.abc import Callable
from dataclasses import replace

from lmd_gis.model.catalogue import ORDERS, TABLE_NAMED, TABLES
from lmd_gis.model.everyday_words import everyday_name, target_title
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem
from lmd_gis.model.settings import OPTIONS, Settings

# What is in quotes is the user's own, and stays. So does a name of one word, which reads well enough.
_NAME_IN_TEXT = re.compile(r'"[^"]*"|(?<![\w./-])(?P<name>[A-Za-z][a-z]+[A-Z_]\w+)(?![/-]|\.\w)(?P<code> \d\b)?')
_NUMBERED = re.compile(r"\bOrder \d+\b(?! \()")


def is_numbered(name: object) -> bool:
    """Whether an order has a name that was made up for it, and that nobody knows it by."""
    return isinstance(name, str) and bool(_NUMBERED.fullmatch(name))


def with_customers(text: str, customer_of: Callable[[str], str]) -> str:
    """As in "Order 17 (Corner Shop)"."""
    return _NUMBERED.sub(lambda name: f"{name[0]} ({who})" if (who := customer_of(name[0])) else name[0], text)


def in_everyday_words(text: str, settings: Settings, table: Table | None = None) -> str:
    """A message with the titles that the window shows, for the names of fields and settings. `table` is its subject."""

    def title(found: re.Match[str]) -> str:
        name, code = found["name"], found["code"]
        if name in OPTIONS:
            return f"“{OPTIONS[name].label}”{code or ''}"
        owner = next((each for each in (table, *TABLES) if each and name in each.columns | each.live_fields), None)
        if owner is None:
            words = target_title(ORDERS, name, settings)
            return found[0] if words == name else f"“{words}”{code or ''}"
        field = (owner.columns | owner.live_fields)[name]
        words = everyday_name(owner, field, settings)
        if code and field.codes and int(code) in field.codes:
            return f"“{words}: {field.codes[int(code)]}”"
        return f"“{words}”{code or ''}"

    text = re.sub(r"\b([Nn])ame it in the setting columns", r"\1ame its field above the column in Import", text)
    return re.sub(r"\broute renewal(s?)\b", r"permission\1 to reload", _NAME_IN_TEXT.sub(title, text))


def problem_in_everyday_words(problem: Problem, settings: Settings) -> Problem:
    table, field = TABLE_NAMED.get(problem.table or ""), problem.field
    if table and field in (fields := table.columns | table.live_fields):
        field = everyday_name(table, fields[field], settings)
    elif problem.table == "Settings" and field in OPTIONS:
        field = OPTIONS[field].label
    message = in_everyday_words(problem.message, settings, table)
    return replace(problem, message=message, table=table.title if table else problem.table, field=field)
