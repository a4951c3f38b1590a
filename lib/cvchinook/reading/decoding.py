"""Bytes become lines of text. Compression and encoding are told from content, not from a name."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from cvchinook.errors import InputError
from cvchinook.reading import limits

#: Stands for letters in a code page that cannot be identified. It is no Unicode character.
UNKNOWN_LETTERS = "\uffff"

_BLOCK = 4_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"PK\x03\x04": "a compressed workbook or archive",
    b"%PDF-": "a PDF file",
    b"PAR1\x15": "a Parquet file",
    b"X\n\0\0\0": "an R data file",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
}
_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:')


def as_unicode(name: str) -> str:
    """Return a file's name with any bytes that are not UTF-8 spelled out, to show it."""
    return name.encode(errors="backslashreplace").decode()


def first_bytes(path: Path) -> bytes:
    """Return enough of a file to tell its format."""
    with path.open("rb") as file:
        return file.read(4)


def _unpacked(path: Path) -> BinaryIO:
    is_gzip = first_bytes(path).startswith(b"\x1f\x8b")
    return cast(BinaryIO, gzip.open(path)) if is_gzip else path.open("rb")


def check_unpacked_size(path: Path) -> None:
    """Count bytes and lines, which is far quicker than parsing them, and stop at a limit."""
    size = line_feeds = returns = 0
    with _unpacked(path) as file:
        while block := file.read(_BLOCK):
            size += len(block)
            line_feeds += block.count(b"\n")
            returns += 0 if line_feeds else block.count(b"\r")
            limits.check_size(path, size, limits.MAX_BYTES, "bytes when unpacked")
            limits.check_size(path, line_feeds or returns, limits.MAX_ROWS, "rows")


def _encoding(path: Path, start: bytes) -> str:
    for signature, name in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(f"{path}: this is {name}. Save the table as CSV or xlsx.")
    if _JSON.match(start):
        raise InputError(
            f"{path}: this is JSON, as a web service gives it. Save its records as CSV or xlsx."
        )
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # In UTF-16, every other byte of digits and Latin letters is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def _as_western(run: re.Match[str]) -> str:
    """Read a run of bytes that is not UTF-8 as Windows-1252, if it looks like that.

    Western text has an accent here and there. Other scripts fill whole words with such bytes.
    """
    raw = run[0].encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        if len(raw.replace(b"\xa0", b"")) > 2:
            return UNKNOWN_LETTERS
        return raw.decode("cp1252", "replace").replace("\ufffd", UNKNOWN_LETTERS)


class Lines:
    """A file's text, one line or many at a time. Every line ends in a line feed."""

    def __init__(self, path: Path, text: io.TextIOWrapper) -> None:
        self._path, self._text = path, text

    def __iter__(self) -> Iterator[str]:
        return iter(lambda: self.read(0), "")

    def read(self, characters: int | None = None) -> str:
        """Read so many characters (a few million by default), and on to the end of the line."""
        text = self._text.read(_BLOCK if characters is None else characters)
        rest = self._text.readline(limits.MAX_LINE_CHARACTERS + 1)
        limits.check_size(self._path, len(rest), limits.MAX_LINE_CHARACTERS, "characters a line")
        text += rest
        if not text.isascii():
            text = re.sub(r"[^\x00-\x7f]+", _as_western, text)
        return text + "\n" if text and not text.endswith("\n") else text


@contextmanager
def open_lines(path: Path) -> Iterator[Lines]:
    """Open a text file, whatever its compression, encoding and line ends."""
    with _unpacked(path) as file:
        encoding = _encoding(path, file.read(4096))
        file.seek(0)
        errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
        with io.TextIOWrapper(file, encoding, errors) as text:
            yield Lines(path, text)
