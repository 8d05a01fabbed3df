"""The address of an order or depot, as its table gives it."""

import pandas as pd

from lmd_gis.model.catalogue import ADDRESS
from lmd_gis.model.cells import cell_text, is_null
from lmd_gis.model.tidying import find_column


def address_texts(frame: pd.DataFrame) -> list[str]:
    """Each row's address on one line, from one column or several. It is empty where no street is given."""
    names = [find_column(frame.columns, field.name, *field.aliases) for field in ADDRESS]
    if not (names[0] or names[1]):
        return [""] * len(frame)
    cells = [
        ["" if is_null(c) else cell_text(c).strip() for c in frame[name]] if name else [""] * len(frame)
        for name in names
    ]
    texts = []
    for whole, street, number, postcode, city in zip(*cells, strict=True):
        first = whole if whole and any(map(str.isdigit, whole)) else f"{street or whole} {number}".strip()
        rest = " ".join(part for part in (postcode, city) if part not in first)
        texts.append(", ".join(filter(None, (first, rest))) if whole or street else "")
    return texts
