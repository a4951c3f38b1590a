"""The former names of columns, which the files of a report keep for the sake of older programs."""

import csv
import io
from functools import cache

from cvchinook.paths import DATA


@cache
def _former_columns() -> list[dict[str, str]]:
    with (DATA / "former-columns.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def with_former_columns(text: str, report: str, table: str) -> str:
    """Return a table's CSV text with a copy of each renamed column under its former name.

    ``data/former-columns.csv`` lists the ``former`` and the ``current`` name of each, by
    ``report`` and ``table``. The copies go last, so that no other column moves.
    """
    renamed = [row for row in _former_columns() if (row["report"], row["table"]) == (report, table)]
    if not renamed:
        return text
    header, *rows = csv.reader(io.StringIO(text))
    copies = {
        row["former"]: header.index(row["current"])
        for row in renamed
        if row["current"] in header and row["former"] not in header
    }
    extended = io.StringIO()
    writer = csv.writer(extended, lineterminator="\n")
    writer.writerow([*header, *copies])
    writer.writerows([*row, *(row[place] for place in copies.values())] for row in rows)
    return extended.getvalue()
