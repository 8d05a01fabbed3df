"""Which encoding a file's text is in."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = [
    "cp1251",
    "koi8_r",
    "cp866",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "gb18030",
    "big5",
    "cp932",
    "cp949",
]
WESTERN = "cp1252"


def decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def marked_encoding(data: bytes) -> str | None:
    """By a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for first, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[first::2].count(0) > len(head) / 4 > head[1 - first :: 2].count(0):
            return encoding
    return None


def guess_encoding(data: bytes) -> str:
    """UTF-8 if valid, else Windows-1252 unless the text is plainly in another script."""
    if decodes(data, "utf-8"):
        return "utf-8"
    # In a Latin alphabet an accented letter stands among plain ones. Detectors misjudge short texts of that kind.
    words = [word for word in re.findall(rb"[@-~\x80-\xff]+", data[:2_000_000]) if not word.isascii()]
    high = sum(byte > 127 for word in words for byte in word)
    if high >= 6 and high > 0.55 * sum(map(len, words)) and high >= 2 * len(words):
        import charset_normalizer

        if best := charset_normalizer.from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return WESTERN if decodes(data, WESTERN) else "latin-1"
