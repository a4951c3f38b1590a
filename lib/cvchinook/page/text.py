"""Small helpers for computed sentences."""

import math
import re
import string
from collections.abc import Iterable

_AS_ENTITIES = {ord(mark): f"&#{ord(mark)};" for mark in string.punctuation}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SMALLEST_P = 1e-16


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


def p_number(p_value: float) -> str:
    """Return a P value as "0.025", or if it is small as "4×10⁻⁵"."""
    if p_value >= 0.001:
        return f"{p_value:.3f}"
    digit, power = f"{max(p_value, _SMALLEST_P):.0e}".split("e")
    return f"{'<' if p_value < _SMALLEST_P else ''}{digit}×10{str(int(power)).translate(_RAISED)}"


def p_text(p_value: float) -> str:
    """Return a P value for a sentence, such as "P = 0.025"."""
    if math.isnan(p_value):
        return "not testable"
    if p_value > 0.99:
        return "P > 0.99"
    return f"P = {p_number(p_value)}".replace("= <", "< ")


def with_minus_signs(markdown: str) -> str:
    """Set the hyphen that Python puts before a negative number as a minus sign."""
    return re.sub(r"(?<=[ (])-(?=\d)", "−", markdown)
