"""Every library name that a released notebook uses must work for ever, so each one is listed."""

from pathlib import Path
from pkgutil import resolve_name

import pytest

from released import RELEASES, ROOT, files_of, library_names

LISTED = (Path(__file__).parent / "names.txt").read_text("utf-8").split()


def exists(name):
    try:
        resolve_name(name)
    except (AttributeError, ImportError):
        return False
    return True


def test_every_listed_name_exists():
    assert len(LISTED) > 300
    assert not [name for name in LISTED if not exists(name)]
    assert not exists("cvchinook.plots.no_such_name")


@pytest.mark.parametrize("release", RELEASES)
def test_the_list_has_every_name_that_a_release_used(release):
    assert not library_names(files_of(release)) - set(LISTED)


def test_the_list_has_every_name_that_todays_notebooks_use():
    advice = "Keep the code in the notebook, or add its name to names.txt and support it for ever."
    assert not library_names(ROOT) - set(LISTED), advice
