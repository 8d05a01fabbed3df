"""The hidden rows, errors, formulas and number formats of an .xls workbook, after [MS-CFB] and [MS-XLS]."""

import struct
from collections.abc import Callable, Iterator, Sequence

from lmd_gis.formats.readers.sheets.sheet import Cell, Marks
from lmd_gis.formats.readers.sheets.xlsx_marks import TIME_FORMATS

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_BEGIN, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE, _ROW = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0, 0x208
_FORMULA, _TRUTH_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x06, 0x205, 0x203, 0x27E, 0xBD
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_HIDDEN = 0x20
_EXCEL_97 = b"\x00\x06"
# A formula's result that is no number begins with its kind, and ends in these bytes.
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3
_EMPTY_TEXT_TOKEN, _SHARED_FORMULA_TOKEN = b"\x17\x00", b"\x01"
_SMALL_SECTOR, _SMALL_STREAM, _ENTRY = 64, 4096, 128


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data[: len(data) // 4 * 4])


def _chain(data: bytes, size: int, following: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < len(following):
        if len(parts) * size > len(data):
            raise ValueError("its parts run in a circle")
        parts.append(data[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(parts)


def _stream(data: bytes, *names: str) -> bytes | None:
    """One of the files inside a compound file."""
    size = 1 << min(data[30], 12)
    sectors, (directory, _, _, small_table, _, more, more_count) = data[size:], _numbers(data[48:76])
    table_sectors = list(_numbers(data[76:512]))
    for _ in range(min(more_count, len(sectors) // size)):
        *listed, more = _numbers(sectors[more * size : (more + 1) * size])
        table_sectors += listed
    table_sectors = table_sectors[: len(sectors) // size]
    following = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors))
    entries = _chain(sectors, size, following, directory)
    for at in range(0, len(entries), _ENTRY):
        if entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower() in names:
            first, length = _numbers(entries[at + 116 : at + 124])
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, following, first)[:length]
            small = _chain(sectors, size, following, _numbers(entries[116:120])[0])
            return _chain(small, _SMALL_SECTOR, _numbers(_chain(sectors, size, following, small_table)), first)[:length]
    return None


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Of the workbook's own part or of one sheet, without those of the charts inside it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def is_encrypted(data: bytes) -> bool:
    if (stream := _stream(data, "workbook", "book")) is None:
        # An .xlsx with a password is wrapped in a compound file.
        return _stream(data, "encryptedpackage") is not None
    return any(kind == _PASSWORD for kind, _ in _records(stream, 0))


def _text(data: bytes, length: int, is_unicode: bool) -> str:
    if not is_unicode:
        return data[:length].decode("cp1252", "replace")
    return (
        data[1 : 1 + 2 * length].decode("utf-16-le", "replace")
        if data[0] & 1
        else data[1 : 1 + length].decode("latin-1")
    )


def reader(data: bytes) -> Callable[[str], Marks]:
    """What gives a sheet's marks by its name."""
    if (stream := _stream(data, "workbook", "book")) is None:
        raise ValueError("it holds no sheets")
    is_unicode = stream[4:6] == _EXCEL_97
    starts, codes, styles = {}, dict(TIME_FORMATS), []
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts[_text(body[7:], body[6], is_unicode)] = _numbers(body[:4])[0]
        elif kind == _FORMAT:
            number, length = struct.unpack_from("<HH" if is_unicode else "<HB", body)
            codes[number] = _text(body[3 + is_unicode :], length, is_unicode)
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
    formats = {index: codes[number] for index, number in enumerate(styles) if number in codes}
    return lambda name: _marks(_records(stream, starts[name]), formats)


def _marks(records: Iterator[tuple[int, bytes]], formats: dict[int, str]) -> Marks:
    marks, is_calculated = Marks(), False
    without_result: list[Cell] = []
    for kind, body in records:
        if kind == _ROW and body[12] & _HIDDEN:
            marks.sheet.hidden_rows.add(struct.unpack_from("<H", body)[0])
        if kind not in (_FORMULA, _TRUTH_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS):
            continue
        row, column = struct.unpack_from("<HH", body)
        for step, at in enumerate(range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else [4]):
            if (style := struct.unpack_from("<H", body, at)[0]) in formats:
                marks.number_formats[row, column + step] = formats[style]
        if kind == _TRUTH_OR_ERROR and body[7]:
            marks.errors[row, column] = _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA:
            result, tokens = body[6] if body[12:14] == _NO_NUMBER else None, body[22:]
            is_calculated |= result != _EMPTY_RESULT
            if result == _ERROR_RESULT:
                marks.errors[row, column] = _ERRORS.get(body[8], "#N/A")
            elif _EMPTY_TEXT_TOKEN not in tokens and not tokens.startswith(_SHARED_FORMULA_TOKEN):
                without_result.append((row, column))
    if not is_calculated:
        # The format cannot leave a result out, so libraries give every formula an empty text.
        marks.sheet.uncalculated.update(without_result)
    return marks
