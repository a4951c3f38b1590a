"""Tag codes survive the ways in which spreadsheets and R damage them."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvchinook.rmis.tag_codes import AMBIGUOUS, UNMATCHED, match_codes, repeated

RELEASED = ["051974", "051974*2", "0601000000", "0601020304", "0501030207", "B50312", "631234"]


@pytest.mark.parametrize(
    ("recovered", "release"),
    [
        ("51974", "051974"),
        ("51974.0", "051974"),
        ("'051974", "051974"),
        ("51974*2", "051974*2"),
        ("501030207", "0501030207"),
        ("b50312", "B50312"),
        ("6.01e+08", "0601000000"),  # R drops no digits
        ("5.01E+08", "0501030207"),  # a spreadsheet did, but only one release fits
        ("6,0102E+08", "0601020304"),
    ],
)
def test_a_damaged_code_finds_its_one_release(recovered, release):
    match = match_codes(pd.Series([recovered]), pd.Series(RELEASED)).iloc[0]
    assert (RELEASED[match["release"]], match["damaged"]) == (release, True)


def test_a_code_that_fits_several_releases_or_none_finds_none():
    match = match_codes(pd.Series(["6.01E+08", "051975", "051974*3", None]), pd.Series(RELEASED))
    assert match["release"].tolist() == [AMBIGUOUS, UNMATCHED, UNMATCHED, UNMATCHED]
    assert not match["damaged"].any()


def test_a_short_and_a_long_code_with_the_same_digits_stay_apart():
    codes = pd.Series(["050100", "0000050100"])
    assert not repeated(codes).any()
    assert match_codes(pd.Series([*codes, "50100"]), codes)["release"].tolist() == [0, 1, AMBIGUOUS]
    assert repeated(pd.Series(["050100", "50100"])).tolist() == [False, True]


@given(st.sets(st.integers(1, 10**10 - 1), min_size=1, max_size=20), st.booleans())
def test_losing_leading_zeros_on_either_side_changes_no_match(numbers, on_releases):
    whole = pd.Series([f"{n:06}" if n < 10**6 else f"{n:010}" for n in numbers])
    sides = [whole, whole.str.lstrip("0")]
    match = match_codes(*(sides if on_releases else sides[::-1]))
    assert match["release"].tolist() == list(range(len(numbers)))
