"""The limit on the memory that draws may take."""

import numpy as np
import pytest

from cvchinook.cohort.bootstrap import bootstrap
from cvchinook.errors import InputError


def test_too_many_groups_times_draws_are_refused_before_any_draw():
    """Fifty groups of 1,000 estimates fill the limit of 500 million values at 10,000 draws."""
    point = {str(group): {"fish": (("brood_year",), np.ones((1, 1000)))} for group in range(50)}
    with pytest.raises(InputError, match=r"need 40\.0 GB .* at most 10,000 draws"):
        bootstrap(pytest.fail, {"brood_year": range(1000)}, draws=100_000, seed=0, point=point)
