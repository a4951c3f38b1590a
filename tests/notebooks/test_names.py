"""A cell's result must not depend on which later cells have already run.

That holds if every name that passes from one cell to another is assigned in one cell only, and if
no cell changes another cell's object in place. These tests read the source to check both.
"""

from collections import defaultdict

import pytest

from cvchinook.reporting.catalog import catalog
from notebook_cells import Cell, code_cells


def faults(sources):
    cells = [Cell(source) for source in sources]
    assigning = defaultdict(int)
    for cell in cells:
        for name in cell.assigned:
            assigning[name] += 1
    taken = set().union(*(cell.taken for cell in cells))
    return {name for name in taken if assigning[name] > 1}.union(*(cell.changed for cell in cells))


@pytest.mark.parametrize("name", catalog())
def test_a_shared_name_is_assigned_in_one_cell_and_changed_in_no_other(name):
    assert not faults(cell.source for cell in code_cells(name))


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        (["a = 1", "a = a + 1"], {"a"}),
        (["a = 1", "a += 1"], {"a"}),
        (["a = 1", "print(a)", "for a in b: pass"], {"a"}),
        (["a = 1\ndef f(): return a", "a = 2"], {"a"}),
        (["a = {}", "a['key'] = 1"], {"a"}),
        (["a = []", "a.append(1)"], {"a"}),
        (["a = 1\nprint(a)", "a = 2\nprint(a)"], set()),
        (["a = 1", "print(a, [a for a in b])"], set()),
    ],
)
def test_the_rule_finds_the_faults_that_it_is_meant_to(sources, expected):
    assert faults(sources) == expected
