"""Dates in any common spelling become ``YYYY``, ``YYYYMM`` or ``YYYYMMDD``."""

import datetime
import re

import pandas as pd

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_ZONE = r"(z|utc|gmt|[pm][sd]t|[+-][0-9:]{2,5})"
_TIME = rf"(t|,? +|:)[0-9]{{1,2}}:[0-9]{{2}}(:[0-9]{{2}}([.,][0-9]+)?)? *([ap]m)? *{_ZONE}?$"
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"
_SERIAL_ZERO = datetime.date(1899, 12, 30)


def _digits(year: str, month: str | int = 0, day: str | int = 0) -> str | None:
    """Spell a real date. A month or day of zero is unknown, and two-digit years are 1950-2049."""
    full_year = int(year) if len(year) > 2 else 1950 + (int(year) - 50) % 100
    month, day = int(month), int(day)
    if not 1800 <= full_year <= 2200 or (day and not month):
        return None
    try:
        datetime.date(full_year, month or 1, day or 1)
    except ValueError:
        return None
    return str(full_year) + "".join(f"{part:02}" for part in (month, day) if part)


def _with_month_name(text: str) -> str | None:
    text = re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text)
    if not re.fullmatch(r"[a-z0-9 ,./-]+", text):
        return None
    words, numbers = re.findall("[a-z]+", text), re.findall("[0-9]+", text)
    if len(words) != 1 or len(words[0]) < 3:
        return None
    month = next((at for at, name in enumerate(_MONTHS, 1) if name.startswith(words[0])), None)
    lengths = [len(number) for number in numbers]
    if month and lengths in ([4], [4, 1], [4, 2]):
        return _digits(numbers[0], month, *numbers[1:])
    if month and lengths in ([1, 2], [2, 2], [1, 4], [2, 4]):
        return _digits(numbers[1], month, numbers[0])
    return None


def _unmistakable(text: str) -> str | None:
    """Read any spelling in which the day cannot be taken for the month."""
    if re.fullmatch(r"[0-9]{1,3}([, ][0-9]{3})+", text):
        text = re.sub("[, ]", "", text)
    if serial := re.fullmatch(r"([1-6][0-9]{4})([.,][0-9]+)?", text):
        return f"{_SERIAL_ZERO + datetime.timedelta(int(serial[1])):%Y%m%d}"
    for pattern in (
        r"([0-9]{4})([0-9]{2})?([0-9]{2})?(?:[.,]0+)?",
        r"([0-9]{4})[-/. ]([0-9]{1,2})[-/. ]([0-9]{1,2})",
        r"([0-9]{4})[-/]([0-9]{1,2})",
    ):
        if match := re.fullmatch(pattern, text):
            return _digits(*match.groups("0"))
    if match := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{4})", text):
        return _digits(match[2], match[1])
    return _with_month_name(text)


def _readings(text: str) -> tuple[str | None, str | None]:
    """Read a date month first, and day first."""
    pattern = r"(0?[1-9]|[1-3][0-9])[-/. ] ?(0?[1-9]|[1-3][0-9])[-/. ] ?([0-9]{4}|[0-9]{2})"
    if match := re.fullmatch(pattern, text):
        first, second, year = match.groups()
        return _digits(year, first, second), _digits(year, second, first)
    date = _unmistakable(text)
    return date, date


def parse_dates(text: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Read a column's values. Together they decide whether the day or the month comes first.

    Returns
    -------
    dates
        Missing where the text is no date.
    ambiguous
        Where the order matters, and the column shows neither order or both.
    """
    days = text.str.lower().str.replace(_TIME, "", regex=True).str.replace(_WEEKDAY, "", regex=True)
    readings = {day: _readings(day) for day in days.dropna().unique()}
    month_first = days.map({day: both[0] for day, both in readings.items()}).astype("str")
    day_first = days.map({day: both[1] for day, both in readings.items()}).astype("str")
    only_month_first = month_first.notna() & day_first.isna()
    only_day_first = day_first.notna() & month_first.isna()
    dates = day_first.fillna(month_first) if only_day_first.any() else month_first
    if only_month_first.any() and only_day_first.any():
        return dates, min(only_day_first, only_month_first, key=sum)
    differ = month_first.notna() & day_first.notna() & (month_first != day_first)
    return dates, differ & (not only_month_first.any() and not only_day_first.any())
