"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from ..errors import CaseError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """The file's text with plain newlines: UTF-8, UTF-16 or UTF-32, or else Windows' western code page."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise CaseError(f"cannot be read ({error.strerror}); check the path", file=path) from error
    encodings = [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise CaseError("is not a text file in a known encoding; save it as UTF-8", file=path)
