"""Match recovered tag codes to releases, even after a spreadsheet took them for numbers."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

UNMATCHED, AMBIGUOUS = -1, -2
RESTORED = "damaged tag code restored"
#: A whole code is three or more pairs of characters, with perhaps a suffix for its reuse.
INTACT = r"([0-9A-Z]{2}){3,}(\*\d+)?"

_SCIENTIFIC = re.compile(r"\d([.,]\d{1,15})?[eE]\+\d\d?")
_WITH_DECIMALS = re.compile(r"(\d+)[.,]0+")


def _number(code: str) -> Decimal | None:
    """Return the value of a code that is written as ``6.01e+08``."""
    return Decimal(code.replace(",", ".")) if _SCIENTIFIC.fullmatch(code) else None


def _bare(code: str) -> str:
    """Return what is left of a code after it has been a number. A reuse suffix stays."""
    code = code.strip("'=\" ")  # guards that people add to keep a code as text
    if (number := _number(code)) is not None:
        return str(int(number))
    if decimals := _WITH_DECIMALS.fullmatch(code):
        code = decimals[1]
    return code.upper().lstrip("0")


def repeated(codes: pd.Series) -> pd.Series:
    """Mark release codes that repeat an earlier one, with or without its leading zero."""
    bare = codes.map(_bare)
    width = codes.str.len()
    return pd.DataFrame({"bare": bare, "width": width + width % 2}).duplicated()


class _Releases:
    """Release codes, indexed by each spelling that a recovery may use."""

    def __init__(self, codes: Sequence[str]) -> None:
        self.exact = {code: position for position, code in enumerate(codes)}
        self.bare: dict[str, list[int]] = defaultdict(list)
        for position, code in enumerate(codes):
            self.bare[_bare(code)].append(position)
        self.numbers = sorted(int(code) for code in self.bare if re.fullmatch(r"[0-9]{1,20}", code))

    def find(self, code: str) -> int:
        if code in self.exact:
            return self.exact[code]
        found = self.bare.get(_bare(code), [])
        number = _number(code)
        # R writes a small e, and only when no digit is lost. A spreadsheet's E may round.
        if number is not None and not (found and "e" in code):
            half_step = Decimal(10) ** int(number.as_tuple().exponent) / 2
            first = bisect_left(self.numbers, number - half_step)
            near = self.numbers[first : bisect_right(self.numbers, number + half_step)]
            found = [position for each in near for position in self.bare[str(each)]]
        return found[0] if len(found) == 1 else AMBIGUOUS if found else UNMATCHED


def match_codes(recovered: pd.Series, released: pd.Series) -> pd.DataFrame:
    """Find the release of each recovered code.

    Returns
    -------
    pandas.DataFrame
        For each recovery, the position of its ``release``, or `UNMATCHED`, or `AMBIGUOUS` if it
        could be several; and whether its spelling was ``damaged``.
    """
    releases = _Releases(released.tolist())
    position, distinct = pd.factorize(recovered)
    codes = distinct.tolist()
    found = np.array([*map(releases.find, codes), UNMATCHED])
    damaged = np.array([*(code not in releases.exact for code in codes), False])
    return pd.DataFrame(
        {"release": found[position], "damaged": (damaged & (found >= 0))[position]}, recovered.index
    )
