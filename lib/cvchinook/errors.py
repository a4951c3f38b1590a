"""Errors that are shown to the user as a message, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

#: In a notebook, the traceback of an `InputError` or of any subclass is one entry that begins so.
INPUT_ERROR_PREFIX = "InputError: "


class InputError(ValueError):
    """A file, parameter or option is wrong, and the user can mend it (exit status 2)."""

    def _render_traceback_(self) -> list[str]:
        """Make Jupyter show the message alone."""
        return [f"{INPUT_ERROR_PREFIX}{self}"]


class RunError(RuntimeError):
    """Work failed for a reason other than bad input (exit status 1)."""


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """Make the error for a misspelled name: it suggests the closest and lists the valid ones."""
    names = list(valid)
    close = get_close_matches(name, names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Valid names: {', '.join(names) or 'none'}.")
