"""Reading the depots of a sheet of vehicles."""

import pandas as pd

from lmd_gis.model.column_targets import DEPOT
from lmd_gis.model.columns.contents import has_digit, text_of
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.problems import listed

_ENDS = ("StartDepotName", "EndDepotName")


def read_depots(sheet: Sheet, depots: pd.DataFrame | None, may_assume: bool) -> pd.DataFrame | None:
    """Turn what the vehicles call their depots into names. Returns new depots, if only addresses tell of any."""
    if DEPOT in sheet:
        for end in _ENDS:
            sheet.put(end, [own or both for own, both in zip(sheet.texts(end), sheet.texts(DEPOT), strict=True)])
    known = pd.DataFrame() if depots is None else depots
    names = [text_of(cell) for cell in known.get("Name", ())]
    if not any(end in sheet for end in _ENDS):
        if may_assume and len(names) == 1 and sheet.choices:
            for end in _ENDS:
                sheet.put(end, names * len(sheet))
            sheet.warn(f"No column names a depot, so every route starts and ends at {names[0]}, the only one.")
        return None
    spellings = {
        text_of(cell).casefold(): name
        for column in ("Address", "Name")
        for cell, name in zip(known.get(column, ()), names, strict=False)
    }
    guessed = [end for end in _ENDS if end in sheet and sheet.headers.get(end) != end]
    for end in guessed:
        sheet.put(
            end, [text if text in names else spellings.get(text.casefold(), text) or text for text in sheet.texts(end)]
        )
    if guessed == [_ENDS[0]] and _ENDS[1] not in sheet:
        sheet.remark(_ENDS[0], "No column gives EndDepotName, so each route ends at its last order.")
    places = list(dict.fromkeys(text for end in guessed for text in sheet.texts(end) if text))
    if not may_assume or len(known) or not places or not all(has_digit(text) and " " in text for text in places):
        return None
    sheet.warn(f"There is no table of depots, so one was made at {listed(places)}.")
    return pd.DataFrame({"Name": places, "Address": places})
