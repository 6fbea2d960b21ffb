"""The one place where users' bytes become text."""

import codecs
from pathlib import Path

from ..errors import InputError
from .inputs import note_reading

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Mostly-ASCII text in UTF-16 has a zero in every other byte.
    for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[offset::2].count(0) > len(data) / 4:
            return name
    return "utf-8"


def decode(data: bytes, source: str) -> str:
    """Text with LF line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{source} is not valid {encoding}: save it as UTF-8.") from error
        # Digits and signs are ASCII in every code page, so a wrong guess harms only comments.
        text = data.decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")


def read_bytes(path: str | Path, most: int | None = None) -> bytes:
    """The contents of a user's file, which may be limited to `most` bytes."""
    note_reading(path)
    try:
        with open(path, "rb") as file:
            data = file.read(-1 if most is None else most + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if most is not None and len(data) > most:
        raise InputError(f"{path} is past the limit of {most} bytes.")
    return data


def read_text(path: str | Path, most: int | None = None) -> str:
    """The text of a user's file, however it was saved."""
    return decode(read_bytes(path, most), str(path))
