"""What a loader asks of one column."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    """What one column of an input must hold.

    Attributes
    ----------
    name
        Its name in the result, and the header looked for first. Letter case, spacing and
        punctuation are ignored.
    kind
        A ``count`` is a number of fish: it may have a fraction, but ``1,234`` is no decimal.
        Integers are ``int64``, or floats with NaN where ``blank`` or ``optional`` is set.
        A ``date`` is a day, without its time. A ``partial_date`` is text, ``YYYY``, ``YYYYMM``
        or ``YYYYMMDD``, however it was spelled.
    aliases
        Other headers that it goes by.
    blank
        Whether a cell may be empty or ``NA``.
    optional
        Whether the file may lack the column, which is then all blank.
    minimum, maximum
        Inclusive bounds on a number. With a maximum of 1, ``14%`` is read as 0.14; under a
        name that ends in ``percent``, as 14.
    choices
        The allowed text, in any letter case. The result has the spelling given here.
    unit
        Named when a value is out of bounds.
    code
        Whether the text is a code, in which a spreadsheet's thousands separators mean nothing.
    """

    name: str
    kind: Literal["text", "number", "count", "integer", "date", "partial_date"] = "text"
    aliases: tuple[str, ...] = ()
    blank: bool = False
    optional: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    unit: str = ""
    code: bool = False

    @property
    def numeric(self) -> bool:
        """Whether it holds numbers of any kind."""
        return self.kind in ("number", "count", "integer")

    @property
    def percent(self) -> bool:
        """Whether it holds percentages, from 0 to 100."""
        return self.name.endswith("percent")


def year_column(name: str, *aliases: str, blank: bool = False, optional: bool = False) -> Column:
    """Return a column of four-digit years."""
    return Column(name, "integer", aliases, blank, optional, minimum=1900, maximum=2200)
