"""Which encoding a file's text is in."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from lmd_gis.formats.layer import file_error
from lmd_gis.model.problems import Problem, warning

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
# The accented letters of the languages that Windows-1252 was made for. A word keeps to one of these.
_ALPHABETS = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúñüªº", "áàâãçéêíóôõúªº", "àèéìíòóùúïç", "åäöé", "æøåé", "áéíóúöëïè")
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f\xa0’‘´–—·]+")
_EDGE_SIGNS = "„“”«»‹›‚…€£¥§°²³½¼¾®©™¿¡•×±µØøªº"
# A UTF-8 letter that was once taken for Windows-1252 and saved again, or one that was given up on.
_GARBLED = re.compile(r"(Ã[\xa1-\xbfŸ–œ„]|â€|\ufffd)\w*")
# No byte of these is ever part of a longer character in UTF-8 or in a Windows code page.
_PIECE = re.compile(rb'[^\r\n\t,;"]+')
_ADVICE = "If names look wrong, save it as UTF-8."


class Decoding(NamedTuple):
    """`encoding` is None where the text is in more than one. `doubt` is for a warning."""

    encoding: str | None
    decode: Callable[[bytes], str]
    doubt: str | None


def decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _marked_encoding(data: bytes) -> str | None:
    """By a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for first, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[first::2].count(0) > len(head) / 4 > head[1 - first :: 2].count(0):
            return encoding
    return None


def _guess_encoding(data: bytes) -> str:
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


def _odd_word(text: str) -> str | None:
    """A word that no western language would spell so, as text from a Mac, from DOS or from further east gives."""
    for word in dict.fromkeys(_WORD.findall(text)):
        accents = {letter for letter in word.strip(_EDGE_SIGNS).lower() if not letter.isascii()}
        if not any(accents <= set(alphabet) for alphabet in _ALPHABETS):
            return word
    return None


def guess_decoding(data: bytes, pieces: list[bytes] | None = None) -> Decoding:
    """For text that states no encoding. `pieces` are its cells, if quotes and separators do not divide them."""
    if decodes(data, "utf-8"):
        garbled = _GARBLED.search(data.decode())
        doubt = garbled and f'Some letters were spoilt before it was saved, as in "{garbled[0]}". Export it as UTF-8.'
        return Decoding("utf-8", bytes.decode, doubt)
    accented = [piece for piece in pieces or _PIECE.findall(data) if not piece.isascii()]
    strays = [piece for piece in accented if not decodes(piece, "utf-8")]
    other, valid_count = _guess_encoding(b"\n".join(strays)), len(accented) - len(strays)
    # Where a character takes two bytes, a short piece is now and then valid UTF-8 by chance.
    if valid_count and (other in (WESTERN, "latin-1") or valid_count >= len(strays)):

        def decode(piece: bytes) -> str:
            return piece.decode("utf-8" if decodes(piece, "utf-8") else other, "replace")

        example = decode(strays[0]).strip()[:40]
        return Decoding(None, decode, f'It is UTF-8 but for some text read as {other}, such as "{example}". {_ADVICE}')
    doubt = None
    if other not in (WESTERN, "latin-1"):
        doubt = f"Its text was read as {other}. {_ADVICE}"
    elif word := _odd_word(b" ".join(strays).decode(other)):
        doubt = f"Its text was read as Windows-1252, which gives {word[:40]!r}. {_ADVICE}"
    return Decoding(other, lambda piece: piece.decode(other, "replace"), doubt)


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[Problem]]:
    """A file's text, with a warning if its encoding is in doubt. Raises `InputError`."""
    data, doubt = path.read_bytes(), None
    encoding = encoding or _marked_encoding(data)
    if encoding in (None, "utf-8-sig"):
        data = data.removeprefix(codecs.BOM_UTF8)
        whole, decode, doubt = guess_decoding(data)
        text = decode(data) if whole else _PIECE.sub(lambda piece: decode(piece[0]).encode(), data).decode()
    else:
        try:
            text = data.decode(str(encoding))
        except UnicodeError as error:
            raise file_error(path, f"It is damaged or cut short: its text is not valid {encoding} ({error}).") from None
    return text.lstrip("\ufeff").rstrip("\x1a"), [warning(doubt, path.name)] if doubt else []
