"""Warnings of what notes and statuses say, which the plan does not read."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import ORDERS, OrderRule
from lmd_gis.model.columns.headers import is_set_aside
from lmd_gis.model.problems import Alarm, Cure, Problem, counted, listed, warning

_NOT_READY = re.compile(
    r"(on[ -]?)?hold|cancel.*|void.*|failed|draft|postponed|paused|suspended|holiday|fulfilled|delivered|shipped"
    r"|completed?|done|storn.*|gesperrt|pausiert|urlaub|geliefert|versendet|erledigt|abgeschlossen|zurückgestellt"
)
_TIME_IN_WORDS = re.compile(
    r"\b(before|after|by|until|till|between|from|vor|nach|bis|ab|zwischen) "
    r"(\d\d?(\.\d\d|\s*($|[-,.;!]|and|und|please|bitte|if|only|as|o.?clock))|noon|midday|lunch|mittag)"
    r"|\d\s?([ap]m|uhr)\b|\d:\d\d|\b(mornings?|afternoons?|[ap]m only|(vor|nach)mittags?)\b"
)
_OF_NOTES = re.compile("note|comment|instruc|remark|bemerk|anmerk|hinweis|notiz|kommentar")
_CALLED_OFF = re.compile(
    r"\b(cancell?ed|called off|do not deliver|no delivery|storniert|storno|abbestellt|abgesagt|entfällt|fällt aus"
    r"|nicht liefern|keine lieferung)\b"
)


def is_called_off(order: pd.Series) -> bool:
    """Whether a row of Orders has a load of 0, or words such as "cancelled"."""
    loads = order.filter(regex=r"^(Delivery|Pickup)Quantity_\d$").dropna()
    words = (cell.casefold() for cell in order if isinstance(cell, str))
    return bool(len(loads) and (loads == 0).all()) or any(map(_CALLED_OFF.search, words))


def said_in_words(frame: pd.DataFrame, guesses: Mapping[str, str]) -> list[Problem]:
    """Times in the notes, and orders that a status or a note holds back."""
    problems = []
    is_planned = frame.get("AssignmentRule", pd.Series(index=frame.index)) != OrderRule.UNASSIGN
    is_untimed = frame.filter(regex="^TimeWindow(s|Start|End)$").isna().all(axis="columns")
    still_planned = "Such orders are planned all the same, unless they have AssignmentRule 3."
    for name in frame.columns:
        checks: list[tuple[Callable[[str], object], pd.Series, str]] = []
        if _OF_NOTES.search(name.casefold()) and not is_set_aside(name):
            checks += [(_TIME_IN_WORDS.search, is_untimed, "The plan reads no times from it. Put them in TimeWindows.")]
            checks += [(_CALLED_OFF.search, is_planned, still_planned)]
        elif "status" in name.casefold() and name not in guesses:
            checks += [(_NOT_READY.fullmatch, is_planned, still_planned)]
        for test, applies, remedy in checks:
            cells = [cell for cell in frame[name][applies].tolist() if isinstance(cell, str)]
            found = {cell for cell in set(cells) if test(cell.strip().casefold())}
            if found:
                rows = tuple(np.flatnonzero(applies & frame[name].isin(found)).tolist())
                said = f'"{frame[name].iloc[rows[0]][:60]}"' + " or the like" * (len(found) > 1)
                message = f"It says {said} for {_orders_named(frame, rows)}. {remedy}"
                cure = Cure("Leave them out", rows, ("AssignmentRule",), int(OrderRule.UNASSIGN))
                problems.append(
                    Alarm(message, ORDERS.name, field=name, cure=cure)
                    if remedy is still_planned
                    else warning(message, ORDERS.name, name)
                )
    return problems


def _orders_named(frame: pd.DataFrame, rows: tuple[int, ...]) -> str:
    names = frame["Name"].iloc[list(rows)] if "Name" in frame else None
    return counted(len(rows), "order") if names is None or names.isna().any() else listed(names, most=3)
