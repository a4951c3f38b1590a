"""Give every row of an input one outcome and its reasons, and add them up."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

READ, USED, REPAIRED, LEFT_OUT = OUTCOMES = ("read", "used", "repaired", "left out")
COLUMNS = ["table", "outcome", "reason", "rows", "tags", "fish"]


class Ledger:
    """What has become of each row of one table so far.

    A row is left out for the first reason that applies. Otherwise it keeps all of its remarks,
    and counts as repaired if any of them is a repair.
    """

    def __init__(self, table: str, rows: int) -> None:
        self.table = table
        self._exits: list[str] = []
        self._exit = np.full(rows, -1)
        self._remarks: list[tuple[str, bool]] = []
        self._marks = np.zeros(rows, np.int64)  # one bit for each remark

    @property
    def kept(self) -> NDArray[np.bool_]:
        """Whether each row is still in use."""
        return self._exit < 0

    def leave_out(self, where: Any, reason: str) -> None:
        """Leave out the rows where a condition holds."""
        self._exit[self.kept & np.asarray(where, bool)] = len(self._exits)
        self._exits.append(reason)

    def remark(self, where: Any, reason: str, *, repair: bool = False) -> None:
        """Note something about some rows, or that they were repaired."""
        self._marks[np.asarray(where, bool)] |= 1 << len(self._remarks)
        self._remarks.append((reason, repair))

    def totals(self, tags: Any = np.nan, fish: Any = np.nan, use: Any = "") -> pd.DataFrame:
        """Return the audit: a row for all that was read, then rows that add up to it.

        ``tags`` and ``fish`` are each row's amounts, missing where unknown, and ``use`` is the
        reason shown for a row that has no remark.
        """
        story = np.where(self.kept, self._marks, -1 - self._exit)
        rows = pd.DataFrame({"story": story, "use": use, "rows": 1, "tags": tags, "fish": fish})
        rows["use"] = rows["use"].where(story == 0, "")
        sums = rows.groupby(["story", "use"]).sum(min_count=1).reset_index()
        told = [self._tell(*each) for each in zip(sums["story"], sums["use"], strict=True)]
        sums[["outcome", "reason"]] = pd.DataFrame(told, columns=["outcome", "reason"], dtype=str)
        sums["order"] = sums["outcome"].map(OUTCOMES.index)
        sums = sums.sort_values(["order", "rows", "reason"], ascending=[True, False, True])
        read = {"outcome": READ, "reason": "all rows", "rows": len(rows)}
        read |= {name: sums[name].sum(min_count=1) for name in ("tags", "fish")}
        audit = pd.DataFrame([read, *sums.to_dict("records")]).assign(table=self.table)
        return audit[COLUMNS].astype({"tags": float, "fish": float})

    def _tell(self, story: int, use: str) -> tuple[str, str]:
        if story < 0:
            return LEFT_OUT, self._exits[-1 - story]
        remarks = [remark for bit, remark in enumerate(self._remarks) if story >> bit & 1]
        outcome = REPAIRED if any(repair for _, repair in remarks) else USED
        return outcome, "; ".join(reason for reason, _ in remarks) or use

    def commonest_exits(self) -> str:
        """Say why most rows were left out, for an error message."""
        exits = self.totals().query("outcome == @LEFT_OUT").head(3)
        return "; ".join(f"{each.reason} ({each.rows:,})" for each in exits.itertuples())
