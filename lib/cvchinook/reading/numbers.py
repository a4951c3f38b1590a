"""Numbers, with either decimal mark and with or without thousands separators."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.reading.column import Column

_PLAIN_SIGNS = str.maketrans("０１２３４５６７８９．，−–’", "0123456789.,--'")


def _parse(text: pd.Series, decimal: str, thousands: str) -> pd.Series:
    """Read text with the given marks. What does not fit them is NaN."""
    whole = rf"([0-9]+|[1-9][0-9]{{0,2}}([{thousands} '][0-9]{{3}})+)"
    pattern = rf"[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?"
    plain = text.where(text.str.fullmatch(pattern))
    for mark, replacement in {thousands: "", " ": "", "'": "", decimal: "."}.items():
        plain = plain.str.replace(mark, replacement, regex=False)
    numbers = plain.astype(float)
    return numbers.where(np.isfinite(numbers))


@dataclass(frozen=True)
class Readings:
    """A column's values read with a decimal point, and with a decimal comma."""

    point: pd.Series
    comma: pd.Series

    @classmethod
    def of(cls, text: pd.Series, column: Column) -> "Readings":
        """Read each value both ways."""
        if text.str.contains("[^ -~]").any():
            text = text.str.translate(_PLAIN_SIGNS)
        scale = np.where(text.str.endswith("%") & (column.maximum == 1), 100.0, 1.0)
        if column.maximum == 1 or column.percent:
            text = text.str.removesuffix("%").str.rstrip()
        return cls(_parse(text, ".", ",") / scale, _parse(text, ",", ".") / scale)

    @property
    def marks(self) -> set[str]:
        """The decimal marks that are proved by a value that can be read in only one way."""
        point, comma = self.point.notna(), self.comma.notna()
        return {
            mark for mark, only in {".": point & ~comma, ",": comma & ~point}.items() if only.any()
        }

    def settle(
        self, column: Column, file_marks: set[str], separator: str | None
    ) -> tuple[pd.Series, pd.Series]:
        """Choose between the readings of values such as ``1,234`` and ``1.234``.

        The column's other values decide, or failing them those of the file's other columns.
        A workbook's do not, since its true numbers show nothing of how its text was typed.

        Returns
        -------
        numbers, ambiguous
        """
        marks = (self.marks or file_marks) if separator else set()
        if marks == {","}:
            return self.comma.fillna(self.point), pd.Series(False, self.point.index)
        ambiguous = (self.point - self.comma).abs().gt(0) & (marks != {"."})
        if "," not in self.marks:
            has_comma = self.point.abs() > self.comma.abs()
            if separator in (",", None):
                ambiguous &= has_comma
            if column.kind in ("count", "integer") and separator != ";":
                ambiguous &= ~has_comma
        return self.point.fillna(self.comma), ambiguous
