"""Read a file of plain text, however it was saved."""

import re
from pathlib import Path

from cvchinook.errors import InputError
from cvchinook.reading.decoding import first_bytes, open_lines

_MOST_LETTERS = 200_000
#: How Word, PDF and rich-text files begin.
_DOCUMENTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rt")


def read_text(path: Path) -> str:
    """Return a file's text, or say why it is not plain text of a reasonable length."""
    if first_bytes(path).startswith(_DOCUMENTS):
        raise InputError(f"{path}: this is not plain text. Save it as a .txt file.")
    try:
        with open_lines(path) as lines:
            text = lines.read(_MOST_LETTERS + 1)
    except (UnicodeError, OSError, EOFError) as error:
        raise InputError(f"{path}: cannot be read as text: {error}") from None
    if len(text) > _MOST_LETTERS + 1:
        raise InputError(f"{path}: it may hold at most {_MOST_LETTERS:,} characters.")
    return text


def read_paragraphs(path: Path) -> list[str]:
    """Return the paragraphs of a text file, which blank lines separate."""
    paragraphs = [each for each in re.split(r"\n\s*\n", read_text(path)) if each.strip()]
    if not paragraphs:
        raise InputError(f"{path}: there is no text.")
    return paragraphs
