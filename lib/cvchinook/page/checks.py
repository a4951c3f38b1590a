"""The check that follows an exercise, and the hints that it gives."""

import io
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any

import numpy as np

_NO_RETURN = "Your function returns nothing. Does it end with a `return` statement?"
_DIFFERS = "Your function's result differs from the one expected."
_MOST_SHOWN = 6


@contextmanager
def check(exercise: int) -> Iterator[Callable[..., None]]:
    """Say whether the tests inside hold, and let the notebook go on either way.

    A failure is written to standard error, for which nbgrader gives no marks. A warning from a
    correct answer is therefore written to standard output.

    Yields
    ------
    expect
        A function of ``(found, expected, hint, rtol=1e-6, atol=1e-9)``. It compares a number, or
        an array of numbers, with the right one. It recognizes a missing result, a percentage and a
        reversed sign by itself, and gives ``hint`` for any other difference.
    """
    remarks, failure = io.StringIO(), ""
    with warnings.catch_warnings(record=True) as raised, redirect_stderr(remarks):
        warnings.simplefilter("default")
        try:
            yield _expect
        except NotImplementedError:
            failure = "is not answered yet."
        except Exception as error:
            failure = f"is not right yet. {_cause(error)}"
    for message in dict.fromkeys(str(each.message).strip() for each in raised):
        print(f"Your code gives a warning, which costs no marks: {message}")
    print(remarks.getvalue(), end="")
    if failure:
        print(f"Exercise {exercise} {failure}", file=sys.stderr)
    else:
        print(f"Exercise {exercise} passes its check.")


def _cause(error: Exception) -> str:
    detail = str(error).strip()
    if "NoneType" in detail:
        return _NO_RETURN
    if not isinstance(error, AssertionError):
        return f"{type(error).__name__}: {detail}"
    return _DIFFERS if not detail or detail.startswith("Not equal to tolerance") else detail


def _expect(found: Any, expected: Any, hint: str, rtol: float = 1e-6, atol: float = 1e-9) -> None:
    if found is None or (isinstance(found, list | tuple) and any(each is None for each in found)):
        raise AssertionError(_NO_RETURN)
    right = np.asarray(expected, float).squeeze()
    try:
        values = np.asarray(found, float).squeeze()
    except (TypeError, ValueError):
        kind = type(found).__name__
        raise AssertionError(f"Your function should return numbers, not a {kind}. {hint}") from None
    if values.shape != right.shape:
        raise AssertionError(f"Your function gives {_size(values)}, not {_size(right)}. {hint}")

    def equals(candidate: np.ndarray) -> bool:
        return bool(np.allclose(candidate, right, rtol, atol, equal_nan=True))

    if equals(values):
        return
    if equals(values / 100):
        hint = "That looks like a percentage. Return a proportion, so that 25% is 0.25."
    elif equals(-values):
        hint = "The size is right, but the sign is reversed."
    shown = ", ".join(f"{value:.4g}" for value in values.flat[:_MOST_SHOWN])
    more = " and so on" if values.size > _MOST_SHOWN else ""
    raise AssertionError(f"In the check's example, your function gives {shown}{more}. {hint}")


def _size(values: np.ndarray) -> str:
    if values.ndim > 1:
        return f"a table of {' by '.join(map(str, values.shape))} values"
    return "one value" if values.size == 1 else f"{values.size} values"
