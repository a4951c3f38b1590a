"""The check that follows an exercise."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def check(exercise: int) -> Iterator[None]:
    """Say whether the assertions inside hold, and let the notebook go on either way.

    A failure is written to standard error, for which nbgrader gives no marks.
    """
    try:
        yield
    except NotImplementedError:
        print(f"Exercise {exercise} is not answered yet.", file=sys.stderr)
    except Exception as error:
        detail = str(error).strip() or "the answer differs from the one expected"
        cause = detail if isinstance(error, AssertionError) else f"{type(error).__name__}: {detail}"
        print(f"Exercise {exercise} is not right yet. {cause}", file=sys.stderr)
    else:
        print(f"Exercise {exercise} passes its check.")
