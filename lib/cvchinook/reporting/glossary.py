"""Links from the terms on a page to their rows in the glossary."""

import re
from functools import cache
from html import escape

from cvchinook.paths import BOOK_PAGES

_ROW = re.compile(r"^\| (?!Term \||Name \|)([^|]+?) \| ([^|]+?) \|", re.M)
_TAG = re.compile(r"(<[^>]+>)")
_NOT_PROSE = re.compile(r"</?(a|code|pre|svg|h\d|table)\b")
#: These terms are everyday words too, so they are linked only where a chapter sets them in bold.
_EVERYDAY = {
    *("abundance", "birthday", "bracket", "chop", "contacts", "corrected", "coverage", "detection"),
    *("draw", "expansion", "flag", "goal", "impact", "persistence", "productivity", "published"),
    *("returns", "run", "separation", "stock", "target"),
}


def _anchor(entry: str) -> str:
    return "term-" + re.sub(r"\W+", "-", entry.lower()).strip("-")


@cache
def _terms() -> dict[str, tuple[str, str]]:
    """Return the anchor and the meaning of each term. An entry may be "Jack, or grilse"."""
    return {
        term.lower(): (_anchor(entry), re.sub(r"[`*]", "", meaning))
        for entry, meaning in _ROW.findall(BOOK_PAGES[0].read_text("utf-8"))
        for term in entry.split(", or ")
    }


@cache
def _pattern() -> re.Pattern[str]:
    longest_first = sorted(_terms(), key=len, reverse=True)
    choices = "|".join(re.escape(term).replace(r"\ ", r"\s+") for term in longest_first)
    return re.compile(rf"(?<![\w-])({choices})s?(?![\w-])", re.I)


def with_anchors(html: str) -> str:
    """Return the glossary's own HTML with an anchor on each term's row."""
    first_cell = re.compile(r"<tr>(\s*<td>([^<]+)</td>)")
    return first_cell.sub(lambda row: f'<tr id="{_anchor(row[2])}">{row[1]}', html)


class TermLinks:
    """Links the first use of each term on one page. The meaning shows when the link is hovered."""

    def __init__(self) -> None:
        self._linked: set[str] = set()

    def added_to(self, html: str) -> str:
        """Return the page's next piece of prose with its new terms linked."""
        pieces, depth = _TAG.split(html), 0
        for place, piece in enumerate(pieces):
            if _NOT_PROSE.match(piece):
                depth += -1 if piece.startswith("</") else 1
            elif not depth and not piece.startswith("<"):
                pieces[place] = self._in_text(piece, bold=pieces[place - 1] == "<strong>")
        return "".join(pieces)

    def _in_text(self, text: str, *, bold: bool) -> str:
        def link(found: re.Match[str]) -> str:
            term = " ".join(found[1].lower().split())
            anchor, meaning = _terms()[term]
            if anchor in self._linked or (term in _EVERYDAY and not (bold and found[0] == text)):
                return found[0]
            self._linked.add(anchor)
            address = f"../glossary.html#{anchor}"
            return f'<a class="term" href="{address}" title="{escape(meaning)}">{found[0]}</a>'

        return _pattern().sub(link, text)
