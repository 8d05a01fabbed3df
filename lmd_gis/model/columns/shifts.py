"""Reading a vehicle's shift."""

from datetime import date, datetime, time, timedelta

from lmd_gis.model import column_targets as part
from lmd_gis.model.columns.contents import ranges_in
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.columns.times import bound_text

_DAY = timedelta(days=1)


def read_shifts(sheet: Sheet) -> None:
    """A shift's end becomes its length."""
    source = next((target for target in (part.SHIFT, part.SHIFT_END) if target in sheet), None)
    if source is None:
        return
    starts, lengths, unread = list(sheet.get("EarliestStartTime")), list(sheet.get("MaxTotalTime")), []
    for row, text in enumerate(map(bound_text, sheet.get(source))):
        start = bound_text(starts[row]) or bound_text(sheet.settings.earliest_route_start_time)
        ranges = ranges_in(text if source == part.SHIFT else f"{start} - {text}") or []
        ends = [when.time() if isinstance(when, datetime) else when for each in ranges for when in each[:2]]
        if len(ends) == 2 and isinstance(ends[0], time) and isinstance(ends[1], time):
            first, last = (datetime.combine(date.min, clock, None) for clock in (ends[0], ends[1]))
            lengths[row] = timedelta(seconds=round(((last - first) % _DAY or _DAY).total_seconds()))
            starts[row] = ends[0] if source == part.SHIFT else starts[row]
        elif text:
            unread.append(row)
    sheet.put("MaxTotalTime", lengths)
    if source == part.SHIFT:
        sheet.put("EarliestStartTime", starts)
    if unread:
        sheet.remark(source, f"It gives no start and end for {sheet.naming(unread)}, and is not used there.")
