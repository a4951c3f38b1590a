"""Give every row of an input one outcome and its reasons, and add them up."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cvchinook.cohort.stock import Mask

READ, USED, REPAIRED, LEFT_OUT = OUTCOMES = ("read", "used", "repaired", "left out")
COLUMNS = ["table", "outcome", "reason", "rows", "tags", "fish"]


class _Remark(NamedTuple):
    rows: Mask
    reason: str
    is_repair: bool


class Audit:
    """What has become of each row of one table so far.

    A row is left out for the first reason that applies. Otherwise it keeps all of its remarks,
    and counts as repaired if any of them is a repair.

    Attributes
    ----------
    kept
        Whether each row is still in use.
    """

    def __init__(self, table: str, rows: int) -> None:
        self.table = table
        self.kept: Mask = np.ones(rows, bool)
        self._left_out: dict[str, Mask] = {}
        self._remarks: list[_Remark] = []

    def leave_out(self, where: Any, reason: str) -> None:
        """Leave out the rows where a condition holds."""
        leaving = self.kept & np.asarray(where, bool)
        if leaving.any():
            self._left_out[reason] = self.left_out(reason) | leaving
            self.kept = self.kept & ~leaving

    def left_out(self, reason: str) -> Mask:
        """Tell which rows were left out for a reason."""
        return self._left_out.get(reason, np.zeros_like(self.kept))

    def remark(self, where: Any, reason: str, *, repair: bool = False) -> None:
        """Note something about some rows, or that they were repaired."""
        rows = np.asarray(where, bool)
        if rows.any():
            self._remarks.append(_Remark(rows, reason, repair))

    @property
    def has_remarks(self) -> bool:
        """Whether any row that is kept has a remark."""
        return any((remark.rows & self.kept).any() for remark in self._remarks)

    def totals(self, tags: Any = np.nan, fish: Any = np.nan, use: Any = "") -> pd.DataFrame:
        """Return a row for all that was read, then rows that add up to it.

        ``tags`` and ``fish`` are each row's amounts, missing where unknown, and ``use`` is the
        reason shown for a row that is kept without a remark.
        """
        size = len(self.kept)
        amounts = [np.broadcast_to(np.asarray(each, float), size) for each in (tags, fish)]

        def line(outcome: str, reason: str, rows: Mask) -> tuple[Any, ...]:
            sums = [_sum_of_known(amount[rows]) for amount in amounts]
            return self.table, outcome, reason, int(rows.sum()), *sums

        lines = [line(LEFT_OUT, reason, rows) for reason, rows in self._left_out.items()]
        for remarks, rows in self._kept_by_remarks():
            if remarks:
                outcome = REPAIRED if any(remark.is_repair for remark in remarks) else USED
                lines.append(line(outcome, "; ".join(remark.reason for remark in remarks), rows))
            elif isinstance(use, str):
                lines.append(line(USED, use, rows))
            else:
                for each in use[rows].unique():
                    lines.append(line(USED, each, rows & np.asarray(use == each)))
        lines.sort(key=lambda each: (OUTCOMES.index(each[1]), -each[3], each[2]))
        return pd.DataFrame([line(READ, "all rows", np.ones(size, bool)), *lines], columns=COLUMNS)

    def _kept_by_remarks(self) -> list[tuple[list[_Remark], Mask]]:
        """Split the kept rows into sets that have the very same remarks."""
        sets: list[tuple[list[_Remark], Mask]] = [([], self.kept)]
        for remark in self._remarks:
            with_it = [([*remarks, remark], rows & remark.rows) for remarks, rows in sets]
            without_it = [(remarks, rows & ~remark.rows) for remarks, rows in sets]
            sets = [(remarks, rows) for remarks, rows in with_it + without_it if rows.any()]
        return [(remarks, rows) for remarks, rows in sets if rows.any()]

    def commonest_reasons(self) -> str:
        """Say why most rows were left out, for an error message."""
        lines = self.totals().query("outcome == @LEFT_OUT").head(3)
        return "; ".join(f"{each.reason} ({each.rows:,})" for each in lines.itertuples())


def _sum_of_known(amounts: np.ndarray) -> float:
    known = amounts[~np.isnan(amounts)]
    return float(known.sum()) if len(known) else np.nan
