"""Small helpers for computed sentences."""

import math
import string
from collections.abc import Iterable

_AS_ENTITIES = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation}


def plain(text: object) -> str:
    """Return users' text so that Markdown shows it as typed: no HTML, links or mathematics."""
    return " ".join(str(text).split()).translate(_AS_ENTITIES)


def listed(items: Iterable[object], otherwise: str = "none") -> str:
    """Join items as "a, b and c"."""
    words = [str(item) for item in items]
    if len(words) < 2:
        return words[0] if words else otherwise
    return f"{', '.join(words[:-1])} and {words[-1]}"


def span(years: Iterable[int]) -> str:
    """Return the first and last of some years as "2002–2015"."""
    ordered = sorted(years)
    return f"{ordered[0]}–{ordered[-1]}" if ordered[0] != ordered[-1] else str(ordered[0])


def p_text(p_value: float) -> str:
    """Return a P value for a sentence: "P = 0.025" or "P < 0.001"."""
    if math.isnan(p_value):
        return "not testable"
    return "P < 0.001" if p_value < 0.001 else f"P = {p_value:.3f}"
